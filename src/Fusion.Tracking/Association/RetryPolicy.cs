namespace Fusion.Tracking;

/// <summary>
/// Says, for one cycle, which waiting passes are tried again and which are given up. A pass is tried only when
/// something has happened that could change its outcome. Its waits are spans of event time, so the marks of an idle
/// feed do not count.
/// </summary>
/// <param name="before">The event time of the last step.</param>
/// <param name="flush">No more input is coming for now.</param>
internal sealed class RetryPolicy(Epoch? before, Epoch? now, bool flush)
{
    /// <summary>A pass waits this many hours for an object, and is then given up.</summary>
    public const int HoursToWait = 168;

    /// <summary>The most passes that wait at once, which bounds the stored state.</summary>
    private const int MostWaiting = 20_000;

    /// <summary>
    /// A pass near an object that may have manoeuvred waits this many hours for a tagged pass to show it.
    /// </summary>
    private const int HoursForManoeuvre = 6;

    /// <summary>
    /// For this many hours a pass is tried again whenever a candidate's orbit changes. Candidates must be propagated
    /// back to it, which costs ever more, so it is then tried only at a flush and when its wait has doubled.
    /// </summary>
    private const int EagerHours = 12;

    /// <summary>After this many hours a pass is tried only for an object that is new to the catalogue.</summary>
    private const int OldHours = 4 * EagerHours;

    /// <summary>The waiting passes that are to be tried again.</summary>
    public HashSet<WaitingPass> Due(IReadOnlyList<WaitingPass> waiting, ICatalogue catalogue)
    {
        HashSet<WaitingPass> due = new(waiting.Where(IsScheduled), ReferenceEqualityComparer.Instance);
        foreach (var group in waiting.Where(pass => !IsScheduled(pass)).GroupBy(IsYoung))
        {
            WaitingPass[] passes = [.. group];
            bool[] touched = catalogue.MayBeOfChanged([.. passes.Select(pass => pass.Sightings)], onlyNew: !group.Key);
            due.UnionWith(passes.Where((_, i) => touched[i]));
        }

        return due;
    }

    /// <summary>Whether a pass that fits only after a manoeuvre should still wait for a tagged pass.</summary>
    public bool AwaitsTaggedPass(WaitingPass pass) => !flush && HoursWaited(pass, now) < HoursForManoeuvre;

    /// <summary>Whether a pass is still tried for the objects that it waited for.</summary>
    public bool IsRecent(WaitingPass pass) => HoursWaited(pass, now) < OldHours;

    /// <summary>Gives up the passes that have waited too long, and the oldest if too many wait.</summary>
    public (WaitingPass[] Expired, WaitingPass[] Kept) Expire(IEnumerable<WaitingPass> waiting)
    {
        WaitingPass[] oldestFirst = [.. waiting.OrderBy(pass => pass.Since).ThenBy(pass => pass.Sightings[0])];
        int tooOld = oldestFirst.Count(pass => HoursWaited(pass, now) >= HoursToWait);
        int expired = Math.Max(oldestFirst.Length - MostWaiting, tooOld);
        return (oldestFirst[..expired], oldestFirst[expired..]);
    }

    private static double HoursWaited(WaitingPass pass, Epoch? until) => (until - pass.Began) / 3600 ?? 0;

    private bool IsYoung(WaitingPass pass) => HoursWaited(pass, now) <= EagerHours;

    private bool IsScheduled(WaitingPass pass)
    {
        double waited = HoursWaited(pass, now);
        double waitedBefore = HoursWaited(pass, before);
        int[] retries = [HoursForManoeuvre, 2 * EagerHours, OldHours];
        return retries.Any(hours => waitedBefore < hours && hours <= waited) || (flush && waited < OldHours);
    }
}
