using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// One object's tracker. <see cref="TrackerStep"/> works out each batch, and <see cref="TrackerWire"/> stores what came
/// of it.
/// </summary>
internal sealed class TrackerEntity(NodeContext node) : IEntity<TrackerState>
{
    public TrackerState Initial => TrackerState.Empty;

    /// <summary>An event holds the filter's head, so eight are about the size of a snapshot.</summary>
    public int EventsPerSnapshot => 8;

    public bool IsCommand(object message) => message is V1.TrackerBatch;

    public async Task<Outcome<TrackerState>> StepAsync(TrackerState state, object command, CancellationToken cancel)
    {
        var batch = (V1.TrackerBatch)command;
        Conditions conditions = await node.Environment.InCycleAsync(batch.Cycle, cancel);
        return await node.Workers.Filters.StartNew(() => Step(state, batch, conditions, cancel), cancel);
    }

    public Task<object> AnswerAsync(TrackerState state, object query, CancellationToken cancel) =>
        Task.FromResult<object>(
            new TrackerAnswer(state.Archive.Load(state.Track), state.Duplicates, state.Version, state.Damage)
        );

    public TrackerState Apply(TrackerState state, IMessage stored) => state.After((V1.TrackerOutcome)stored);

    public IMessage Snapshot(TrackerState state) => state.ToWire();

    public TrackerState Restore(IMessage snapshot) => ((V1.TrackerSnapshot)snapshot).ToState();

    public TrackerState WhenDamaged(string reason) => TrackerState.Empty with { Damage = reason };

    private static Outcome<TrackerState> Step(
        TrackerState before,
        V1.TrackerBatch batch,
        Conditions conditions,
        CancellationToken cancel
    )
    {
        NodeSettings settings = conditions.Settings;
        if (TrackerStep.Take(before, batch, settings.History, conditions.Tracking.Until(cancel)) is not { } change)
        {
            return new(before, before.Report(batch.Object));
        }

        // The report reads the head, and nothing must hold it unpacked after that.
        V1.TrackReport report = change.State.Report(batch.Object);
        change = change with { State = change.State.Packed() };
        TrackerState after = settings.History is null ? change.State : change.State.ArchivedIn(settings.Archive);
        return new(after, report) { Event = () => change.ToWire(before), NeedsSnapshot = change.Rebuilt };
    }
}
