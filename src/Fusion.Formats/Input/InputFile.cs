using System.IO.Compression;
using System.Text;

namespace Fusion.Formats;

/// <summary>A file or an upload, as text. This is the one place that unpacks and decodes.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Open">Opens its bytes from the start, as a stream that can seek.</param>
public sealed record InputFile(string Name, Func<Stream> Open)
{
    private const int HeadLength = 16384;

    public static InputFile FromPath(string path) => new(path, () =>
    {
        try
        {
            return File.OpenRead(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(path, Directory.Exists(path) ? "this is a folder, not a file" : File.Exists(path) ? $"cannot be read: {error.Message}" : "no such file");
        }
    });

    public static InputFile FromBytes(string name, byte[] bytes) => new(name, () => new MemoryStream(bytes, writable: false));

    public static InputFile FromText(string name, string text) => FromBytes(name, Encoding.UTF8.GetBytes(text));

    public TextReader OpenText()
    {
        Stream stream = Open();
        bool packed = stream.ReadByte() == 0x1f && stream.ReadByte() == 0x8b;
        stream.Position = 0;
        return new StreamReader(packed ? new GZipStream(stream, CompressionMode.Decompress) : stream, Encoding.UTF8, detectEncodingFromByteOrderMarks: true, 1 << 16);
    }

    /// <summary>The beginning of the text, from which a file's kind is told.</summary>
    public string Head()
    {
        using TextReader reader = OpenText();
        char[] buffer = new char[HeadLength];
        string head = new(buffer, 0, Unpacking(() => reader.ReadBlock(buffer)));
        return string.IsNullOrWhiteSpace(head) ? throw new InputException(Name, "the file is empty")
            : head.Contains('\0') ? throw new InputException(Name, "this is not a text file") : head;
    }

    /// <summary>The lines that are not blank, each with its place.</summary>
    public IEnumerable<(Origin Origin, string Text)> Lines()
    {
        using TextReader reader = OpenText();
        Func<string?> next = reader.ReadLine;
        for (long number = 1; Unpacking(next) is { } line; number++)
        {
            if (!string.IsNullOrWhiteSpace(line))
            {
                yield return (new(Name, number), line);
            }
        }
    }

    internal T Unpacking<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException)
        {
            throw new InputException(Name, "the gzip data is damaged");
        }
    }
}
