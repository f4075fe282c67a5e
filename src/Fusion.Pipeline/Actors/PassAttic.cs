using Google.Protobuf;
using Microsoft.Win32.SafeHandles;

namespace Fusion.Pipeline;

/// <summary>
/// Holds the trackers' older passes in temporary files, so that a service's memory does not grow with its history. They
/// are wanted only for late data, a query or a snapshot. Nothing durable is here: a file has no name, and goes once no
/// pass refers to it or the process ends.
/// </summary>
internal sealed class PassAttic(string folder)
{
    /// <summary>An object's newest passes stay in memory, since the next verdict may rest on them.</summary>
    private const int Kept = 4;

    private const long FileBytes = 64 << 20;

    private readonly Lock _placing = new();
    private SafeFileHandle? _file;
    private long _end;

    public static PassAttic Shared { get; } = new(Path.GetTempPath());

    /// <summary>The same track with its older passes stowed; or as it is, if they cannot be written.</summary>
    public Track Stow(Track track)
    {
        try
        {
            return track with
            {
                Passes =
                [
                    .. track.Passes.Select(
                        (pass, i) => pass.IsStowed || i >= track.Passes.Length - Kept ? pass : Stow(pass)
                    ),
                ],
            };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return track;
        }
    }

    private static Func<Pass> Fetcher(SafeFileHandle file, long offset, int length) =>
        () =>
        {
            byte[] bytes = new byte[length];
            return RandomAccess.Read(file, bytes, offset) == length
                ? V1.Track.Parser.ParseFrom(bytes).ToTrack().Passes[0]
                : throw new IOException("a temporary file of old passes was cut short");
        };

    private Pass Stow(Pass pass)
    {
        byte[] bytes = new Track("") { Passes = [pass] }
            .ToWire()
            .ToByteArray();
        var (file, offset) = Place(bytes.Length);
        RandomAccess.Write(file, bytes, offset);
        return pass.Stow(Fetcher(file, offset, bytes.Length));
    }

    private (SafeFileHandle File, long Offset) Place(int length)
    {
        lock (_placing)
        {
            if (_file is null || _end > FileBytes)
            {
                string path = Path.Combine(folder, $"fusion-{Guid.NewGuid():N}");
                (_file, _end) = (File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete), 0);
                File.Delete(path);
            }

            return (_file, (_end += length) - length);
        }
    }
}
