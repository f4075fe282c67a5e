using System.Globalization;
using System.Text;

namespace Fusion.Formats;

/// <summary>
/// Reads the numbers and times of every format. A bad one is a <see cref="FormatException"/> that names the field and
/// quotes the text.
/// </summary>
internal static class Fields
{
    public static double Number(ReadOnlySpan<char> text, string field)
    {
        if (
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
        )
        {
            return value;
        }

        throw new FormatException($"{field} is \"{text.Trim()}\", which is not a number");
    }

    public static int Integer(ReadOnlySpan<char> text, string field) =>
        int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value)
            ? value
            : throw new FormatException($"{field} is \"{text.Trim()}\", which is not a whole number");

    /// <summary>A time as a person may write it, in UTC unless it names a zone.</summary>
    public static Epoch Time(ReadOnlySpan<char> text, string field) => Spellings.Time(text.Trim(), field);

    /// <summary>A time in ISO 8601, as the standards have it.</summary>
    public static Epoch Time(ReadOnlySpan<char> text, string field, TimeScale scale)
    {
        if (Epoch.TryParse(text, scale, out Epoch epoch))
        {
            return epoch;
        }

        throw new FormatException($"{field} is \"{text.Trim()}\", which is not a time such as 2019-07-26T06:00:00Z");
    }

    /// <summary>
    /// Columns of a fixed-width line, counted from 1 and including both ends; empty beyond the line's end.
    /// </summary>
    public static ReadOnlySpan<char> Columns(string line, int first, int last) =>
        first > line.Length ? [] : line.AsSpan(first - 1, Math.Min(last, line.Length) - first + 1).Trim();

    public static string[] Words(string text) => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The text with a plain blank for each of the others that mail and web pages put in its place.</summary>
    public static string PlainBlanks(string text) =>
        Ascii.IsValid(text)
            ? text
            : string.Concat(
                text.Where(c => c != '\u200B')
                    .Select(c => char.GetUnicodeCategory(c) == UnicodeCategory.SpaceSeparator ? ' ' : c)
            );

    /// <summary>The start of a line, in quotation marks, by which a message shows it.</summary>
    public static string Excerpt(string line)
    {
        const int longest = 40;
        string text = line.Trim();
        return text.Length <= longest ? $"\"{text}\"" : $"\"{text[..longest]}...\"";
    }

    /// <summary>
    /// Runs the reading of something that a file cannot do without, so that a bad field refuses the file.
    /// </summary>
    public static T Essential<T>(Origin origin, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (FormatException error)
        {
            throw new InputException(origin, error.Message);
        }
    }
}
