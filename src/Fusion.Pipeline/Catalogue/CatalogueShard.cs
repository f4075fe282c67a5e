using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// One of the catalogue's shards. Every input of its objects passes through it to their trackers, and it keeps what
/// they report. So it can answer for them all without waking one.
/// </summary>
internal sealed class CatalogueShard(NodeContext node) : IEntity<ShardState>
{
    /// <summary>
    /// Trackers asked at once. With every shard at work, that keeps the filters and the journal busy.
    /// </summary>
    private const int MostInFlight = 16;

    private readonly ShardOrbits _orbits = new();

    public ShardState Initial { get; } = new();

    public int EventsPerSnapshot => 16;

    public bool IsCommand(object message) => message is V1.ShardBatch;

    public bool SharesAnswer(object query) => query is V1.PassQuery or V1.OrbitQuery;

    public async Task<Outcome<ShardState>> StepAsync(ShardState state, object command, CancellationToken cancel)
    {
        var batch = (V1.ShardBatch)command;
        V1.TrackerBatch[] fresh =
        [
            .. batch.Batches.Select(given => Fresh(state, given)).Where(given => given.Items.Count > 0),
        ];
        if (fresh.Length == 0)
        {
            return new(state, new V1.Done());
        }

        Conditions conditions = await node.Environment.InCycleAsync(batch.Cycle, cancel);
        var entries = new V1.CatalogueEntry[fresh.Length];
        await Parallel.ForAsync(
            0,
            fresh.Length,
            new ParallelOptions { MaxDegreeOfParallelism = MostInFlight, CancellationToken = cancel },
            async (i, token) => entries[i] = await TakeAsync(state.Find(fresh[i].Object), fresh[i], conditions, token)
        );

        // Published before it is stored, so that after a failure the redelivery publishes it again.
        await node.Publisher.PublishAsync(
            entries.SelectMany(entry =>
                Publications.Of(entry.Report, state.Entries.GetValueOrDefault(entry.Report.Object)?.Report)
            ),
            cancel
        );

        var outcome = new V1.ShardOutcome
        {
            Sender = batch.Sender,
            Cycle = batch.Cycle,
            LastOffset = fresh.Max(given => given.Items[^1].Offset),
            FollowedCycle = batch.FollowedCycle,
            Entries = { entries },
            KeepsOrbits = node.Settings.Model.Watch() is not null || node.Settings.Model.ReentryAheadS > 0,
        };
        return new(state.After(outcome), new V1.Done()) { Event = () => outcome };
    }

    public async Task<object> AnswerAsync(ShardState state, object query, CancellationToken cancel) =>
        query switch
        {
            V1.TrackQuery track => await TrackAsync(state, track, cancel),
            V1.PassQuery passes => await WithOrbitsAsync(
                passes.Cycle,
                model => _orbits.Answer(state, passes, model),
                cancel
            ),
            V1.OrbitQuery orbits => await WithOrbitsAsync(
                orbits.Cycle,
                model => _orbits.Answer(state, orbits, model),
                cancel
            ),
            V1.CatalogueQuery search => CatalogueSearch.InShard(search, state),
            V1.ShardSummaryQuery summary => ShardAnswers.Summary(state, summary, node),
            V1.EntryQuery page => ShardAnswers.Page(state, page),
            V1.FrozenOrbitQuery frozen => ShardAnswers.FrozenOrbits(state, frozen),
            V1.BiasSignatureQuery => ShardBiases.Signatures(state),
            V1.BiasSurveyQuery survey => ShardBiases.Survey(state, survey),
            V1.BiasSampleQuery sample => ShardBiases.Sample(state, sample),
            V1.SeenByQuery seen => ShardBiases.SeenBy(state, seen),
            V1.DesignatorQuery designators => ShardAnswers.Holders(state, designators),
            _ => ShardAnswers.Changes(state, (V1.ChangeQuery)query),
        };

    public ShardState Apply(ShardState state, IMessage stored) => state.After((V1.ShardOutcome)stored);

    public IMessage Snapshot(ShardState state) => state.ToWire();

    public ShardState Restore(IMessage snapshot) => ShardState.From((V1.ShardSnapshot)snapshot);

    /// <summary>
    /// A tracker's batch without the items that were taken before, and with what the shard knows of its object.
    /// </summary>
    private static V1.TrackerBatch Fresh(ShardState state, V1.TrackerBatch given)
    {
        long taken = state.Offsets.GetValueOrDefault(given.Sender, -1);
        V1.CatalogueEntry? entry = state.Find(given.Object);
        return new()
        {
            Object = given.Object,
            Sender = given.Sender,
            Cycle = given.Cycle,
            Stations = { given.Stations },
            Items = { given.Items.Where(item => item.Offset > taken) },
            Held = { entry?.Held ?? [] },
            LastVersion = entry?.Report.Version ?? 0,
            ExtraHistoryS = given.ExtraHistoryS,
        };
    }

    private async Task<V1.CatalogueEntry> TakeAsync(
        V1.CatalogueEntry? before,
        V1.TrackerBatch batch,
        Conditions conditions,
        CancellationToken cancel
    )
    {
        bool fromStep = !Batcher.IsReader(batch.Sender);
        if (HeldPriors.CanHold(before, batch))
        {
            return await node.Workers.Filters.StartNew(
                () => HeldPriors.Take(before, batch, fromStep, conditions),
                cancel
            );
        }

        V1.TrackReport report = await node.AskAsync<V1.TrackReport>(EntityIds.Tracker, batch.Object, batch, cancel);
        if (report.Damage.Length > 0)
        {
            return CatalogueEntries.Damaged(before, report, batch.Items[^1].Observation?.Time.ToEpoch());
        }

        if (report.Consistency > 0)
        {
            node.Monitor.Consistency.Observe(report.Consistency);
        }

        return CatalogueEntries.After(before, report, fromStep);
    }

    private async Task<object> TrackAsync(ShardState state, V1.TrackQuery query, CancellationToken cancel) =>
        state.Find(query.Object) switch
        {
            null => new TrackerAnswer(new(""), Duplicates: 0, Version: 0, Damage: ""),
            { Tracked: false } entry => HeldPriors.Answer(entry, node.Settings.Tracking),
            _ => await node.AskAsync<object>(EntityIds.Tracker, query.Object, query, cancel),
        };

    private async Task<object> WithOrbitsAsync(long cycle, Func<TrackingModel, object> answer, CancellationToken cancel)
    {
        Conditions conditions = await node.Environment.InCycleAsync(cycle, cancel);
        return await node.Workers.Filters.StartNew(() => answer(conditions.Settings.Tracking), cancel);
    }
}
