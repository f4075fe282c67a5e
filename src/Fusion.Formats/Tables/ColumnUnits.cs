using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>A unit as a heading or a cell gives it, and how it differs from the one in Fusion's name.</summary>
/// <param name="Power">Of ten.</param>
internal readonly record struct ColumnUnit(string Given, string Wanted, int Power = 0, double Divisor = 1);

/// <summary>The units in which a table's numbers may come.</summary>
internal static partial class ColumnUnits
{
    public static readonly ImmutableArray<ColumnUnit> All =
    [
        .. Spelt("m_s", "m_s mps"),
        .. Spelt("m_s", "km_s kmps", power: 3),
        .. Spelt("m", "m metres meters"),
        .. Spelt("m", "km kilometres kilometers", power: 3),
        .. Spelt("m", "cm", power: -2),
        .. Spelt("m", "mm", power: -3),
        .. Spelt("m", "ft", divisor: 1 / 0.3048),
        .. Spelt("deg", "deg degree degrees °"),
        .. Spelt("deg", "arcsec", divisor: 3600),
        .. Spelt("deg", "arcmin", divisor: 60),
        .. Spelt("deg", "mdeg", power: -3),
        .. Spelt("deg", "rad radians", divisor: Constants.Degree),
        .. Spelt("hz", "hz"),
        .. Spelt("hz", "khz", power: 3),
        .. Spelt("hz", "mhz", power: 6),
        .. Spelt("hz", "ghz", power: 9),
        .. Spelt("s", "s sec seconds"),
        .. Spelt("s", "ms", power: -3),
        .. Spelt("km", "km"),
        .. Spelt("nm", "nm"),
        .. Spelt("db", "db"),
        .. Spelt("m2_kg", "m2_kg m²_kg"),
        .. Spelt("kg", "kg"),
        .. Spelt("mag", "mag"),
    ];

    /// <summary>The number and the unit of a cell such as "12.5 km"; null unless that unit suits the column.</summary>
    public static (string Number, ColumnUnit Unit)? InCell(string cell, string column)
    {
        Match match = NumberWithUnit().Match(cell);
        string given = TableLayout.Name(match.Groups["unit"].Value);
        string? wanted = column.StartsWith("magnitude", StringComparison.Ordinal)
            ? "mag"
            : All.Select(unit => unit.Wanted)
                .FirstOrDefault(unit => column.EndsWith($"_{unit}", StringComparison.Ordinal));
        ColumnUnit found = All.FirstOrDefault(unit => unit.Given == given && unit.Wanted == wanted);
        return found.Given is null ? null : (match.Groups["number"].Value, found);
    }

    private static IEnumerable<ColumnUnit> Spelt(string wanted, string spellings, int power = 0, double divisor = 1) =>
        spellings.Split(' ').Select(given => new ColumnUnit(given, wanted, power, divisor));

    [GeneratedRegex(@"^(?<number>.*?[0-9.])\s*(?<unit>[A-Za-z°][A-Za-z2²/]{0,11})$")]
    private static partial Regex NumberWithUnit();
}
