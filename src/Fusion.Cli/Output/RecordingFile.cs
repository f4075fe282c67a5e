namespace Fusion.Cli;

/// <summary>
/// A recording on its way to disk. It is written aside and moved in, so a failed run spoils no earlier one.
/// </summary>
internal sealed class RecordingFile : IDisposable
{
    private readonly string _path,
        _aside;

    public RecordingFile(string path)
    {
        (_path, _aside) = (path, path + ".partial");
        try
        {
            if (Array.Find([path, _aside], file => File.Exists(file) && !IsRecording(file)) is { } foreign)
            {
                throw new InputException(
                    foreign,
                    "the recording would replace this, which is not one; move it, or choose another name"
                );
            }

            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            Stream = Directory.Exists(path)
                ? throw new IOException("it is a folder")
                : new(_aside, FileMode.Create, FileAccess.Write, FileShare.Read | FileShare.Delete, 0);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(path, $"cannot write a recording there: {error.Message}");
        }
    }

    public FileStream Stream { get; }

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

    /// <summary>An empty file counts: it holds nothing to lose.</summary>
    private static bool IsRecording(string path)
    {
        using FileStream file = File.OpenRead(path);
        byte[] start = new byte[8];
        return Recording
            .Bytes([])
            .Span.StartsWith(start.AsSpan(0, file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)));
    }
}
