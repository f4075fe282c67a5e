using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// The IOD lines of amateur observers (Lewis, 1998). Fields are cut by column, and digits left blank are zeros.
/// </summary>
internal static partial class IodReader
{
    /// <summary>
    /// The layouts of the two angles in formats 1 to 7: hours or degrees, minutes, seconds, and in lower case the
    /// decimals of the part before.
    /// </summary>
    private static readonly (string First, string Second)[] Layouts =
    [
        ("HHMMSSs", "DDMMSS"),
        ("HHMMmmm", "DDMMmm"),
        ("HHMMmmm", "DDdddd"),
        ("DDDMMSS", "DDMMSS"),
        ("DDDMMmm", "DDMMmm"),
        ("DDDdddd", "DDdddd"),
        ("HHMMSSs", "DDdddd"),
    ];

    private static readonly int[] Equinoxes = [1855, 1875, 1900, 1950, 2000, 2050];

    public static bool Recognises(string head) => Beginning().IsMatch(head);

    public static IEnumerable<InputItem> Read(InputFile file, Earth earth) =>
        file.Lines()
            .Where(line => line.Text[0] != '#')
            .Select(line => Item(line.Origin, line.Text.Replace('\u00A0', ' '), earth));

    private static InputItem Item(Origin origin, string text, Earth earth)
    {
        string line = text.PadRight(80);
        if (line[21] is 'C' or 'O' && Fields.Columns(line, 1, 15).IsEmpty)
        {
            return new Notice(origin, "the station reports that it did not observe");
        }

        try
        {
            string id = (Beginning().IsMatch(line) ? CatalogNumber.Plain(line.AsSpan(0, 5)) : null)
                ?? throw new FormatException("this is not an IOD line");
            string t = line[23..40].Replace(' ', '0');
            Epoch time = Fields.Time(
                $"{t[..4]}-{t[4..6]}-{t[6..8]}T{t[8..10]}:{t[10..12]}:{t[12..14]}.{t[14..]}",
                "the time",
                TimeScale.Utc
            );
            var observation = new Observation(time, line[16..20], id == "99999" ? "" : id)
            {
                Magnitude = Fields.Columns(line, 68, 70) is "" or "INV" or "999"
                    ? null
                    : Sign(line[66]) * Fields.Integer(line[67..70].Replace(' ', '0'), "the magnitude") / 10.0,
                Origin = origin,
            };
            observation = Fields.Columns(line, 48, 61).IsEmpty ? observation : WithAngles(observation, line, earth);
            if (observation.Fault() is { } fault)
            {
                throw new FormatException(fault);
            }

            return new ObservationItem(observation)
            {
                OtherNames = Names.Designator(line[6..15].Trim()) is { } designator ? [designator] : [],
            };
        }
        catch (FormatException error)
        {
            return new Rejection(origin, error.Message, text);
        }
    }

    private static Observation WithAngles(Observation observation, string line, Earth earth)
    {
        var (first, second) = line[44] is >= '1' and <= '7'
            ? Layouts[line[44] - '1']
            : throw new FormatException($"the angle format is \"{line[44]}\", not 1 to 7");
        double around = Angle(line[47..54], first);
        double up = Sign(line[54]) * Angle(line[55..61], second);
        if (first[0] == 'D')
        {
            return observation with { Azimuth = around, Elevation = up };
        }

        Rotation axes = line[45] switch
        {
            '0' or ' ' => TrueOfDate.Axes(observation.Time, earth),
            >= '1' and <= '6' => MeanOfDate.Axes(
                default(Epoch) + (Equinoxes[line[45] - '1'] - 2000) * 365.25 * Constants.Day + Constants.Day / 2,
                earth
            ),
            _ => throw new FormatException($"the equinox code is \"{line[45]}\", not 0 to 6"),
        };
        return new NamedFrame(axes).AnglesToGcrf(observation with { RightAscension = around, Declination = up });
    }

    private static int Sign(char sign) =>
        sign switch
        {
            '-' => -1,
            '+' or ' ' => 1,
            _ => throw new FormatException($"\"{sign}\" stands where a sign should"),
        };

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
                .Aggregate(0, (sum, digit) => 10 * sum + Math.Max(0, digit - '0'))
            / Math.Pow(10, layout.Count(letter => letter == char.ToLowerInvariant(unit)));
    }

    [GeneratedRegex(@"^[0-9A-Z ][0-9 ]{3}[0-9] .{9} [0-9A-Z]{4} . [0-9]{12}", RegexOptions.Multiline)]
    private static partial Regex Beginning();
}
