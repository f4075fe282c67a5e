namespace Fusion.Cli;

/// <summary>
/// A recording on its way to disk. It is written aside and moved in, so a failed run spoils no earlier one.
/// </summary>
internal sealed class RecordingFile : IDisposable
{
    private readonly string _path;
    private readonly string _aside;

    public RecordingFile(string path)
    {
        _path = path;
        _aside = path + ".partial";
        try
        {
            RefuseToReplaceOtherFile(_path);
            RefuseToReplaceOtherFile(_aside);
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            if (Directory.Exists(path))
            {
                throw new IOException("it is a folder");
            }

            Stream = new(
                _aside,
                FileMode.Create,
                FileAccess.ReadWrite,
                FileShare.Read | FileShare.Delete,
                bufferSize: 0
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(path, $"cannot write a recording there: {error.Message}");
        }
    }

    public FileStream Stream { get; }

    /// <summary>Closes a recording that was stopped on purpose, after its last whole record.</summary>
    public void End()
    {
        Stream.Position = 0;
        Stream.SetLength(LogFormat.WholeLength(new BufferedStream(Stream), _path));
        Stream.Position = Stream.Length;
        Stream.Write(Recording.End.Span);
    }

    /// <summary>Gives the file its name.</summary>
    public void Commit()
    {
        Stream.Flush(flushToDisk: true);
        File.Move(_aside, _path, overwrite: true);
    }

    public void Dispose()
    {
        Stream.Dispose();
        File.Delete(_aside);
    }

    private static void RefuseToReplaceOtherFile(string path)
    {
        if (File.Exists(path) && !IsRecording(path))
        {
            throw new InputException(
                path,
                "the recording would replace this, which is not one; move it, or choose another name"
            );
        }
    }

    /// <summary>An empty file counts: it holds nothing to lose.</summary>
    private static bool IsRecording(string path)
    {
        const int SignatureBytes = 8;
        using FileStream file = File.OpenRead(path);
        byte[] start = new byte[SignatureBytes];
        int length = file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        ReadOnlySpan<byte> emptyRecording = Recording.Bytes([]).Span;
        return emptyRecording.StartsWith(start.AsSpan(0, length));
    }
}
