using System.IO.Compression;

namespace Fusion.Formats;

/// <summary>One plain or gzipped file: on its own, in a folder or an archive, or a sheet of a workbook.</summary>
/// <param name="Open">Opens its bytes from the start, as a stream that can seek.</param>
internal sealed record PlainFile(string Name, Func<Stream> Open)
{
    // Without this, a gzip file that is cut short just ends early.
    static PlainFile() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    /// <summary>Whether all its text is Unicode, once that has been found out.</summary>
    public bool? IsUnicode { get; set; }

    /// <summary>One that says why it holds nothing for Fusion when it is opened.</summary>
    public static PlainFile Foreign(string name, string cause) =>
        new(name, () => throw new InputException(name, cause) { IsForeign = true });

    /// <summary>Runs a read, so that damage to gzip data refuses the file.</summary>
    public static T Unpacking<T>(string name, Func<T> read)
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

    /// <summary>Its bytes, through gzip if they need it. That is streamed, so the result may not seek.</summary>
    public Stream Unpacked()
    {
        Stream stream = Open();
        bool packed = stream.ReadByte() == 0x1f && stream.ReadByte() == 0x8b;
        stream.Position = 0;
        return packed ? new GZipStream(stream, CompressionMode.Decompress) : stream;
    }

    public byte[] FirstBytes(int count)
    {
        using Stream stream = Unpacked();
        byte[] bytes = new byte[count];
        return bytes[..Unpacking(Name, () => stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false))];
    }
}
