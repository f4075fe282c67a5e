using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// Holds the trackers' older passes in temporary files. They are wanted only for late data, a query or a snapshot.
/// </summary>
internal sealed class PassArchive(string folder) : IPassArchive
{
    /// <summary>An object's newest passes stay in memory, since the next verdict may rest on them.</summary>
    private const int Kept = 4;

    private readonly SpillFile _file = new(folder);

    /// <summary>The same track with its older passes archived, but for any that cannot be written.</summary>
    public Track Store(Track track)
    {
        int firstKept = track.Passes.Length - Kept;
        return track with
        {
            Passes = [.. track.Passes.Select((pass, i) => i < firstKept && pass.Archived is null ? Store(pass) : pass)],
        };
    }

    public Pass Read(object location) => V1.Track.Parser.ParseFrom(((Spilled)location).Read()).ToTrack().Passes[0];

    private Pass Store(Pass pass)
    {
        var alone = new Track("") { Passes = [pass] };
        return _file.TryWrite(alone.ToWire().ToByteArray()) is { } location ? pass.ArchivedAt(location) : pass;
    }
}
