using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>Catalogue numbers, which name an object as a plain integer however they were spelt.</summary>
internal static partial class CatalogNumber
{
    /// <summary>Alpha-5 puts a letter for the ten-thousands from 10 on, and skips I and O.</summary>
    private const string Leads = "0123456789ABCDEFGHJKLMNPQRSTUVWXYZ";

    /// <summary>Those of <see cref="AsFormatted"/>. Most names have none, and are spared its match.</summary>
    private static readonly SearchValues<char> Separators = SearchValues.Create(".,' \u00A0\u202F\u2009\u2019");

    /// <summary>
    /// "00005", "    5" and a data frame's "5.0" give "5", a spreadsheet's "90,001" gives "90001", and "T0288" gives
    /// "270288". Null if the text is no catalogue number.
    /// </summary>
    public static string? Plain(ReadOnlySpan<char> text)
    {
        text = text.Trim();
        if (text.ContainsAny(Separators) && AsFormatted().IsMatch(text))
        {
            text = string.Concat(AsFormatted().Match(text.ToString()).Groups["whole"].Value.Where(char.IsAsciiDigit));
        }
        int lead = text.Length == 5 ? Leads.IndexOf(text[0], StringComparison.Ordinal) : 0;
        if (
            lead >= 0
            && int.TryParse(
                lead >= 10 ? text[1..] : text,
                NumberStyles.None,
                CultureInfo.InvariantCulture,
                out int number
            )
        )
        {
            return (number + (lead >= 10 ? 10_000 * lead : 0)).ToString(CultureInfo.InvariantCulture);
        }

        return null;
    }

    /// <summary>The five characters of a TLE, for a number up to 339,999.</summary>
    public static string Alpha5(int number)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(number);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(number, 10_000 * Leads.Length);
        return string.Create(CultureInfo.InvariantCulture, $"{Leads[number / 10_000]}{number % 10_000:D4}");
    }

    [GeneratedRegex(@"^(?<whole>[0-9]+|[1-9][0-9]{0,2}([,' \u00A0\u202F\u2009\u2019][0-9]{3})+)([.,]00?)?$")]
    private static partial Regex AsFormatted();
}
