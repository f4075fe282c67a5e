namespace Fusion.Formats;

/// <summary>One line of a CCSDS message in keyword = value notation. A marker such as META_START has an empty value.</summary>
internal readonly record struct KvnLine(Origin Origin, string Key, string Value, string Text);

/// <summary>What all CCSDS messages share.</summary>
internal static class Kvn
{
    /// <summary>The lines but for comments.</summary>
    public static IEnumerable<KvnLine> Lines(InputFile file)
    {
        foreach (var (origin, text) in file.Lines())
        {
            if (!text.AsSpan().TrimStart().StartsWith("COMMENT"))
            {
                string[] parts = text.Split('=', 2, StringSplitOptions.TrimEntries);
                yield return new(origin, parts[0].ToUpperInvariant(), parts.Length > 1 ? parts[1] : "", text.Trim());
            }
        }
    }

    /// <summary>A name in the printable ASCII to which the standards keep.</summary>
    public static string Value(string name) => string.Concat(name.Select(c => c is >= ' ' and <= '~' ? c : '?'));

    public static TimeScale TimeSystem(KvnLine line) => line.Value.ToUpperInvariant() switch
    {
        "UTC" => TimeScale.Utc,
        "TAI" => TimeScale.Tai,
        "TT" => TimeScale.Tt,
        "GPS" => TimeScale.Gps,
        "TDB" => TimeScale.Tdb,
        _ => throw new InputException(line.Origin, $"the time system {line.Value} cannot be converted; use UTC, TAI, TT, GPS or TDB"),
    };
}
