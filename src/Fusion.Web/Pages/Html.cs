using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Fusion.Web;

/// <summary>
/// Markup. In <c>Html row = $"&lt;td&gt;{name}&lt;/td&gt;"</c> only the literal parts are markup: a string in a hole is
/// always escaped, and so is a plain string where markup is wanted. A mistake therefore shows tags as text, and never
/// obeys a user's text.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Html(int literalLength, int formattedCount)
{
    private readonly StringBuilder _text = new(literalLength + 16 * formattedCount);

    public static Html Empty => new(0, 0);

    public static implicit operator Html(string text) => Trusted(Escape(text));

    /// <summary>
    /// Makes an interpolated string markup where the compiler would take it for text, as in a branch of <c>?:</c>.
    /// </summary>
    public static Html Of(Html markup) => markup;

    /// <summary>For markup that this assembly made or holds, and nothing else.</summary>
    public static Html Trusted(string markup)
    {
        var html = new Html(markup.Length, 0);
        html.AppendLiteral(markup);
        return html;
    }

    /// <summary>
    /// Safe as text and inside a quoted attribute, in HTML and XML. What XML cannot hold, and the marks that reverse
    /// the text after them, become ?.
    /// </summary>
    public static string Escape(string text)
    {
        var safe = new StringBuilder(text.Length);
        foreach (Rune rune in text.EnumerateRunes())
        {
            safe.Append(
                rune.Value switch
                {
                    '&' => "&amp;",
                    '<' => "&lt;",
                    '>' => "&gt;",
                    '"' => "&quot;",
                    '\'' => "&#39;",
                    '\t' => " ",
                    < 0x20
                    or (>= 0x7f and < 0xa0)
                    or (>= 0x202a and <= 0x202e)
                    or (>= 0x2066 and <= 0x2069)
                    or 0xfffe
                    or 0xffff => "?",
                    _ => rune.ToString(),
                }
            );
        }

        return safe.ToString();
    }

    public void AppendLiteral(string markup) => _text.Append(markup);

    public void AppendFormatted(string? text) => _text.Append(Escape(text ?? ""));

    public void AppendFormatted(long number, string? format = null) =>
        _text.Append(number.ToString(format, CultureInfo.InvariantCulture));

    public void AppendFormatted(double number, string? format = null) =>
        _text.Append(number.ToString(format, CultureInfo.InvariantCulture));

    public void AppendFormatted(Html? markup) => _text.Append(markup?._text);

    public void AppendFormatted(IEnumerable<Html?> parts)
    {
        foreach (Html? part in parts)
        {
            AppendFormatted(part);
        }
    }

    public override string ToString() => _text.ToString();
}
