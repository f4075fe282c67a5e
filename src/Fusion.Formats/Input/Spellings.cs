using System.Globalization;
using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>What the numbers near the top of a table show its decimal mark to be.</summary>
internal enum DecimalMark
{
    Point,
    Comma,
    Unknown,
}

/// <summary>
/// Numbers, times and words as people and spreadsheets write them. What could mean two things is a
/// <see cref="FormatException"/> that says so.
/// </summary>
internal static partial class Spellings
{
    private static readonly string[] Months =
    [
        "jan",
        "feb",
        "mar",
        "apr",
        "may",
        "jun",
        "jul",
        "aug",
        "sep",
        "oct",
        "nov",
        "dec",
    ];

    /// <summary>Null for the words that stand for no value.</summary>
    /// <param name="power">Multiplies by this power of ten, with no rounding of its own.</param>
    public static double? Number(ReadOnlySpan<char> cell, string field, DecimalMark mark, int power = 0)
    {
        if (
            mark == DecimalMark.Point
            && power == 0
            && double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double plain)
            && double.IsFinite(plain)
        )
        {
            return plain;
        }

        if (MeansNone(cell))
        {
            return null;
        }

        string text = cell.ToString().Replace('\u2212', '-').ToUpperInvariant();
        if (OneGroup().IsMatch(text) && mark != (text.Contains('.') ? DecimalMark.Point : DecimalMark.Comma))
        {
            throw new FormatException(
                $"{field} is \"{cell}\", which is ambiguous: the mark may part thousands or decimals; "
                    + "write it without a thousands mark"
            );
        }

        Match grouped = OneGroup().IsMatch(text) ? Match.Empty : Grouped().Match(text);
        text = (grouped.Success ? text.Replace(grouped.Groups["mark"].Value, "", StringComparison.Ordinal) : text)
            .Replace(',', '.')
            .Replace('D', 'E');
        return Scaled(text, power) ?? throw new FormatException($"{field} is \"{cell}\", which is not a number");
    }

    /// <summary>Whether a cell is a mark for "not measured".</summary>
    public static bool MeansNone(ReadOnlySpan<char> cell) =>
        cell is [.., < '0' or > '9']
        && cell.ToString().ToUpperInvariant()
            is "NA"
                or "N/A"
                or "#N/A"
                or "NAN"
                or "-NAN"
                or "NULL"
                or "NONE"
                or "-"
                or "--"
                or "\u2212"
                or "\u2013"
                or "\u2014";

    /// <summary>
    /// Null for the fillers that photometry writes where it measured nothing, such as 99.99 and −999.
    /// </summary>
    public static double? UnlessFiller(double? magnitude) =>
        Math.Abs(magnitude ?? 0) is (>= 99 and < 100) or (>= 999 and < 1000) or 9999 ? null : magnitude;

    /// <summary>Whether a cell can only be a number with this decimal mark.</summary>
    /// <param name="small">It is known to be under a thousand.</param>
    public static bool ShowsDecimal(string cell, char mark, bool small) =>
        (mark == ',' ? CommaNumber() : PointNumber()).IsMatch(cell) && (small || !OneGroup().IsMatch(cell));

    /// <param name="dayNumber">The column's name says that a bare number is a (modified) Julian date.</param>
    public static Epoch Time(ReadOnlySpan<char> cell, string field, bool dayNumber = false)
    {
        if (Epoch.TryParse(cell, TimeScale.Utc, out Epoch epoch))
        {
            return epoch;
        }

        string text = cell.ToString();
        Match number = DayNumber().Match(text);
        Match calendar = Written().Match(text) is { Success: true } written ? written : Compact().Match(text);
        CalendarTime? time =
            number.Success ? FromDayNumber(number, field, dayNumber)
            : calendar.Success ? FromCalendar(calendar, field)
            : null;
        return time is { } utc && TimeScale.Utc.TryRead(utc, out epoch)
            ? epoch
            : Fields.Time(cell, field, TimeScale.Utc);
    }

    /// <summary>The candidate that a word is most likely a misspelling of, or null.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates)
    {
        string? nearest = null;
        int mostEdits = word.Length > 5 ? 2 : 1;
        foreach (string candidate in candidates)
        {
            while (mostEdits >= 0 && IsWithin(word, candidate, mostEdits))
            {
                nearest = candidate;
                mostEdits--;
            }
        }

        return nearest;
    }

    /// <summary>Whether so many letters added, dropped, changed or swapped make one text the other.</summary>
    private static bool IsWithin(ReadOnlySpan<char> a, ReadOnlySpan<char> b, int edits)
    {
        if (Math.Abs(a.Length - b.Length) > edits)
        {
            return false;
        }

        while (!a.IsEmpty && !b.IsEmpty && SameLetter(a[0], b[0]))
        {
            a = a[1..];
            b = b[1..];
        }

        if (a.IsEmpty || b.IsEmpty || edits == 0)
        {
            return Math.Max(a.Length, b.Length) <= edits;
        }

        bool swapped = a.Length > 1 && b.Length > 1 && SameLetter(a[0], b[1]) && SameLetter(a[1], b[0]);
        return IsWithin(a[1..], b[1..], edits - 1)
            || IsWithin(a[1..], b, edits - 1)
            || IsWithin(a, b[1..], edits - 1)
            || (swapped && IsWithin(a[2..], b[2..], edits - 1));
    }

    private static bool SameLetter(char a, char b) => a == b || char.ToUpperInvariant(a) == char.ToUpperInvariant(b);

    /// <summary>
    /// A spreadsheet's serial date below 51,544 is before 2041, and would pass for an MJD of the last century.
    /// </summary>
    private static CalendarTime FromDayNumber(Match match, string field, bool declared)
    {
        decimal day = decimal.Parse(match.Groups["day"].Value.Replace(',', '.'), CultureInfo.InvariantCulture);
        day =
            day > 2_400_000 ? day - 2_400_000.5m
            : day >= 51544 || declared || match.Groups["kind"].Success ? day
            : throw new FormatException(
                $"{field} is \"{match.Value}\", which is ambiguous: an MJD or a spreadsheet's date; "
                    + $"write \"MJD {match.Value}\" or 2019-07-26T06:00:00Z"
            );
        return new((int)day, (long)(day % 1 * CalendarTime.NanosecondsPerDay));
    }

    /// <summary>A number times a power of ten, which is added to its exponent before it is read.</summary>
    private static double? Scaled(string text, int power)
    {
        string[] parts = text.Split('E', 2);
        int exponent = 0;
        if (
            parts.Length > 1
            && !int.TryParse(parts[1], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out exponent)
        )
        {
            return null;
        }

        string scaled = FormattableString.Invariant($"{parts[0]}E{(long)exponent + power}");
        bool read = double.TryParse(scaled, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return read && double.IsFinite(value) ? value : null;
    }

    private static CalendarTime? FromCalendar(Match match, string field)
    {
        string a = match.Groups["a"].Value;
        string b = match.Groups["b"].Value;
        string c = match.Groups["c"].Value;
        string half = match.Groups["half"].Value.ToUpperInvariant();
        bool dayFirst =
            char.IsLetter(b[0]) || (!char.IsLetter(a[0]) && (match.Groups["mark"].Value == "." || Value(a) > 12));
        bool yearLast = a.Length != 4 && c.Length > 0;
        bool eitherWay = !dayFirst && !char.IsLetter(a[0]) && Value(b) <= 12 && Value(a) != Value(b);
        if (yearLast && eitherWay)
        {
            throw new FormatException(
                $"{field} is \"{match.Value}\", which is ambiguous: the day or the month may come first; "
                    + "write it as 2019-07-26T06:00:00Z"
            );
        }

        string date =
            c.Length == 0 ? $"{a}-{b}"
            : a.Length == 4 && char.IsDigit(a[0]) ? $"{a}-{Value(b):00}-{Value(c):00}"
            : $"{c}-{Value(dayFirst ? b : a):00}-{Value(dayFirst ? a : b):00}";
        int hour =
            half.Length == 0 ? Part("h")
            : Part("h") is < 1 or > 12 ? 99
            : Part("h") % 12 + (half == "PM" ? 12 : 0);
        if (
            Part("zh") > 14
            || Part("zm") > 59
            || !CalendarTime.TryParse($"{date}T{hour:00}:{Part("m"):00}:00", out CalendarTime minute)
            || Part("s") > 60
        )
        {
            return null;
        }

        // The zone moves the minute and leaves the second, which may be a leap second.
        int minutes =
            (int)(minute.SecondOfDay / 60)
            + 1440
            - (match.Groups["sign"].Value == "-" ? -1 : 1) * (60 * Part("zh") + Part("zm"));
        long nanoseconds = long.Parse(match.Groups["f"].Value.PadRight(9, '0')[..9], CultureInfo.InvariantCulture);
        return Part("s") == 60 && minutes % 1440 != 1439
            ? null
            : new(
                minute.ModifiedJulianDay + minutes / 1440 - 1,
                (minutes % 1440 * 60L + Part("s")) * 1_000_000_000 + nanoseconds
            );

        int Part(string name) => match.Groups[name].Success ? Value(match.Groups[name].Value) : 0;

        static int Value(string text) =>
            char.IsLetter(text[0])
                ? Array.IndexOf(Months, text[..3].ToLowerInvariant()) + 1
                : int.Parse(text, CultureInfo.InvariantCulture);
    }

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex OneGroup();

    [GeneratedRegex(
        @"^[+-]?[1-9][0-9]{0,2}(?<mark>[., '\u00A0\u202F\u2009\u2019])"
            + @"[0-9]{3}(\k<mark>[0-9]{3})*((?!\k<mark>)[.,][0-9]*)?$"
    )]
    private static partial Regex Grouped();

    [GeneratedRegex(@"^[+-]?[0-9][0-9. ]*,[0-9]+([eE][+-]?[0-9]+)?$")]
    private static partial Regex CommaNumber();

    [GeneratedRegex(@"^[+-]?[0-9, ]*\.[0-9]+([eEdD][+-]?[0-9]+)?$")]
    private static partial Regex PointNumber();

    [GeneratedRegex(@"^((?<kind>M?JD) ?)?(?<day>([0-9]{5}|24[0-9]{5})([.,][0-9]{1,20})?)$", RegexOptions.IgnoreCase)]
    private static partial Regex DayNumber();

    [GeneratedRegex(
        @"^((?<a>[0-9]{4})[-/:. ](?<b>[0-9]{3})|(?<a>[0-9]{1,4}|[a-z]{3,9})(?<mark>[-/. ]) ?"
            + @"(?<b>[0-9]{1,2}|[a-z]{3,9})[-/., ] ?(?<c>[0-9]{1,4}))"
            + @"((T|[:_]|,? +)(?<h>[0-9]{1,2}):(?<m>[0-9]{2})(:(?<s>[0-9]{2})([.,](?<f>[0-9]+))?)? ?(?<half>[AP]M)?"
            + @"( ?(UTC|GMT)? ?(?<sign>[+-])(?<zh>[0-9]{2}):?(?<zm>[0-9]{2})?)?)? ?(Z|UTC?|GMT)?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Written();

    [GeneratedRegex(
        @"^(?<a>[0-9]{4})(?<b>[0-9]{2})(?<c>[0-9]{2})"
            + @"([T ]?(?<h>[0-9]{2})(?<m>[0-9]{2})(?<s>[0-9]{2})([.,](?<f>[0-9]+))?)?Z?$"
    )]
    private static partial Regex Compact();
}
