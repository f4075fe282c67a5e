using System.Text;

namespace Fusion.Formats;

/// <summary>
/// The encodings that a file cannot show by its bytes. Unless one is named, bytes that are not UTF-8 are read as
/// Windows-1252, wherever they stand.
/// </summary>
/// <param name="guessed">Told each time that happens.</param>
internal sealed class CodePages(Action? guessed) : DecoderFallback
{
    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    public override int MaxCharCount => 4;

    public static Encoding Utf8OrWestern(Action? guessed) =>
        Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new CodePages(guessed));

    /// <summary>
    /// By a name or a number, such as windows-1251, cp1251, 1251 or shift_jis. Null if there is none.
    /// </summary>
    public static Encoding? Named(string name)
    {
        try
        {
            if (
                int.TryParse(
                    name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name,
                    System.Globalization.CultureInfo.InvariantCulture,
                    out int number
                )
                && number > 3
            )
            {
                return CodePagesEncodingProvider.Instance.GetEncoding(number) ?? Encoding.GetEncoding(number);
            }

            return CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    public override DecoderFallbackBuffer CreateFallbackBuffer() => new Pending(guessed);

    private sealed class Pending(Action? guessed) : DecoderFallbackBuffer
    {
        private string _text = "";
        private int _next;

        public override int Remaining => _text.Length - _next;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            _text = Western.GetString(bytesUnknown);
            _next = 0;
            guessed?.Invoke();
            return true;
        }

        public override char GetNextChar() => _next < _text.Length ? _text[_next++] : '\0';

        public override bool MovePrevious() => _next > 0 && --_next >= 0;
    }
}
