using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// The UK lines of optical observers, also called the RGO or OTWG format. Fields are cut by column, and the object goes
/// by its designator.
/// </summary>
internal static partial class UkReader
{
    private const int Width = 80;

    /// <summary>Of the position codes 1 to 6. Codes 7 to 9 are 4 to 6 with the refraction left in.</summary>
    private static readonly (string First, string Second)[] Layouts =
    [
        ("HHMMSSss", "DDMMSSs"),
        ("HHMMmmmm", "DDMMmmm"),
        ("HHMMmmmm", "DDddddd"),
        ("DDDMMSSs", "DDMMSSs"),
        ("DDDMMmmm", "DDMMmmm"),
        ("DDDddddd", "DDddddd"),
    ];

    public static bool Recognises(string head) => Beginning().IsMatch(head);

    public static IEnumerable<InputItem> Read(InputFile file, Earth earth) =>
        LineAudit.Items(file, observations: true, (origin, text, audit) => Item(origin, text, audit.Remarks, earth));

    private static ObservationItem Item(Origin origin, string text, Remarks remarks, Earth earth)
    {
        string line = text.TrimStart().PadRight(Width);
        if (!Layout().IsMatch(line))
        {
            throw new FormatException(
                Beginning().IsMatch(line) ? "the columns of this UK line have moved" : "this is not a UK line"
            );
        }

        int year = TleReader.FullYear(Fields.Integer(line.AsSpan(11, 2), "the year"));
        Epoch time = ObserverFields.Time($"{year}{line[13..27]}");
        double? brightest = Magnitude(line[68..71]);
        bool varies = line[71..74] == "INV" || (Magnitude(line[71..74]) ?? brightest) != brightest;
        var observation = new Observation(time, line[7..11], ObserverFields.Designator(line[..7]))
        {
            Range = Fields.Columns(line, 56, 63).IsEmpty
                ? null
                : Fields.Number(line[55..63].Replace(' ', '0'), "the range"),
            Magnitude = ObserverFields.SteadyMagnitude(brightest, varies, origin, remarks),
            Origin = origin,
        };
        int code = line[33] - '0';
        if (code >= 4)
        {
            remarks.Add(
                origin,
                code >= 7
                    ? "the elevation still holds the refraction, so its station's refraction should be optical"
                    : "the elevation is corrected for refraction, so its station's refraction should be none"
            );
        }

        var layout = Layouts[(code >= 7 ? code - 3 : code) - 1];
        return ObserverFields.Checked(ObserverFields.WithAngles(observation, layout, line[34..50], line[54], earth));
    }

    /// <summary>A sign or the tens, the units, and the tenths.</summary>
    private static double? Magnitude(string field) =>
        field is "   " or "INV"
            ? null
            : Fields.Integer(field[..2] + field[2..].Replace(' ', '0'), "the magnitude") / 10.0;

    [GeneratedRegex(@"^[ \t]*[0-9]{5}[0-9A-Z][0-9A-Z ][0-9]{14}[0-9 ]{5,12}[1-9][0-9]{4}", RegexOptions.Multiline)]
    private static partial Regex Beginning();

    /// <summary>
    /// Most columns may be blank, so a shift shows only in those that may not: the position code, the first digits of
    /// the angles, the equinox of a right ascension, the magnitudes' units and the remark's letter.
    /// </summary>
    [GeneratedRegex(
        @"^[0-9]{5}[0-9A-Z][0-9A-Z ][0-9]{14}[0-9 ]{12}(?=[1-3].{20}[0-6]|[4-9])"
            + @"[1-9][0-9]{3}[0-9 ]{5}[+\- ][0-9]{2}[0-9 ]{10}"
            + @"( {13}|[0-9 ]{4}[0-9][0-9 ]{8})([+\-01 ][0-9][0-9 ]|INV|   ){2}[0-9 ]{5}[A-Z ]$"
    )]
    private static partial Regex Layout();
}
