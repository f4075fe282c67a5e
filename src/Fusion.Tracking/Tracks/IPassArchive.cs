namespace Fusion.Tracking;

/// <summary>
/// What stays in memory of an archived pass: enough to count it, and to know whether a step needs the rest.
/// </summary>
internal sealed record ArchivedPass(
    object Location,
    Epoch Start,
    Epoch End,
    int Count,
    int Used,
    bool HasMagnitudes,
    bool HasCheckpoint,
    long NewestCycle
);

/// <summary>Where a service keeps old passes, so that its memory does not grow with its history.</summary>
internal interface IPassArchive
{
    /// <summary>The pass as it was when it was archived.</summary>
    Pass Read(object location);
}

internal static class PassArchives
{
    /// <summary>The whole of a pass. A track that was never archived needs no archive.</summary>
    public static Pass Load(this IPassArchive? archive, Pass pass)
    {
        if (pass.Archived is not { } archived)
        {
            return pass;
        }

        ArgumentNullException.ThrowIfNull(archive);
        Pass whole = archive.Read(archived.Location);
        return archived.HasCheckpoint ? whole : whole.WithoutCheckpoint();
    }

    /// <summary>The same track with its passes in memory, from <paramref name="first"/> on.</summary>
    public static Track Load(this IPassArchive? archive, Track track, int first = 0) =>
        track with
        {
            Passes = [.. track.Passes.Select((pass, i) => i < first ? pass : archive.Load(pass))],
        };
}
