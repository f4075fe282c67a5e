using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>A file or an upload, as text. This is the one place that unpacks and decodes.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Open">Opens its bytes from the start, as a stream that can seek.</param>
internal sealed partial record InputFile(string Name, Func<Stream> Open)
{
    private const int HeadLength = 65536;

    // Without this, a gzip file that is cut short just ends early.
    static InputFile() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    /// <summary>What the text is in, if that is named and is not UTF-8.</summary>
    private Encoding? CodePage { get; init; }

    /// <summary>Told whenever bytes have to be taken for Windows-1252.</summary>
    private Action? Guessed { get; init; }

    /// <remarks>A pipe can be read only once, so its bytes are kept on disk.</remarks>
    public static InputFile FromPath(string path)
    {
        Func<Stream>? piped = null;
        return new(path, () =>
        {
            try
            {
                Stream stream = piped?.Invoke() ?? File.OpenRead(path);
                if (stream.CanSeek)
                {
                    return stream;
                }

                using (stream)
                {
                    piped = Spool.Of(stream, path);
                    return piped();
                }
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
            {
                throw new InputException(
                    path,
                    Directory.Exists(path) ? "this is a folder, not a file"
                        : File.Exists(path) ? $"cannot be read: {error.Message}"
                        : "no such file"
                );
            }
        });
    }

    public static InputFile FromBytes(string name, byte[] bytes) =>
        new(name, () => new MemoryStream(bytes, writable: false));

    public static InputFile FromText(string name, string text) => FromBytes(name, Encoding.UTF8.GetBytes(text));

    /// <summary>The same file, to be read in a code page unless it is Unicode throughout.</summary>
    /// <param name="encoding">Such as windows-1251 or 932. Null changes nothing.</param>
    /// <exception cref="InputException">There is no such encoding.</exception>
    public InputFile In(string? encoding)
    {
        if (encoding is null)
        {
            return this;
        }

        Encoding named = CodePages.Named(encoding)
            ?? throw new InputException(
                "encoding",
                $"\"{encoding}\" is unknown; give one such as windows-1251, shift_jis or 850"
            );
        return named.CodePage == Encoding.UTF8.CodePage || Unpacking(Name, IsUnicode)
            ? this
            : this with
            {
                CodePage = named,
            };
    }

    /// <summary>The same file, which says so once if its code page has to be guessed.</summary>
    public InputFile Noting(Action<Notice> notice)
    {
        var once = new Lazy<bool>(() =>
        {
            notice(
                new(
                    new(Name, 0),
                    "the file is not UTF-8, so it is read as Windows-1252; if names look wrong, "
                        + "give --encoding or save it as UTF-8"
                )
            );
            return true;
        });
        return this with { Guessed = () => _ = once.Value };
    }

    /// <summary>
    /// The text, with every line ending in LF. Reading it throws an <see cref="InputException"/> at damage or past the
    /// <see cref="Limits"/>.
    /// </summary>
    public TextReader OpenText() => OpenText('\n');

    /// <summary>The bytes of a file that is not text, unpacked, as a stream that can seek.</summary>
    public Stream OpenBytes()
    {
        Stream stream = Unpacked();
        using GZipStream? packed = stream as GZipStream;
        return packed is null ? stream : Unpacking(Name, () => Spool.Of(packed, Name)());
    }

    /// <summary>The beginning of the text, from which a file's kind is told.</summary>
    public string Head()
    {
        string head = Start();
        if (string.IsNullOrWhiteSpace(head))
        {
            throw new InputException(Name, "the file is empty");
        }

        if (head.StartsWith("PK\u0003\u0004", StringComparison.Ordinal))
        {
            throw new InputException(Name, "this is a zip file or a workbook; unpack it, or save it as CSV");
        }

        if (head.Contains('\0'))
        {
            throw new InputException(Name, "this is not a text file");
        }

        return head;
    }

    /// <summary>The lines that are not blank, each with its place.</summary>
    public IEnumerable<(Origin Origin, string Text)> Lines()
    {
        using TextReader reader = OpenText();
        for (long number = 1; reader.ReadLine() is { } line; number++)
        {
            if (!string.IsNullOrWhiteSpace(line))
            {
                yield return (new(Name, number), line);
            }
        }
    }

    /// <param name="separator">What takes the place of a line end in a notation that needs none.</param>
    internal TextReader OpenText(char separator, long longest = long.MaxValue)
    {
        // UTF-16 with no byte-order mark shows by the zero half of its first characters.
        Encoding encoding = FirstBytes(100) switch
        {
            [> 0, 0, > 0, 0, ..] => Encoding.Unicode,
            [0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
            var first => Declared(first) ?? CodePage ?? CodePages.Utf8OrWestern(Guessed),
        };
        Stream stream = Unpacked();
        return new GuardedText(
            new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true, 1 << 14),
            Name,
            separator,
            stream is GZipStream ? Math.Min(longest, Limits.UnpackedLength) : longest
        );
    }

    /// <summary>The beginning of the text, whatever it is.</summary>
    internal string Start()
    {
        using TextReader reader = OpenText();
        char[] buffer = new char[HeadLength];
        return new(buffer, 0, reader.ReadBlock(buffer, 0, buffer.Length));
    }

    /// <summary>Runs a read, so that damage to gzip data refuses the file.</summary>
    internal static T Unpacking<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException)
        {
            throw new InputException(name, "the gzip data is damaged or cut short");
        }
    }

    /// <summary>
    /// The code page that XML declares. A claim of ASCII or Unicode is often untrue, and the bytes show those anyway.
    /// </summary>
    private static Encoding? Declared(byte[] first) =>
        XmlDeclaration().Match(Encoding.Latin1.GetString(first)) is { Success: true } match
            ? CodePages.Named(match.Groups[1].Value)
            : null;

    [GeneratedRegex(
        """^\s*<\?xml[^>]*\sencoding\s*=\s*["'](?!utf|us-ascii|ascii|unicode)([\w.-]+)["']""",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex XmlDeclaration();

    private Stream Unpacked()
    {
        Stream stream = Open();
        bool packed = stream.ReadByte() == 0x1f && stream.ReadByte() == 0x8b;
        stream.Position = 0;
        return packed ? new GZipStream(stream, CompressionMode.Decompress) : stream;
    }

    private byte[] FirstBytes(int count)
    {
        using Stream stream = Unpacked();
        byte[] bytes = new byte[count];
        return bytes[..Unpacking(Name, () => stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false))];
    }

    private bool IsUnicode()
    {
        bool foreign = false;
        using var text = new StreamReader(Unpacked(), CodePages.Utf8OrWestern(() => foreign = true));
        char[] block = new char[HeadLength];
        long total = 0;
        while (!foreign && total < Limits.UnpackedLength && text.Read(block) is > 0 and var count)
        {
            total += count;
        }

        return !foreign;
    }
}
