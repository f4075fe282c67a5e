using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// Where a column stands, and how its unit differs from the one in the name by which it is asked for.
/// </summary>
/// <param name="Power">Of ten.</param>
internal readonly record struct Column(int Index, int Power = 0, double Divisor = 1, bool DayNumber = false);

/// <summary>How a table was saved: where its header stands, what parts its cells, and its decimal mark.</summary>
/// <param name="Skipped">The lines above the header.</param>
internal sealed partial record TableLayout(int Skipped, char Delimiter, DecimalMark Mark)
{
    /// <summary>A title and comments may stand above the header, but not pages of them.</summary>
    private const int MostLinesAboveHeader = 50;

    private static readonly HashSet<string> Known =
    [
        .. $"{ObservationTable.Header},{StationTable.Header},{CatalogTable.Header}".Split(','),
        "epoch",
        "mean_motion",
        "date",
        "f10.7_obs",
        "year",
        "month",
        "shell_low_km",
        "launches_per_year",
        "active",
        "debris",
        "a_m",
        "i_deg",
        "shape",
        "length_m",
        "frequency_hz",
        "doppler_shift_hz",
    ];

    /// <summary>Columns of names, in which "3,1" says nothing of the decimal mark.</summary>
    private static readonly HashSet<string> Texts =
    [
        "station",
        "transmitter",
        "object",
        "track",
        "name",
        "bank",
        "object_name",
    ];

    private static readonly Dictionary<string, string> Stems = new()
    {
        ["latitude"] = "lat",
        ["longitude"] = "lon",
        ["altitude"] = "alt",
        ["height"] = "alt",
        ["az"] = "azimuth",
        ["el"] = "elevation",
        ["ra"] = "right_ascension",
        ["dec"] = "declination",
        ["azim"] = "azimuth",
        ["elev"] = "elevation",
        ["decl"] = "declination",
        ["long"] = "lon",
        ["slant_range"] = "range",
        ["rangerate"] = "range_rate",
        ["sigma_range"] = "range_sigma",
        ["sigma_range_rate"] = "range_rate_sigma",
        ["sigma_angle"] = "angle_sigma",
        ["freq"] = "frequency",
        ["received_frequency"] = "frequency",
        ["receive_freq"] = "frequency",
        ["rest_freq"] = "rest_frequency",
        ["transmit_frequency"] = "rest_frequency",
        ["integration_interval"] = "integration",
    };

    /// <summary>Names that are not read, since their sign or unit is unsure, with what each probably means.</summary>
    private static readonly (string Begins, string Meant)[] Guesses =
    [
        ("doppler_hz", "doppler_shift_hz"),
        ("doppler", "range_rate_m_s"),
        ("radial_velocity", "range_rate_m_s"),
        ("distance", "range_m"),
        ("mag", "magnitude"),
    ];

    /// <summary>
    /// The header is the first line with two names that Fusion knows; failing that, the first that is neither empty nor
    /// a comment.
    /// </summary>
    public static TableLayout Of(InputFile file)
    {
        string[] lines = file.Start().Split('\n');
        var splits = lines
            .Take(MostLinesAboveHeader)
            .SelectMany(
                (line, number) => ",;\t|".Select(mark => (Number: number, Mark: mark, Cells: Cells(line, mark)))
            )
            .ToArray();
        int skipped = splits
            .Where(split => IsHeader(split.Cells))
            .Select(split => split.Number)
            .DefaultIfEmpty(
                Math.Max(
                    0,
                    Array.FindIndex(lines, 0, Math.Min(MostLinesAboveHeader, lines.Length), line =>
                        line.Trim() is [not '#', ..]
                    )
                )
            )
            .First();
        char delimiter = splits
            .Where(split => split.Number == skipped)
            .MaxBy(split => split.Cells.Count(cell => cell.Length > 0))
            .Mark;
        string[] names = [.. Cells(lines[skipped], delimiter).Select(Name)];
        IEnumerable<(string Text, string Column)> numbers = lines
            .Skip(skipped + 1)
            .Where(line => delimiter != ',' || line.Contains('"'))
            .SelectMany(line => Cells(line, delimiter).Zip(names))
            .Where(cell => !Texts.Contains(cell.Second));
        return new(
            skipped,
            delimiter,
            Shown(',') ? DecimalMark.Comma
                : delimiter != ';' || Shown('.') ? DecimalMark.Point
                : DecimalMark.Unknown
        );

        // No angle or magnitude runs to thousands.
        bool Shown(char mark) =>
            numbers.Any(cell =>
                Spellings.ShowsDecimal(cell.Text, mark, small: cell.Column is "magnitude" or [.., '_', 'd', 'e', 'g'])
            );
    }

    public static bool IsHeader(string[] cells) => cells.Count(cell => IsKnown(Name(cell))) >= 2;

    /// <summary>Whether some table of Fusion's has a column of this name, or of its meaning.</summary>
    public static bool IsKnown(string name) => Known.Contains(Meaning(name, 0).Name);

    /// <summary>"Range rate (km/s)" gives "range_rate_km_s".</summary>
    public static string Name(string header) => Gaps().Replace(header.ToLowerInvariant(), "_").Trim('_');

    /// <summary>
    /// The columns by name. One in another unit or spelling stands under Fusion's name too, unless that is there
    /// itself.
    /// </summary>
    public static Dictionary<string, Column> Columns(string[] names, Origin origin)
    {
        Dictionary<string, Column> columns = [];
        for (int i = 0; i < names.Length; i++)
        {
            if (!columns.TryAdd(names[i], new(i)) && Known.Contains(names[i]))
            {
                throw new InputException(origin, $"the table has two columns named {names[i]}");
            }
        }

        foreach (var (name, column) in names.Select(Meaning))
        {
            columns.TryAdd(name, column);
        }

        return columns;
    }

    /// <summary>
    /// The unknown column that was probably meant for a missing one: a misspelling, or the name with no unit or
    /// another.
    /// </summary>
    public static string? MeantFor(string missing, IEnumerable<string> names)
    {
        string[] unknown = [.. names.Where(name => !IsKnown(name))];
        string stem = UnitEnding().Replace(missing, "");
        return Spellings.Nearest(missing, unknown)
            ?? unknown.FirstOrDefault(name =>
                Stems.GetValueOrDefault(name, name) == stem
                || (
                    stem != missing
                    && name.StartsWith(stem + "_", StringComparison.Ordinal)
                    && name.Length <= stem.Length + 4
                )
                || Guesses
                    .FirstOrDefault(guess => $"{name}_".StartsWith($"{guess.Begins}_", StringComparison.Ordinal))
                    .Meant == missing
            );
    }

    /// <summary>The names in a header, as they are written and as Fusion has them.</summary>
    public IEnumerable<string> Names(string header) =>
        Cells(header, Delimiter).Select(Name).SelectMany(name => new[] { name, Meaning(name, 0).Name });

    private static (string Name, Column Column) Meaning(string name, int index)
    {
        if (name is "mjd" or "mjd_utc" or "time_mjd" or "jd" or "jd_utc" or "epoch_mjd")
        {
            return (name == "epoch_mjd" ? "epoch_utc" : "time_utc", new(index, DayNumber: true));
        }

        foreach (ColumnUnit unit in ColumnUnits.All.Where(unit => EndsInUnit(name, unit.Given)))
        {
            string stem = name[..^(unit.Given.Length + 1)];
            string meant = $"{Stems.GetValueOrDefault(stem, stem)}_{unit.Wanted}";

            // An elevation that is a length is a station's height.
            meant = meant == "elevation_m" ? "alt_m" : meant;
            if (Known.Contains(meant))
            {
                return (meant, new(index, unit.Power, unit.Divisor));
            }
        }

        return (name, new(index));
    }

    private static bool EndsInUnit(string name, string unit) =>
        name.Length > unit.Length + 1
        && name.EndsWith(unit, StringComparison.Ordinal)
        && name[^(unit.Length + 1)] == '_';

    /// <summary>Roughly: every other part between quotation marks is quoted, and holds no delimiter.</summary>
    private static string[] Cells(string line, char delimiter) =>
        string.Concat(line.Split('"').Select((part, i) => i % 2 == 1 ? part : part.Replace(delimiter, '\n')))
            .Split('\n', StringSplitOptions.TrimEntries);

    [GeneratedRegex(@"[\s_()\[\]/#""\u200B-]+")]
    private static partial Regex Gaps();

    [GeneratedRegex("_(m|m_s|deg|utc|m2_kg|hz)$")]
    private static partial Regex UnitEnding();
}
