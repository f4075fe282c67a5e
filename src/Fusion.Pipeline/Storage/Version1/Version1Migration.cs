using Fusion.Clouds;
using Microsoft.Extensions.Logging;

namespace Fusion.Pipeline;

/// <summary>
/// Turns a state of format version 1 into one of version 2, before the node joins. That version journalled inputs, so
/// each actor's are run once more, under the model that was stored with them, and the outcome becomes its snapshot. All
/// of it is one transaction whose last write raises the version, so an interrupted migration leaves the old state as it
/// was.
/// </summary>
internal sealed class Version1Migration
{
    private const string Coordinator = "coordinator";

    private readonly Version1Rows _rows;
    private readonly NodeSettings _settings;
    private readonly NodeMonitor _monitor;
    private readonly CancellationToken _cancel;
    private readonly ShardState[] _shards = [.. Enumerable.Repeat(new ShardState(), EntityIds.Shards)];

    private Version1Migration(StateStore store, V1.Model model, NodeMonitor monitor, CancellationToken cancel)
    {
        _rows = new(store, cancel);
        _settings = new(model);
        _monitor = monitor;
        _cancel = cancel;
    }

    /// <param name="running">The nodes that are running on the state.</param>
    public static async Task RunAsync(
        StateStore store,
        V1.Model model,
        IReadOnlyList<Endpoint> running,
        NodeMonitor monitor,
        CancellationToken cancel
    )
    {
        if (running.Count > 0)
        {
            throw new InputException(
                store.Name,
                $"an older Fusion is running on it, at {running[0]}; stop every node before an upgrade"
            );
        }

        monitor.Say(LogLevel.Information, "state", $"{store.Name} is of format version 1, and is being migrated");
        bool hasActors = await store.HasTableAsync("journal", cancel) && await store.HasTableAsync("snapshot", cancel);
        await store.UpgradeAsync(
            () => hasActors ? new Version1Migration(store, model, monitor, cancel).MigrateAsync() : Task.CompletedTask,
            cancel
        );
        monitor.Say(LogLevel.Information, "state", $"it is now of format version {StateStore.Version}");
    }

    private static V1.StageSnapshot SnapshotOf<TState>(IStep<TState> step, TState state, long cycle)
        where TState : class =>
        new()
        {
            Cycle = cycle,
            Output = new(),
            State = step.Save(state),
        };

    private async Task MigrateAsync()
    {
        List<string> ids = await _rows.IdsAsync();
        var ledger = new Version1Ledger(await ReadSharedAsync(Coordinator));
        long closed = ledger.Book.Mark.Sequence;
        await _rows.DeleteAsync(Coordinator);
        await _rows.ReplaceAsync(CycleBook.Name, ledger.Book);
        await _rows.ReplaceAsync(new RoutingStep().Name, SnapshotOf(new RoutingStep(), ledger.Routing, closed));
        await _rows.ReplaceAsync(new FindingsStep().Name, SnapshotOf(new FindingsStep(), ledger.Findings, closed));
        await _rows.ReplaceAsync(new ExpertsStep().Name, SnapshotOf(new ExpertsStep(), ledger.Hypotheses, closed));

        var steps = new Version1Steps(_settings);
        var (density, analyses) = steps.Density(await ReadSharedAsync(DensityStep.Topic));
        var (breakups, since) = steps.Breakups(await ReadSharedAsync(BreakupStep.Topic));
        string association = new AssociationStep().Name;
        var entries = analyses
            .Analyses.ToArray()
            .Select(analysis => new V1.EnvironmentEntry { Cycle = analysis.Cycle, Analysis = analysis.ToWire() });
        await _rows.ReplaceAsync(DensityStep.Topic, density);
        await _rows.ReplaceAsync(EnvironmentEntity.Name, new V1.EnvironmentPage { Entries = { entries } });
        await _rows.ReplaceAsync(BreakupStep.Topic, breakups);
        await _rows.ReplaceAsync(association, steps.Association(await ReadSharedAsync(association)));

        foreach (string id in Of(EntityIds.Cloud))
        {
            await _rows.ReplaceAsync(id, Cloud(await ReadSharedAsync(id)));
        }

        Dictionary<string, long> gateCycles = [];
        foreach (string id in Of(EntityIds.Gate))
        {
            GateState gate = await GateAsync(id);
            gateCycles[gate.Reply.Object] = gate.Reply.Cycle;
            await _rows.ReplaceAsync(id, gate.ToWire());
        }

        // In that version an analysis took effect in the very next cycle.
        TrackingModel model = _settings.Tracking.Until(_cancel) with
        {
            Corrections = _settings.Model.DensityOff ? null : analyses.Before,
        };
        foreach (string id in Of(EntityIds.Tracker))
        {
            TrackerState tracker = await TrackerAsync(id, ledger, model);
            tracker = TrackerStep.WithPhotometry(
                tracker with
                {
                    Photometry = null,
                    PhotometryThrough = Math.Min(closed, gateCycles.GetValueOrDefault(tracker.Track.Object)),
                },
                model
            );
            await _rows.ReplaceAsync(id, tracker.ToWire());
            Catalogue(tracker, ledger, since(tracker.Track.Object));
        }

        foreach (var (shard, state) in _shards.Index())
        {
            await _rows.ReplaceAsync(EntityIds.StoredCatalogue(shard), state.ToWire());
        }

        IEnumerable<int> bins = _shards.SelectMany(shard => shard.Entries.Values).Select(entry => entry.CensusBin);
        await _rows.ReplaceAsync(
            PopulationStep.Topic,
            Version1Steps.Population(await ReadSharedAsync(PopulationStep.Topic), closed, bins)
        );

        IEnumerable<string> Of(string kind) => ids.Where(id => id.StartsWith(kind, StringComparison.Ordinal));
    }

    private async Task<Version1Actor> ReadSharedAsync(string id)
    {
        try
        {
            return await _rows.ReadAsync(id);
        }
        catch (InvalidDataException damage)
        {
            throw new InputException($"the stored {id}", $"{damage.Message}; restore the state from a backup");
        }
    }

    private V1.CloudSnapshot Cloud(Version1Actor old)
    {
        CloudModel model = _settings.CloudModel();
        var tracker = new CloudTracker(model);
        CloudEntityState state = old.Snapshot is V1.CloudSnapshot saved
            ? CloudEntityState.From(saved)
            : CloudEntityState.Empty;
        foreach (V1.CloudBatch batch in old.Inputs.Cast<V1.CloudBatch>())
        {
            state = OrSkip(() => state.Take(batch, tracker, model.Forces), () => state.Skip(batch));
        }

        return state.ToWire();
    }

    private async Task<GateState> GateAsync(string id)
    {
        try
        {
            Version1Actor old = await _rows.ReadAsync(id);
            GateState state = old.Snapshot is V1.GateSnapshot saved ? GateState.From(saved) : GateState.Empty;
            return old
                .Inputs.Cast<V1.GateBatch>()
                .Aggregate(state, (gate, batch) => OrSkip(() => gate.Take(batch, _settings), () => gate.Skip(batch)));
        }
        catch (InvalidDataException damage)
        {
            _monitor.Fault(id, $"what was stored of it is set aside: {damage.Message}");
            return GateState.Empty;
        }
    }

    private async Task<TrackerState> TrackerAsync(string id, Version1Ledger ledger, TrackingModel model)
    {
        try
        {
            Version1Actor old = await _rows.ReadAsync(id);
            TrackerState state = old.Snapshot is V1.TrackerSnapshot saved ? saved.ToState() : TrackerState.Empty;
            return old
                .Inputs.Cast<V1.TrackerBatch>()
                .Aggregate(state, (tracker, batch) =>
                    TrackerStep.Take(tracker, batch, _settings.History, model)?.State.Packed() ?? tracker
                );
        }
        catch (InvalidDataException damage)
        {
            _monitor.Fault(id, $"what was stored of it is set aside: {damage.Message}");
            return new(new(ledger.NameOf(id) ?? id[EntityIds.Tracker.Length..])) { Damage = damage.Message };
        }
    }

    /// <summary>
    /// Enters a tracker in its shard. If it has begun the open cycle, the steps that follow will find its report there.
    /// </summary>
    private void Catalogue(TrackerState tracker, Version1Ledger ledger, Epoch? since)
    {
        string name = tracker.Track.Object;
        V1.TrackReport report = tracker.Report(name);
        V1.CatalogueEntry entry =
            tracker.Damage.Length == 0
                ? CatalogueEntries.After(null, report, fromStep: false)
                : CatalogueEntries.Damaged(
                    ledger.ReportOf(name) is { } last ? CatalogueEntries.After(null, last, fromStep: false) : null,
                    report,
                    null
                );
        entry.Since = since?.ToWire();

        int shard = EntityIds.ShardOf(name);
        _shards[shard] = _shards[shard] with
        {
            Entries = _shards[shard].Entries.SetItem(name, entry.WithoutCycleParts()),
        };
        if (tracker.Cycle > ledger.Book.Mark.Sequence)
        {
            _shards[shard] = _shards[shard].After(new() { Cycle = tracker.Cycle, Entries = { entry } });
        }
    }

    /// <summary>An input that failed then was left out, and is again.</summary>
    private T OrSkip<T>(Func<T> take, Func<T> skip)
    {
        _cancel.ThrowIfCancellationRequested();
        try
        {
            return take();
        }
        catch (Exception error) when (Failures.IsLasting(error))
        {
            return skip();
        }
    }
}
