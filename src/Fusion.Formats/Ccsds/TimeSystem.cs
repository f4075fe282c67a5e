namespace Fusion.Formats;

/// <summary>A time system that a CCSDS message names.</summary>
/// <param name="Scale">The scale in which its readings are first taken.</param>
/// <param name="Ahead">The seconds by which it is ahead of that scale at an instant, if it is another.</param>
internal sealed record TimeSystem(TimeScale Scale, Func<Epoch, double>? Ahead = null)
{
    /// <summary>
    /// TT, TCG and TCB read alike at the start of 1977 TAI (IAU resolutions B1.9 of 2000 and B3 of 2006).
    /// </summary>
    private static readonly Epoch Agreed = Epoch.Parse("1977-01-01", TimeScale.Tai);

    /// <exception cref="FormatException">It cannot be converted.</exception>
    public static TimeSystem Of(string name, Earth earth) =>
        name.ToUpperInvariant() switch
        {
            "UTC" => new(TimeScale.Utc),
            "TAI" => new(TimeScale.Tai),
            "TT" or "TDT" => new(TimeScale.Tt),
            "GPS" => new(TimeScale.Gps),
            "TDB" => new(TimeScale.Tdb),
            "TCG" => new(TimeScale.Tt, read => 6.969290134e-10 * (read - Agreed)),
            "TCB" => new(TimeScale.Tdb, read => 1.550519768e-8 * (read - Agreed) + 6.55e-5),
            "UT1" when !earth.Orientation.Days.IsEmpty => new(TimeScale.Tai, read =>
                Ut1MinusTai(earth.Orientation, read)
            ),
            "UT1" => throw new FormatException("the time system UT1 is up to 0.9 s from UTC, so it needs --eop"),
            _ => throw new FormatException(
                $"the time system {name} cannot be converted; use UTC, TAI, TT, GPS, TDB, TCG, TCB or UT1"
            ),
        };

    /// <exception cref="InputException">It cannot be converted.</exception>
    public static TimeSystem Of(KvnLine line, Earth earth) =>
        Fields.Essential(line.Origin, () => Of(line.Value, earth));

    /// <exception cref="FormatException">The text is no time.</exception>
    public Epoch Read(ReadOnlySpan<char> text, string field)
    {
        Epoch read = Fields.Time(text, field, Scale);
        if (Ahead is null)
        {
            return read;
        }

        return read - Ahead(read);
    }

    /// <summary>Null if the text is no time.</summary>
    public Epoch? TryRead(string text)
    {
        try
        {
            return Read(text, "the time");
        }
        catch (FormatException)
        {
            return null;
        }
    }

    private static double Ut1MinusTai(EarthOrientation table, Epoch read)
    {
        Epoch near = read - table.At(read).Ut1MinusTai;
        if (table.Covers(near))
        {
            return table.At(near).Ut1MinusTai;
        }

        throw new FormatException("the time is in UT1, and the --eop file does not cover its day");
    }
}
