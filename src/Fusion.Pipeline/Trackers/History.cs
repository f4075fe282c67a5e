namespace Fusion.Pipeline;

/// <summary>How much of its past a service's tracker keeps.</summary>
internal static class History
{
    /// <summary>
    /// A pass this long after the one before, in seconds, may be a slip, and alone moves no history on.
    /// </summary>
    private const double LoneGap = 2 * Constants.Day;

    /// <summary>
    /// Lets go of the passes that are older than the history. One that came with or after the newest stays until a
    /// newer comes, so files can be sent newest first.
    /// </summary>
    public static Track Trim(Track track, double seconds)
    {
        if (track.Passes is not [.., var previous, var last])
        {
            return track;
        }

        Pass newest = last.Start - previous.End > LoneGap ? previous : last;
        Epoch oldestRecent = track.Passes.First(pass => pass.NewestCycle >= newest.NewestCycle).Start;
        return Tracker.Forget(track, last.End - Epoch.Min(newest.End - seconds, oldestRecent));
    }
}
