using static Fusion.Formats.Fields;

namespace Fusion.Formats;

/// <summary>Two-line element sets, with or without name lines. Fields are cut by column.</summary>
internal static class TleReader
{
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

    internal static bool Recognises(string head) =>
        head.Split('\n', '\r').Any(line => IsLine(line, '1') && line.Length > 60 && line[23] == '.' && line[17] == ' ');

    internal static IEnumerable<InputItem> Read(InputFile file, Earth earth)
    {
        string name = "";
        (Origin Origin, string Text)? first = null;
        foreach (var line in file.Lines().Where(line => line.Text[0] != '#'))
        {
            if (IsLine(line.Text, '2'))
            {
                yield return first is { } start
                    ? Item(name, start, line, earth)
                    : SetAside(line, "this line 2 follows no line 1");
                name = "";
                first = null;
                continue;
            }

            if (first is { } lone)
            {
                yield return SetAside(lone, "no line 2 follows this line 1");
                name = "";
                first = null;
            }

            if (IsLine(line.Text, '1'))
            {
                first = line;
            }
            else
            {
                name = (line.Text.StartsWith("0 ", StringComparison.Ordinal) ? line.Text[2..] : line.Text).Trim();
            }
        }

        if (first is { } last)
        {
            yield return SetAside(last, "no line 2 follows this line 1");
        }
    }

    /// <summary>A name may begin with a digit and a blank too, but no name is this long.</summary>
    private static bool IsLine(string text, char number) =>
        text.AsSpan().TrimEnd() is { Length: > 26 } line && line[0] == number && line[1] == ' ';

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
            if (Damage(line.Text.TrimEnd()) is { } damage)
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

            if (first.Text[62] == '4')
            {
                return SetAside(first, "these are elements of SGP4-XP (ephemeris type 4), which SGP4 would misread");
            }

            return ElementSetItem.Of(
                id,
                name,
                Designator(first.Text),
                Parse(first.Text, second.Text),
                first.Origin,
                earth
            );
        }
        catch (FormatException error)
        {
            return SetAside((first.Origin, $"{first.Text}\n{second.Text}"), error.Message);
        }
    }

    /// <summary>Old archives stop before the checksum.</summary>
    private static string? Damage(string line)
    {
        int sum =
            line.Take(68)
                .Sum(c =>
                    char.IsAsciiDigit(c) ? c - '0'
                    : c == '-' ? 1
                    : 0
                ) % 10;
        return line.Length < 63 ? $"the line is cut short, at {line.Length} of 69 columns"
            : line.Length > 68 && line[68] != ' ' && line[68] - '0' != sum
                ? $"the checksum is {line[68]}, but the line's digits give {sum}"
            : null;
    }

    /// <summary>57 to 99 are of the twentieth century.</summary>
    internal static int FullYear(int year) => year + (year < 57 ? 2000 : 1900);

    private static string Designator(string line) =>
        line[9..14].All(char.IsAsciiDigit)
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
}
