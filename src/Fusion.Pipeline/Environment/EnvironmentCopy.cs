using Fusion.Density;

namespace Fusion.Pipeline;

/// <summary>The forces as they stand in one cycle.</summary>
/// <param name="Settings">With the log's updates to Earth orientation and space weather.</param>
/// <param name="Tracking">Their model, with the density analyses too.</param>
internal sealed record Conditions(NodeSettings Settings, TrackingModel Tracking)
{
    /// <summary>Changes whenever an analysis or an update is added.</summary>
    public int Revision { get; init; }

    /// <summary>The analyses in force. Empty if there are none.</summary>
    public DensityHistory Analyses =>
        Tracking.Corrections?.Invoke(long.MaxValue) as DensityHistory ?? DensityHistory.Empty;
}

/// <summary>
/// A node's copy of the <see cref="EnvironmentHistory"/>, which all its actors share. The first to need a new cycle
/// fetches what is missing, so an analysis crosses the network once for each node. What a cycle sees depends on the log
/// alone.
/// </summary>
internal sealed class EnvironmentCopy(
    NodeSettings settings,
    Func<V1.EnvironmentQuery, CancellationToken, Task<V1.EnvironmentPage>> ask
) : IDisposable
{
    /// <summary>An analysis of cycle N takes effect in N + 2, so it is made while the trackers work on N + 1.</summary>
    public const int DensityLag = 2;

    /// <summary>
    /// The steps that follow behind may still need an older model, and the trackers an older analysis.
    /// </summary>
    private const int RecentKept = 3;

    private readonly SemaphoreSlim _fetching = new(1);
    private readonly SpillFile? _spill = settings.NewSpillFile();
    private readonly Lock _building = new();
    private readonly SortedList<int, NodeSettings> _byUpdates = [];

    /// <summary>Holds the newest windows of analyses in memory.</summary>
    private readonly Queue<DensityHistory> _recentWindows = [];

    private volatile EnvironmentHistory _history = new();

    /// <summary>All that this cycle may use is here. The first uses nothing.</summary>
    private long _covered = 1;

    /// <summary>The settings with every update that this node has heard of.</summary>
    public NodeSettings Known => SettingsAfter(_history, _history.Updates.Count);

    /// <param name="cycle">One that has begun, so that all that it may use is stored.</param>
    public async ValueTask<Conditions> InCycleAsync(long cycle, CancellationToken cancel)
    {
        if (cycle > Volatile.Read(ref _covered))
        {
            await FetchAsync(cycle, cancel);
        }

        EnvironmentHistory history = _history;
        return ConditionsOf(history, history.Updates.FindLastIndex(update => update.Cycle < cycle) + 1);
    }

    /// <summary>With all that is stored now, for forecasts and exports.</summary>
    public async Task<Conditions> NewestAsync(CancellationToken cancel)
    {
        await FetchAsync(null, cancel);
        EnvironmentHistory history = _history;
        Conditions newest = ConditionsOf(history, history.Updates.Count);
        return newest with { Tracking = newest.Tracking with { Cycle = long.MaxValue } };
    }

    public void Dispose() => _fetching.Dispose();

    private async Task FetchAsync(long? cycle, CancellationToken cancel)
    {
        await _fetching.WaitAsync(cancel);
        try
        {
            for (bool more = !(cycle <= _covered); more; )
            {
                var query = new V1.EnvironmentQuery
                {
                    KnownAnalyses = _history.Analyses.Count,
                    KnownUpdates = _history.Updates.Count,
                };
                V1.EnvironmentPage page = await ask(query, cancel);
                _history = page.Entries.Aggregate(_history, (history, entry) => history.With(entry, _spill));
                more = page.More;
            }

            Volatile.Write(ref _covered, Math.Max(_covered, cycle ?? 0));
        }
        finally
        {
            _fetching.Release();
        }
    }

    private Conditions ConditionsOf(EnvironmentHistory history, int updates)
    {
        NodeSettings updated = SettingsAfter(history, updates);
        TrackingModel tracking = settings.Model.DensityOff
            ? updated.Tracking
            : updated.Tracking with
            {
                Corrections = cycle => InForce(history.Analyses, cycle),
            };
        return new(updated, tracking) { Revision = history.Analyses.Count + updates };
    }

    private NodeSettings SettingsAfter(EnvironmentHistory history, int updates)
    {
        if (updates == 0)
        {
            return settings;
        }

        lock (_building)
        {
            if (!_byUpdates.TryGetValue(updates, out NodeSettings? updated))
            {
                var tables = EnvironmentTables.Merge([
                    settings.Model.Tables(),
                    .. history.Updates.Take(updates).Select(entry => entry.Update),
                ]);
                updated = new(settings.Model.WithTables(tables))
                {
                    History = settings.History,
                    Archive = settings.Archive,
                };
                if (_byUpdates.Count == RecentKept)
                {
                    _byUpdates.RemoveAt(0);
                }

                _byUpdates[updates] = updated;
            }

            return updated;
        }
    }

    /// <summary>
    /// The analyses that a pass of a cycle is filtered with: those within the history of the newest that has taken
    /// effect.
    /// </summary>
    private DensityHistory? InForce(ImmutableList<KeptAnalysis> analyses, long cycle)
    {
        int last = analyses.Count - 1;
        while (last >= 0 && analyses[last].Cycle > cycle - DensityLag)
        {
            last--;
        }

        if (last < 0)
        {
            return null;
        }

        KeptAnalysis newest = analyses[last];
        lock (_building)
        {
            if (!newest.Window.TryGetTarget(out DensityHistory? window))
            {
                window = new([
                    .. analyses
                        .Take(last + 1)
                        .Where(kept => !(newest.Time - kept.Time > settings.History))
                        .Select(kept => kept.Read()),
                ]);
                newest.Window.SetTarget(window);
                _recentWindows.Enqueue(window);
                if (_recentWindows.Count > RecentKept)
                {
                    _recentWindows.Dequeue();
                }
            }

            return window;
        }
    }
}
