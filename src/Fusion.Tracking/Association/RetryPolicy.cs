namespace Fusion.Tracking;

/// <summary>
/// Says, for one cycle, which waiting passes are tried again and which are given up. A pass is tried only when
/// something has happened that could change its outcome.
/// </summary>
/// <param name="flush">No more input is coming for now.</param>
internal sealed class RetryPolicy(long cycle, bool flush)
{
    /// <summary>A pass waits this many cycles for an object, and is then given up.</summary>
    public const int CyclesToWait = 168;

    /// <summary>The most passes that wait at once, which bounds the stored state.</summary>
    private const int MostWaiting = 20_000;

    /// <summary>
    /// A pass near an object that may have manoeuvred waits this many cycles for a tagged pass to show it.
    /// </summary>
    private const int CyclesForManoeuvre = 6;

    /// <summary>
    /// For this many cycles a pass is tried again whenever a candidate's orbit changes. Candidates must be propagated
    /// back to it, which costs ever more, so it is then tried only at a flush and when its wait has doubled.
    /// </summary>
    private const int EagerCycles = 12;

    /// <summary>After this many cycles a pass is tried only for an object that is new to the catalogue.</summary>
    private const int OldCycles = 4 * EagerCycles;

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
    public bool AwaitsTaggedPass(WaitingPass pass) => !flush && cycle < pass.Since + CyclesForManoeuvre;

    /// <summary>Gives up the passes that have waited too long, and the oldest if too many wait.</summary>
    public (WaitingPass[] Expired, WaitingPass[] Kept) Expire(IEnumerable<WaitingPass> waiting)
    {
        WaitingPass[] oldestFirst = [.. waiting.OrderBy(pass => pass.Since).ThenBy(pass => pass.Sightings[0])];
        int tooOld = oldestFirst.Count(pass => cycle - pass.Since >= CyclesToWait);
        int expired = Math.Max(oldestFirst.Length - MostWaiting, tooOld);
        return (oldestFirst[..expired], oldestFirst[expired..]);
    }

    private bool IsYoung(WaitingPass pass) => cycle - pass.Since <= EagerCycles;

    private bool IsScheduled(WaitingPass pass)
    {
        long waited = cycle - pass.Since;
        return waited is CyclesForManoeuvre or 2 * EagerCycles or OldCycles || (flush && waited < OldCycles);
    }
}
