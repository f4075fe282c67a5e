using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// The IOD lines of amateur observers (Lewis, 1998). Fields are cut by column. A line whose columns have moved is first
/// put back in them, if its blanks still part its fields.
/// </summary>
internal static partial class IodReader
{
    private const int Width = 80;

    /// <summary>Of the angle formats 1 to 7.</summary>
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

    /// <summary>The columns between the fields, counted from 1.</summary>
    private static readonly int[] Gaps = [6, 16, 21, 23, 41, 44, 47, 62, 65, 71, 74];

    public static bool Recognises(string head) => Beginning().IsMatch(head) || ByBlanks().IsMatch(head);

    public static IEnumerable<InputItem> Read(InputFile file, Earth earth) =>
        LineAudit.Items(file, observations: true, (origin, text, audit) => Item(origin, text, audit, earth));

    private static ObservationItem? Item(Origin origin, string text, LineAudit audit, Earth earth)
    {
        if (NoObservation().IsMatch(text))
        {
            audit.Remarks.Add(origin, "the station reports that it did not observe");
            return null;
        }

        string line = InColumns(origin, text, audit.Remarks);
        if (line.Length > Width)
        {
            audit.Remarks.Add(origin, $"the text after column {Width} is not used");
        }

        string id = CatalogNumber.Plain(line.AsSpan(0, 5))
            ?? throw new FormatException($"\"{line[..5]}\" is no catalogue number");
        string? designator = Names.Designator(line[6..15].Trim());
        string tag = FillerNames.IsNumber(id) ? "" : id;
        var observation = new Observation(ObserverFields.Time(line[23..40]), line[16..20], tag)
        {
            Magnitude = Fields.Columns(line, 68, 70) is "" or "INV" or "999"
                ? null
                : ObserverFields.Sign(line[66])
                    * Fields.Integer(line[67..70].Replace(' ', '0'), "the magnitude")
                    / 10.0,
            Origin = origin,
        };
        if (!Fields.Columns(line, 48, 61).IsEmpty)
        {
            var layout = line[44] is >= '1' and <= '7'
                ? Layouts[line[44] - '1']
                : throw new FormatException($"the angle format is \"{line[44]}\", not 1 to 7");
            observation = ObserverFields.WithAngles(observation, layout, line[47..61], line[45], earth);
        }

        return ObserverFields.Checked(observation) with
        {
            OtherNames = designator is null ? [] : [designator],
        };
    }

    private static string InColumns(Origin origin, string text, Remarks remarks)
    {
        string[] readings = [text.PadRight(Width), text.TrimStart().PadRight(Width)];
        if (readings.FirstOrDefault(IsInColumns) is { } line)
        {
            return line;
        }

        Match fields = ByBlanks().Match(text);
        if (!fields.Success)
        {
            throw new FormatException(
                Beginning().IsMatch(text.TrimStart())
                    ? "the columns of this IOD line have moved"
                    : "this is not an IOD line"
            );
        }

        remarks.Add(origin, "the line's columns have moved, so its fields are told by the blanks between them");
        string start =
            $"{Field("object"), 5} {Field("designator"), -9} {Field("site")} {Field("sky")} {Field("time"), -17}";
        string angles = $"{Field("format")} {Field("first"), -7}{Field("second"), -7}";
        return $"{start}    {angles}     {Field("magnitude")}".PadRight(Width);

        string Field(string name) => string.Join(' ', Fields.Words(fields.Groups[name].Value));
    }

    private static bool IsInColumns(string line) =>
        Beginning().IsMatch(line)
        && Gaps.All(column => line[column - 1] == ' ')
        && line[54] is '+' or '-' or ' '
        && line[66] is '+' or '-' or ' '
        && !char.IsAsciiDigit(line[65]);

    [GeneratedRegex(@"^[0-9A-Z ][0-9 ]{3}[0-9] .{9} [0-9A-Z]{4} . [0-9]{8}", RegexOptions.Multiline)]
    private static partial Regex Beginning();

    [GeneratedRegex(@"^\s*[0-9A-Z]{4}\s+[CO]\s+[0-9]{8,17}$")]
    private static partial Regex NoObservation();

    [GeneratedRegex(
        @"^[ \t>]*(?<object>[0-9A-Z]?[0-9]{1,4})[ \t]+(?<designator>[0-9]{2}[ \t]*[0-9]{3}[A-Z]{0,3})[ \t]+"
            + @"(?<site>[0-9]{4})[ \t]+(?<sky>[A-Z])[ \t]+(?<time>[0-9]{12,17})[ \t]+[0-9]{2}[ \t]+"
            + @"(?<format>[1-7][0-6])[ \t]+(?<first>[0-9]{4,7})[ \t]*(?<second>[+-][0-9]{2,6})[ \t]+[0-9]{2}"
            + @"([ \t]+[A-Z]((?<magnitude>[+-][0-9]{2,3})([ \t]+[0-9]{1,2})?)?([ \t]+[0-9]{4,6})?)?[ \t]*$",
        RegexOptions.Multiline
    )]
    private static partial Regex ByBlanks();
}
