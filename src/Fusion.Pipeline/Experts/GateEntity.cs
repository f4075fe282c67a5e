using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// One object's gating actor. It weighs its tracker's experts of dynamics, and runs and weighs the experts of looks. It
/// comes to life when the tracker first has magnitudes or settled passes for it.
/// </summary>
internal sealed class GateEntity(NodeContext node) : IEntity<GateState>
{
    public GateState Initial => GateState.Empty;

    public int EventsPerSnapshot => 8;

    public bool IsCommand(object message) => message is V1.GateBatch;

    public async Task<Outcome<GateState>> StepAsync(GateState state, object command, CancellationToken cancel)
    {
        var batch = (V1.GateBatch)command;
        if (batch.Cycle <= state.Reply.Cycle)
        {
            return new(state, state.Reply);
        }

        Conditions conditions = await node.Environment.InCycleAsync(batch.Cycle, cancel);
        GateState next = await node.Workers.Filters.StartNew(
            () => TakeOrSkip(state, batch, conditions.Settings),
            cancel
        );
        return new(next, next.Reply) { Event = () => next.ChangeFrom(state) };
    }

    public Task<object> AnswerAsync(GateState state, object query, CancellationToken cancel) =>
        Task.FromResult<object>(
            (V1.GateQuery)query switch
            {
                { Activities: true } => state.AllActivities(),
                { Whole: true } => state.Whole(),
                _ => state.Reply,
            }
        );

    public GateState Apply(GateState state, IMessage stored) => state.After((V1.GateOutcome)stored);

    public IMessage Snapshot(GateState state) => state.ToWire();

    public GateState Restore(IMessage snapshot) => GateState.From((V1.GateSnapshot)snapshot);

    /// <summary>Its weights never go back into an orbit, so it can begin again with the next batch.</summary>
    public GateState WhenDamaged(string reason) => GateState.Empty;

    private GateState TakeOrSkip(GateState state, V1.GateBatch batch, NodeSettings settings)
    {
        try
        {
            return state.Take(batch, settings);
        }
        catch (Exception error) when (Failures.IsLasting(error))
        {
            node.Monitor.Fault($"the gate of {batch.Object} in cycle {batch.Cycle}", error.ToString());
            return state.Skip(batch);
        }
    }
}
