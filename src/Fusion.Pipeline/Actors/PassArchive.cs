using Google.Protobuf;
using Microsoft.Win32.SafeHandles;

namespace Fusion.Pipeline;

/// <summary>
/// Holds the trackers' older passes in temporary files, so that a service's memory does not grow with its history. They
/// are wanted only for late data, a query or a snapshot. Nothing durable is here: a file has no name, and goes once no
/// pass refers to it or the process ends.
/// </summary>
internal sealed class PassArchive(string folder) : IPassArchive
{
    /// <summary>An object's newest passes stay in memory, since the next verdict may rest on them.</summary>
    private const int Kept = 4;

    private const long FileBytes = 64 << 20;

    private readonly Lock _placing = new();
    private SafeFileHandle? _file;
    private long _end;

    /// <summary>The same track with its older passes archived; or as it is, if they cannot be written.</summary>
    public Track Store(Track track)
    {
        try
        {
            int firstKept = track.Passes.Length - Kept;
            return track with
            {
                Passes =
                [
                    .. track.Passes.Select((pass, i) => i < firstKept && pass.Archived is null ? Store(pass) : pass),
                ],
            };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return track;
        }
    }

    public Pass Read(object location)
    {
        var (file, offset, length) = (Location)location;
        byte[] bytes = new byte[length];
        if (RandomAccess.Read(file, bytes, offset) != length)
        {
            throw new IOException("a temporary file of old passes was cut short");
        }

        return V1.Track.Parser.ParseFrom(bytes).ToTrack().Passes[0];
    }

    private Pass Store(Pass pass)
    {
        byte[] bytes = new Track("") { Passes = [pass] }
            .ToWire()
            .ToByteArray();
        var (file, offset) = Place(bytes.Length);
        RandomAccess.Write(file, bytes, offset);
        return pass.ArchivedAt(new Location(file, offset, bytes.Length));
    }

    private (SafeFileHandle File, long Offset) Place(int length)
    {
        lock (_placing)
        {
            if (_file is null || _end > FileBytes)
            {
                string path = Path.Combine(folder, $"fusion-{Guid.NewGuid():N}");
                _file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete);
                _end = 0;
                File.Delete(path);
            }

            long offset = _end;
            _end += length;
            return (_file, offset);
        }
    }

    private sealed record Location(SafeFileHandle File, long Offset, int Length);
}
