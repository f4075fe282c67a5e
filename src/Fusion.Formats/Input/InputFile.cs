using System.IO.Compression;
using System.Text;

namespace Fusion.Formats;

/// <summary>A file or an upload, as text. This is the one place that unpacks and decodes.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Open">Opens its bytes from the start, as a stream that can seek.</param>
public sealed record InputFile(string Name, Func<Stream> Open)
{
    private const int HeadLength = 65536;

    // Without this, a gzip file that is cut short just ends early.
    static InputFile() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    /// <remarks>A pipe can be read only once, so its bytes are kept.</remarks>
    public static InputFile FromPath(string path)
    {
        byte[]? piped = null;
        return new(path, () =>
        {
            try
            {
                Stream stream = piped is null ? File.OpenRead(path) : new MemoryStream(piped, writable: false);
                if (stream.CanSeek)
                {
                    return stream;
                }

                using (stream)
                {
                    using var copy = new MemoryStream();
                    stream.CopyTo(copy);
                    return new MemoryStream(piped = copy.ToArray(), writable: false);
                }
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
            {
                throw new InputException(path, Directory.Exists(path) ? "this is a folder, not a file" : File.Exists(path) ? $"cannot be read: {error.Message}" : "no such file");
            }
        });
    }

    public static InputFile FromBytes(string name, byte[] bytes) => new(name, () => new MemoryStream(bytes, writable: false));

    public static InputFile FromText(string name, string text) => FromBytes(name, Encoding.UTF8.GetBytes(text));

    /// <summary>The text, with every line ending in LF. Reading it throws an <see cref="InputException"/> at damage or past the <see cref="Limits"/>.</summary>
    public TextReader OpenText() => OpenText('\n');

    /// <summary>The beginning of the text, from which a file's kind is told.</summary>
    public string Head()
    {
        string head = Start();
        return string.IsNullOrWhiteSpace(head) ? throw new InputException(Name, "the file is empty")
            : head.StartsWith("PK\u0003\u0004", StringComparison.Ordinal) ? throw new InputException(Name, "this is a zip file or a workbook; unpack it, or save it as CSV")
            : head.Contains('\0') ? throw new InputException(Name, "this is not a text file") : head;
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
        Encoding encoding = FirstBytes(4) switch
        {
            [> 0, 0, > 0, 0] => Encoding.Unicode,
            [0, > 0, 0, > 0] => Encoding.BigEndianUnicode,
            _ => WesternFallback.Utf8,
        };
        Stream stream = Unpacked();
        return new GuardedText(new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true, 1 << 14), Name, separator,
            stream is GZipStream ? Math.Min(longest, Limits.UnpackedLength) : longest);
    }

    /// <summary>The beginning of the text, whatever it is.</summary>
    internal string Start()
    {
        using TextReader reader = OpenText();
        char[] buffer = new char[HeadLength];
        return new(buffer, 0, reader.ReadBlock(buffer, 0, buffer.Length));
    }

    /// <summary>Whether the file begins with text in some code page, which it cannot name.</summary>
    internal bool HasCodePage() => FirstBytes(HeadLength) is var bytes && !bytes.Contains((byte)0)
        && System.Text.Unicode.Utf8.ToUtf16(bytes, new char[bytes.Length], out _, out _, replaceInvalidSequences: false, isFinalBlock: false) == System.Buffers.OperationStatus.InvalidData;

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
        try
        {
            return bytes[..stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false)];
        }
        catch (InvalidDataException)
        {
            throw new InputException(Name, "the gzip data is damaged or cut short");
        }
    }
}
