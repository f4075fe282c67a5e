using System.Globalization;

namespace Fusion.Astrodynamics;

/// <summary>The reading of a clock: a day and a time of day, which in a leap second runs past 86,400 s.</summary>
public readonly record struct CalendarTime(int ModifiedJulianDay, long NanosecondOfDay)
{
    public const long NanosecondsPerDay = 86_400_000_000_000;
    private const int DayNumberOfMjdZero = 678575;

    public DateOnly Date => DateOnly.FromDayNumber(ModifiedJulianDay + DayNumberOfMjdZero);

    public double SecondOfDay => NanosecondOfDay / 1e9;

    public static int DayOf(DateOnly date) => date.DayNumber - DayNumberOfMjdZero;

    /// <summary>
    /// Reads <c>2021-12-21T06:00:00.5</c> or <c>2021-355T06:00:00.5</c>. The seconds, the whole time of day and a final
    /// Z may be left out.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<char> text, out CalendarTime time)
    {
        time = default;
        text = text.Trim();
        text = text is [.. var bare, 'Z' or 'z'] ? bare : text;
        int split = text.IndexOfAny('T', 't', ' ');
        long nanoseconds = 0;
        if (
            !TryParseDate(split < 0 ? text : text[..split], out int day)
            || (split >= 0 && !TryParseClock(text[(split + 1)..], out nanoseconds))
        )
        {
            return false;
        }

        time = new(day, nanoseconds);
        return true;
    }

    /// <summary>ISO 8601, with three, six or nine decimals.</summary>
    public override string ToString()
    {
        long minute = Math.Min(NanosecondOfDay / 60_000_000_000, 24 * 60 - 1);
        var (second, fraction) = Math.DivRem(NanosecondOfDay - minute * 60_000_000_000, 1_000_000_000);
        string text = string.Create(
            CultureInfo.InvariantCulture,
            $"{Date:O}T{minute / 60:D2}:{minute % 60:D2}:{second:D2}.{fraction:D9}"
        );
        int trailingZeros =
            fraction % 1_000_000 == 0 ? 6
            : fraction % 1000 == 0 ? 3
            : 0;
        return text[..^trailingZeros];
    }

    private static bool TryParseDate(ReadOnlySpan<char> text, out int day)
    {
        day = 0;
        if (text.Length is not (8 or 10) || text[4] != '-' || !Digits(text[..4], 1, 9998, out int year))
        {
            return false;
        }

        if (text.Length == 8 && Digits(text[5..], 1, DateTime.IsLeapYear(year) ? 366 : 365, out int ordinal))
        {
            day = DayOf(new DateOnly(year, 1, 1)) + ordinal - 1;
        }
        else if (
            text.Length == 10
            && text[7] == '-'
            && Digits(text[5..7], 1, 12, out int month)
            && Digits(text[8..], 1, DateTime.DaysInMonth(year, month), out int date)
        )
        {
            day = DayOf(new DateOnly(year, month, date));
        }
        else
        {
            return false;
        }

        return true;
    }

    private static bool TryParseClock(ReadOnlySpan<char> text, out long nanoseconds)
    {
        nanoseconds = 0;
        bool hasMinutes = text.Length >= 5 && text[2] == ':';
        if (!hasMinutes || !Digits(text[..2], 0, 23, out int hour) || !Digits(text[3..5], 0, 59, out int minute))
        {
            return false;
        }

        int second = 0;
        int lastSecond = hour == 23 && minute == 59 ? 60 : 59;
        if (text.Length > 5 && (text.Length < 8 || text[5] != ':' || !Digits(text[6..8], 0, lastSecond, out second)))
        {
            return false;
        }

        if (text.Length > 8 && (text[8] is not ('.' or ',') || text[9..].ContainsAnyExceptInRange('0', '9')))
        {
            return false;
        }

        nanoseconds = (hour * 60L + minute) * 60 + second;
        for (int i = 9; i < 18; i++)
        {
            nanoseconds = nanoseconds * 10 + (i < text.Length ? text[i] - '0' : 0);
        }

        return true;
    }

    private static bool Digits(ReadOnlySpan<char> text, int least, int most, out int value) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out value)
        && value >= least
        && value <= most;
}
