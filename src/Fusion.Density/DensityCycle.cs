namespace Fusion.Density;

/// <summary>All that density estimation carries from one cycle to the next.</summary>
public sealed record DensityState
{
    /// <summary>Null until enough objects have given arcs.</summary>
    internal DensityEnsemble? Ensemble { get; init; }

    public DensityHistory History { get; init; } = DensityHistory.Empty;

    /// <summary>The arcs that wait for the next analysis, in order.</summary>
    internal ImmutableArray<ObjectArc> Pending { get; init; } = [];

    /// <summary>
    /// For each object, the end of the last arc taken in. One that begins before it has been counted.
    /// </summary>
    internal ImmutableDictionary<string, Epoch> Counted { get; init; } = [];
}

/// <summary>Decides at each mark whether to make an analysis, and sees that every arc counts once.</summary>
/// <param name="history">The seconds for which analyses are kept; null for ever.</param>
public sealed class DensityCycle(DensitySettings settings, double? history = null)
{
    /// <summary>The least seconds between analyses, and the most that an arc may wait for one.</summary>
    internal const double Cadence = 2 * 3600,
        LongestWait = 5 * Constants.Day;

    /// <summary>
    /// Fewer objects than this cannot tell the density from their own coefficients, and get no ensemble.
    /// </summary>
    internal const int FewestObjects = 4;

    /// <summary>The sharpest of a cycle's arcs are taken, up to this many.</summary>
    internal const int MostArcs = 2000;

    /// <summary>The sharpest arcs wait for an analysis, up to this many, which bounds the stored state.</summary>
    private const int MostPending = 2 * MostArcs;

    /// <summary>A pass may settle the verdict on this many before it, whose arcs are then news.</summary>
    private const int PassesLookedBack = 2;

    /// <summary>One object's newest arcs in a cycle; older ones say little of the density now.</summary>
    private const int MostReported = 6;

    private readonly DensityFilter _filter = new(settings);

    /// <summary>
    /// The arcs that a tracker should report in a cycle: those closed by passes that changed in it and whose verdict is
    /// in, and the one before.
    /// </summary>
    public static IEnumerable<DragEvidence> Reportable(Track track, long cycle) => Reportable(track, cycle, null);

    internal static IEnumerable<DragEvidence> Reportable(Track track, long cycle, IPassArchive? archive)
    {
        ImmutableArray<Pass> passes = track.Passes;
        int settled = passes.TakeWhile((pass, i) => i + pass.Lookahead < passes.Length).Count();
        int fresh = passes
            .Reverse()
            .TakeWhile(pass => archive.Load(pass).Sightings.Any(sighting => sighting.Cycle == cycle))
            .Count();
        int first = Math.Max(0, passes.Length - fresh - PassesLookedBack);
        return passes
            .Take(first..settled)
            .Select(pass => archive.Load(pass).Drag)
            .OfType<DragEvidence>()
            .TakeLast(MostReported);
    }

    /// <param name="reported">
    /// For each object that changed, its newest arcs. They replace any of its own that are waiting and end as late.
    /// </param>
    /// <returns>The next state, and the analysis if one was made.</returns>
    public (DensityState State, DensityAnalysis? Analysis) Step(
        DensityState state,
        long cycle,
        Epoch time,
        bool flush,
        IReadOnlyList<ObjectArc> reported
    )
    {
        ObjectArc[] pending = Waiting(state, reported, time);

        // An arc whose last pass may still grow waits for it to end.
        ILookup<bool, ObjectArc> ready = pending.ToLookup(arc => flush || time - arc.Evidence.End > Passes.LongestGap);
        bool due = state.Ensemble is { } last
            ? ready[true].Any() && time - last.Time >= (flush ? 0 : Cadence)
            : ready[true].DistinctBy(arc => arc.Object).Count() >= FewestObjects;
        if (!due)
        {
            return (state with { Pending = StillWaiting(pending) }, null);
        }

        ObjectArc[] taken = [.. Sharpest(ready[true], MostArcs).OrderBy(arc => arc.Evidence.End)];
        var (ensemble, analysis) = _filter.Analyse(state.Ensemble, cycle, time, taken);
        IEnumerable<string> expired = state
            .Counted.Where(entry => time - entry.Value > LongestWait)
            .Select(entry => entry.Key);
        var counted = taken.Select(arc => KeyValuePair.Create(arc.Object, arc.Evidence.End));
        DensityState next = new()
        {
            Ensemble = ensemble,
            History = state.History.Add(analysis, history),
            Pending = StillWaiting([.. ready[false]]),
            Counted = state.Counted.RemoveRange(expired).SetItems(counted),
        };
        return (next, analysis);
    }

    private static IEnumerable<ObjectArc> Sharpest(IEnumerable<ObjectArc> arcs, int most) =>
        arcs.OrderBy(arc => arc.Evidence.Variance).Take(most);

    private static ImmutableArray<ObjectArc> StillWaiting(ObjectArc[] arcs) =>
        arcs.Length <= MostPending ? [.. arcs] : [.. Sharpest(arcs, MostPending).OrderBy(arc => arc.Evidence.End)];

    /// <summary>The arcs that are neither replaced, counted nor too old, in order of their ends.</summary>
    private static ObjectArc[] Waiting(DensityState state, IReadOnlyList<ObjectArc> reported, Epoch time)
    {
        Dictionary<string, Epoch> replacedFrom = reported
            .GroupBy(arc => arc.Object)
            .ToDictionary(group => group.Key, group => group.Min(arc => arc.Evidence.Start));
        return
        [
            .. state
                .Pending.Where(arc => !IsReplaced(arc))
                .Concat(reported)
                .Where(arc => time - arc.Evidence.End < LongestWait && !IsCounted(arc))
                .OrderBy(arc => arc.Evidence.End)
                .ThenBy(arc => arc.Object, StringComparer.Ordinal),
        ];

        bool IsReplaced(ObjectArc arc) =>
            replacedFrom.TryGetValue(arc.Object, out Epoch start) && arc.Evidence.End > start;

        bool IsCounted(ObjectArc arc) =>
            state.Counted.TryGetValue(arc.Object, out Epoch end) && arc.Evidence.Start < end;
    }
}
