namespace Fusion.Formats;

/// <summary>
/// What the IOD, UK and RDE lines of optical observers share. Digits left blank at a field's end are zeros.
/// </summary>
internal static class ObserverFields
{
    private static readonly int[] Equinoxes = [1855, 1875, 1900, 1950, 2000, 2050];

    /// <param name="digits">
    /// The year in four digits, the month, day, hour and minute, and what is known of the second.
    /// </param>
    public static Epoch Time(string digits)
    {
        const int toTheMinute = 12;
        string given = digits.TrimEnd();
        if (given.Length < toTheMinute || !given.All(char.IsAsciiDigit))
        {
            throw new FormatException($"the time \"{given}\" is not a date, an hour and a minute at least");
        }

        string t = given.PadRight(toTheMinute + 3, '0');
        return Fields.Time(
            $"{t[..4]}-{t[4..6]}-{t[6..8]}T{t[8..10]}:{t[10..12]}:{t[12..14]}.{t[14..]}",
            "the time",
            TimeScale.Utc
        );
    }

    /// <summary>An observation with its direction, and with that in GCRF if it is among the stars.</summary>
    /// <param name="layout">
    /// Of the two angles: hours or degrees, minutes, seconds, and in lower case the decimals of the part before. Hours
    /// make the first a right ascension, and degrees an azimuth.
    /// </param>
    /// <param name="digits">The first angle, the second one's sign, and the second.</param>
    /// <param name="equinox">The code: 1 to 6 for 1855 to 2050, and 0 for that of the date.</param>
    public static Observation WithAngles(
        Observation observation,
        (string First, string Second) layout,
        string digits,
        char equinox,
        Earth earth
    )
    {
        int sign = layout.First.Length;
        double around = Angle(digits[..sign], layout.First);
        double up = Sign(digits[sign]) * Angle(digits[(sign + 1)..], layout.Second);
        if (layout.First[0] == 'D')
        {
            return observation with { Azimuth = around, Elevation = up };
        }

        Rotation axes = equinox switch
        {
            '0' or ' ' => TrueOfDate.Axes(observation.Time, earth),
            >= '1' and <= '6' => MeanOfDate.Axes(
                default(Epoch) + (Equinoxes[equinox - '1'] - 2000) * 365.25 * Constants.Day + Constants.Day / 2,
                earth
            ),
            _ => throw new FormatException($"the equinox code is \"{equinox}\", not 0 to 6"),
        };
        return new NamedFrame(axes).AnglesToGcrf(observation with { RightAscension = around, Declination = up });
    }

    public static int Sign(char sign) =>
        sign switch
        {
            '-' => -1,
            '+' or ' ' => 1,
            _ => throw new FormatException($"\"{sign}\" stands where a sign should"),
        };

    /// <summary>The designator in the seven characters of a UK or RDE line; empty for an unknown object.</summary>
    public static string Designator(string written) =>
        Names.NumericDesignator(written)
        ?? (written[2..5] is "000" or "999" ? null : Names.Designator(written.TrimEnd()))
        ?? "";

    /// <summary>
    /// UK and RDE lines give the brightest and the faintest magnitude of about a minute. Only where the two agree is
    /// that the magnitude at the line's time.
    /// </summary>
    public static double? SteadyMagnitude(double? brightest, bool varies, Origin origin, Remarks remarks)
    {
        if (brightest is null || !varies)
        {
            return brightest;
        }

        remarks.Add(origin, "the object's brightness varies, so its magnitudes are of no one time, and are not used");
        return null;
    }

    /// <exception cref="FormatException">No object in orbit can give it.</exception>
    public static ObservationItem Checked(Observation observation) =>
        observation.Fault() is { } fault ? throw new FormatException(fault) : new(observation);

    private static double Angle(string digits, string layout)
    {
        double minutes = Part('M');
        double seconds = Part('S');
        if (
            !digits.All(digit => digit == ' ' || char.IsAsciiDigit(digit))
            || string.IsNullOrWhiteSpace(digits)
            || minutes >= 60
            || seconds >= 60
        )
        {
            throw new FormatException($"the angle \"{digits}\" is not of the form {layout}");
        }

        return (Part(layout[0]) + minutes / 60 + seconds / 3600) * (layout[0] == 'H' ? 15 : 1) * Constants.Degree;

        double Part(char unit) =>
            digits
                .Where((_, i) => char.ToUpperInvariant(layout[i]) == unit)
                .Aggregate(0, (sum, digit) => 10 * sum + Math.Clamp(digit - '0', 0, 9))
            / Math.Pow(10, layout.Count(letter => letter == char.ToLowerInvariant(unit)));
    }
}
