namespace Fusion.Pipeline;

/// <summary>
/// Follows how far each station's data have come. The history is measured behind the slowest, so that files sent one
/// station after another give what a merged file does.
/// </summary>
internal static class StationProgress
{
    /// <summary>A station that is further behind than this, in seconds, is silent and no longer waited for.</summary>
    private const double LongestLag = 31 * Constants.Day;

    /// <summary>A lag under this is the ordinary gap between a station's nights or passes.</summary>
    private const double OrdinaryLag = 2 * Constants.Day;

    /// <summary>Notes an observation in some stations' newest times, which are in nanoseconds of TAI.</summary>
    public static void Note(IDictionary<string, long> newest, string station, long time)
    {
        if (station.Length > 0 && (!newest.TryGetValue(station, out long known) || known < time))
        {
            newest[station] = time;
        }
    }

    /// <summary>
    /// Each station's newest time after a cycle. One that has sent nothing counts from when it was defined.
    /// </summary>
    public static Dictionary<string, long> After(
        IDictionary<string, long> before,
        V1.CycleGathered cycle,
        IEnumerable<string> stations
    )
    {
        if (cycle.Partitions[0].Mark.Time?.ToEpoch() is not { } now)
        {
            return [];
        }

        Dictionary<string, long> newest = stations.ToDictionary(
            name => name,
            name => before.TryGetValue(name, out long known) ? known : now.TaiNanoseconds
        );
        foreach (
            var (station, time) in cycle
                .Partitions.SelectMany(part => part.StationTimes)
                .Where(seen => newest.ContainsKey(seen.Key))
        )
        {
            Note(newest, station, Math.Min(time, now.TaiNanoseconds));
        }

        return newest;
    }

    /// <summary>The seconds by which the trackers keep more than their history.</summary>
    public static double ExtraHistory(IEnumerable<long> newest, Epoch? now) =>
        newest
            .Select(time => now - new Epoch(time) ?? 0)
            .Where(lag => lag is > OrdinaryLag and <= LongestLag)
            .DefaultIfEmpty(0)
            .Max();
}
