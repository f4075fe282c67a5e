using System.Text.RegularExpressions;
using static Fusion.Formats.Fields;

namespace Fusion.Formats;

/// <summary>Two-line element sets, with or without name lines. Fields are cut by column.</summary>
internal static partial class TleReader
{
    /// <summary>In minutes. From this period on, SGP4 is SDP4.</summary>
    private const double DeepSpacePeriod = 225;

    /// <summary>The elements of two lines, whatever their checksums.</summary>
    /// <exception cref="FormatException">A field is not a number.</exception>
    public static ElementSet Parse(string first, string second) =>
        new(
            ReadEpoch(first),
            Number(Columns(second, 53, 63), "the mean motion") * Math.Tau / Constants.Day,
            Fraction(second.AsSpan(26, 7), "the eccentricity"),
            Angle(second, 9, "the inclination"),
            Angle(second, 18, "the node"),
            Angle(second, 35, "the argument of perigee"),
            Angle(second, 44, "the mean anomaly"),
            ReadBStar(first)
        );

    internal static bool Recognises(string head) => FirstLine().IsMatch(head);

    internal static IEnumerable<InputItem> Read(InputFile file, Earth earth)
    {
        (Origin Origin, string Text)? title = null;
        (Origin Origin, string Text)? first = null;
        using var audit = new LineAudit(file);
        foreach (var (origin, written) in audit.Lines())
        {
            // Mail indents the lines, or quotes them.
            var line = (Origin: origin, Text: written.TrimStart(' ', '\t', '>'));
            bool isSecond = IsLine(line.Text, '2');
            audit.Use(whole: isSecond && line.Text.Length == TleLayout.Width);
            if (line.Text.Length > TleLayout.Width && (isSecond || IsLine(line.Text, '1')))
            {
                audit.Remarks.Add(origin, $"the text after column {TleLayout.Width} is not used");
            }

            if (isSecond)
            {
                yield return first is { } start
                    ? Item(Name(title?.Text ?? ""), start, line, earth)
                    : SetAside(line, "this line 2 follows no line 1");
                title = null;
                first = null;
                continue;
            }

            if (first is { } lone)
            {
                yield return SetAside(lone, "no line 2 follows this line 1");
                title = null;
                first = null;
            }

            if (IsLine(line.Text, '1'))
            {
                first = line;
                continue;
            }

            if (title is { } overtaken)
            {
                audit.Remarks.Unused(overtaken.Origin, overtaken.Text);
            }

            title = line;
        }

        if (first is { } last)
        {
            yield return SetAside(last, "no line 2 follows this line 1; the file may have been cut short");
        }
        else if (title is { } trailing)
        {
            audit.Remarks.Unused(trailing.Origin, trailing.Text);
        }
    }

    private static string Name(string title) => (title is ['0', ' ', .. var rest] ? rest : title).Trim();

    /// <summary>A name may begin with a digit too, but none is this long, or has a point so soon.</summary>
    private static bool IsLine(string text, char number) =>
        text.Length > 26 && text[0] == number && (text[1] is ' ' or '\t' || text.AsSpan(0, 26).Contains('.'));

    private static Rejection SetAside((Origin Origin, string Text) line, string reason) =>
        new(line.Origin, reason, line.Text) { IsObservation = false };

    private static InputItem Item(
        string name,
        (Origin Origin, string Text) first,
        (Origin Origin, string Text) second,
        Earth earth
    )
    {
        foreach (var line in new[] { first, second })
        {
            if (TleLayout.Fault(line.Text) is { } damage)
            {
                return SetAside(line, damage);
            }
        }

        try
        {
            string id = CatalogNumber.Plain(Columns(first.Text, 3, 7))
                ?? throw new FormatException($"\"{first.Text[2..7]}\" is no catalogue number");
            if (id != CatalogNumber.Plain(Columns(second.Text, 3, 7)))
            {
                return SetAside(second, $"line 1 is of object {id}, but line 2 of \"{second.Text[2..7]}\"");
            }

            ElementSet elements = Parse(first.Text, second.Text);
            return OtherTheory(first.Text[62], elements) is { } theory
                ? SetAside(
                    first,
                    $"these are elements of {theory} (ephemeris type {first.Text[62]}), which SGP4 would misread"
                )
                : ElementSetItem.Of(id, name, Designator(first.Text), elements, first.Origin, earth);
        }
        catch (FormatException error)
        {
            return SetAside((first.Origin, $"{first.Text}\n{second.Text}"), error.Message);
        }
    }

    /// <summary>Type 3 once meant SDP4, which only a high orbit can have, and now means PPT3.</summary>
    private static string? OtherTheory(char type, ElementSet elements) =>
        type switch
        {
            ' ' or '0' or '1' or '2' => null,
            '3' when Math.Tau / elements.MeanMotion >= DeepSpacePeriod * 60 => null,
            '3' => "PPT3",
            '4' => "SGP4-XP",
            _ => "another theory",
        };

    /// <summary>57 to 99 are of the twentieth century.</summary>
    internal static int FullYear(int year) => year + (year < 57 ? 2000 : 1900);

    private static string Designator(string line) =>
        line[9..14].All(char.IsAsciiDigit) && line[11..14] != "000"
            ? $"{FullYear(Integer(line.AsSpan(9, 2), "the launch year"))}-{Columns(line, 12, 17)}"
            : "";

    /// <summary>Day 1.0 is the start of 1 January.</summary>
    private static Epoch ReadEpoch(string line)
    {
        int year = Integer(Columns(line, 19, 20), "the epoch's year");
        double day = Number(Columns(line, 21, 32), "the epoch's day");
        if (year < 0 || day is < 0 or >= 368)
        {
            throw new FormatException($"the epoch \"{Columns(line, 19, 32)}\" is not a year and a day of it");
        }

        return Epoch.StartOfUtcDay(CalendarTime.DayOf(new(FullYear(year), 1, 1)) + (int)day - 1)
            + Math.Round(day % 1 * Constants.Day, 6);
    }

    /// <summary>A sign, five decimals and a power of ten; all blank for zero.</summary>
    private static double ReadBStar(string line) =>
        Columns(line, 54, 61).IsEmpty
            ? 0
            : (line[53] == '-' ? -1 : 1)
                * Fraction(line.AsSpan(54, 5), "B*")
                * Math.Pow(10, Integer(Columns(line, 60, 61), "the exponent of B*"));

    private static double Fraction(ReadOnlySpan<char> digits, string field) =>
        Number("0." + digits.ToString().Replace(' ', '0'), field);

    private static double Angle(string line, int column, string field) =>
        Number(Columns(line, column, column + 7), field) * Constants.Degree;

    /// <summary>As far as its epoch, however its blanks have fared.</summary>
    [GeneratedRegex(
        @"^[ \t>]*1[ \t]+[0-9A-Z]?[0-9]{1,4}[A-Z]?[ \t][ \t0-9A-Za-z]{0,16}[ \t0-9]{4}[0-9]\.[0-9 ]{8}[ \t]",
        RegexOptions.Multiline
    )]
    private static partial Regex FirstLine();
}
