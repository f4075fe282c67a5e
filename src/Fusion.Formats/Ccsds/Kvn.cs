using System.Text;
using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// One line of a CCSDS message in keyword = value notation. A marker such as META_START has an empty value, and a row
/// of numbers an empty key.
/// </summary>
internal readonly record struct KvnLine(Origin Origin, string Key, string Value, string Text)
{
    /// <summary>It is the file's last, and has no line end.</summary>
    public bool Unfinished { get; init; }
}

/// <summary>What all CCSDS messages share.</summary>
internal static partial class Kvn
{
    /// <summary>The keywords of a state's six numbers.</summary>
    public static readonly ImmutableArray<string> Axes = ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"];

    /// <summary>The keywords and units of a covariance's lower triangle.</summary>
    public static readonly ImmutableArray<(string Key, string Unit)> Covariance =
    [
        .. from i in Enumerable.Range(0, 6)
        from j in Enumerable.Range(0, i + 1)
        select (
            $"C{Axes[i]}_{Axes[j]}",
            i < 3 ? "km**2"
            : j < 3 ? "km**2/s"
            : "km**2/s**2"
        ),
    ];

    /// <summary>
    /// The lines but for comments. A message in XML gives the lines that it would have in this notation.
    /// </summary>
    /// <param name="version">The version keyword of the one kind of message that the file may hold.</param>
    public static IEnumerable<KvnLine> Lines(InputFile file, string version)
    {
        using var audit = new KeywordAudit(file, Keywords.For(version));
        foreach (KvnLine line in file.Start().AsSpan().TrimStart() is ['<', ..] ? NdmXml.Lines(file) : KvnLines(file))
        {
            bool isVersion = line.Key is ['C', 'C', 'S', 'D', 'S', '_', _, _, _, '_', 'V', 'E', 'R', 'S'];
            if (isVersion && line.Key != version)
            {
                throw new InputException(
                    line.Origin,
                    $"the file mixes {line.Key[6..9]} and {version[6..9]} messages; give each kind a file of its own"
                );
            }

            audit.Check(line);
            yield return line;
        }
    }

    /// <summary>
    /// The keywords of each message of a kind in which none repeats. One begins at its version keyword, or at a second
    /// OBJECT_NAME.
    /// </summary>
    public static IEnumerable<(Origin Origin, Dictionary<string, KvnLine> Keywords)> Messages(
        InputFile file,
        string version
    )
    {
        Dictionary<string, KvnLine> keywords = [];
        Origin start = default;
        foreach (KvnLine line in Lines(file, version))
        {
            if (
                keywords.Count > 0
                && (line.Key == version || line.Key == "OBJECT_NAME")
                && keywords.ContainsKey(line.Key)
            )
            {
                yield return (start, keywords);
                keywords = [];
            }

            start = keywords.Count == 0 ? line.Origin : start;
            Keep(keywords, line, file);
        }

        if (keywords.Count > 0)
        {
            yield return (start, keywords);
        }
    }

    /// <summary>Adds a line to a block in which each keyword has one value. Of two, the later is kept.</summary>
    public static void Keep(Dictionary<string, KvnLine> block, KvnLine line, InputFile file)
    {
        bool mayRepeat =
            line.Key.Length == 0
            || line.Key.StartsWith("MAN_", StringComparison.Ordinal)
            || Keywords.Header.Contains(line.Key);
        if (!mayRepeat && block.TryGetValue(line.Key, out KvnLine earlier) && earlier.Value != line.Value)
        {
            file.Notify(earlier.Origin, $"this {line.Key} is not used, since line {line.Origin.Line} gives another");
        }

        block[line.Key] = line;
    }

    /// <summary>
    /// A name in the printable ASCII to which the standards keep. Other characters are percent-encoded UTF-8, as is
    /// whatever a reader would lose or mistake: a blank at either end, a percent sign before two hex digits, and the
    /// first letter of UNKNOWN.
    /// </summary>
    public static string Value(string name) =>
        Unsafe()
            .Replace(name, match => string.Concat(Encoding.UTF8.GetBytes(match.Value).Select(part => $"%{part:X2}")));

    /// <summary>
    /// The name in a line, or empty for UNKNOWN. Only what <see cref="Value"/> would write is decoded, so another
    /// producer's percent signs stay.
    /// </summary>
    public static string Name(KvnLine line)
    {
        if (line.Value is null or "UNKNOWN")
        {
            return "";
        }

        string name = Uri.UnescapeDataString(line.Value);
        if (name != line.Value && Value(name) == line.Value)
        {
            return name;
        }

        return line.Value;
    }

    /// <summary>
    /// A number in the standard's unit, or in the one in square brackets after it, with kilometres turned to metres.
    /// </summary>
    /// <exception cref="FormatException">
    /// It is no number, or its unit is neither the standard's nor that with metres for kilometres.
    /// </exception>
    public static double Measure(string text, string field, string unit)
    {
        string[] parts = text.Split('[', 2);
        string given =
            parts.Length > 1
                ? parts[1].Trim(']', ' ').ToLowerInvariant().Replace("^", "**", StringComparison.Ordinal)
                : unit;
        double value = Fields.Number(parts[0].Replace('D', 'E').Replace('d', 'e'), field);
        bool inKilometres = unit.StartsWith("km", StringComparison.Ordinal);
        if (given == unit)
        {
            double toMetres =
                unit.StartsWith("km*", StringComparison.Ordinal) ? 1e6
                : inKilometres ? 1e3
                : 1;
            return value * toMetres;
        }

        bool inMetres = inKilometres && given == unit[1..];
        return inMetres || unit.Length == 0
            ? value
            : throw new FormatException($"{field} is in [{given}], but must be in [{unit}]");
    }

    private static IEnumerable<KvnLine> KvnLines(InputFile file)
    {
        using var audit = new LineAudit(file);
        foreach (var (origin, text) in audit.Lines())
        {
            KvnLine line = Split(origin, Handover.Uncomment(text).Trim());
            bool endsBlock = line.Key is "DATA_STOP" or "COVARIANCE_STOP" || text[^1] == ']';
            audit.Use(whole: endsBlock);
            if (!line.Text.StartsWith("COMMENT", StringComparison.OrdinalIgnoreCase))
            {
                yield return line with
                {
                    Unfinished = audit.Unfinished,
                };
            }
        }
    }

    private static KvnLine Split(Origin origin, string text) =>
        text.IndexOf('=') is >= 0 and var at
            ? new(origin, text[..at].TrimEnd().ToUpperInvariant(), text[(at + 1)..].TrimStart(), text)
        : char.IsLetter(text[0]) ? new(origin, text.ToUpperInvariant(), "", text)
        : new(origin, "", text, text);

    [GeneratedRegex(@"[^ -~]+|\A | \z|%(?=[0-9A-Fa-f]{2})|\AU(?=NKNOWN\z)")]
    private static partial Regex Unsafe();
}
