using Akka.Actor;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>One step of the cycle, as a pure function of its state and the cycle's sorted input.</summary>
internal interface IStage<TState>
{
    /// <summary>Names the step's actor and its journal, and is the sender of its deliveries.</summary>
    string Name { get; }

    TState Initial { get; }

    (TState State, V1.StageOutput Output) Advance(TState state, V1.StageInput input);

    /// <summary>The reply to a query: a protobuf message, or an <see cref="IWireForm"/>.</summary>
    object Answer(TState state, V1.StageQuery query);

    ByteString Save(TState state);

    TState Load(ByteString saved);
}

/// <summary>Tells the coordinator that a step failed, and was left out of a cycle.</summary>
internal sealed record StageFault(string Stage, long Cycle, Exception Cause);

/// <summary>
/// The persistent shell of an <see cref="IStage{TState}"/>. It journals each input, and gives the same output again if
/// a cycle is repeated.
/// </summary>
internal sealed class StageActor<TState> : SnapshottingActor
{
    private const int CyclesPerSnapshot = 12;

    private readonly IStage<TState> _stage;
    private Saved _now;

    public StageActor(IStage<TState> stage)
        : base(stage.Name)
    {
        _stage = stage;
        _now = new(stage, 0, stage.Initial, new());
        Recover<V1.StageInput>(Advance);
        Command<V1.StageInput>(input => input.Mark.Sequence <= _now.Cycle, _ => Sender.Tell(_now.Output));
        Command<V1.StageInput>(input => Persist(input, _ =>
            {
                Advance(input);
                Sender.Tell(_now.Output);
                SnapshotEvery(CyclesPerSnapshot, () => _now);
            }));
        Command<V1.StageQuery>(query => Sender.Tell(Answer(query)));
    }

    public static (string Name, Props Props) Of(IStage<TState> stage) =>
        (stage.Name, Props.Create(() => new StageActor<TState>(stage)));

    protected override void Restore(object snapshot) =>
        _now = snapshot is V1.StageSnapshot stored
            ? new(_stage, stored.Cycle, _stage.Load(stored.State), stored.Output)
            : (Saved)snapshot;

    private void Advance(V1.StageInput input)
    {
        try
        {
            var (state, output) = _stage.Advance(_now.State, input);
            _now = new(_stage, input.Mark.Sequence, state, output);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The same input would fail again at every recovery, and hold up all tracking.
            _now = new(_stage, input.Mark.Sequence, _now.State, new() { Untagged = input.Untagged });
            Context.Parent.Tell(new StageFault(_stage.Name, input.Mark.Sequence, error));
        }
    }

    private object Answer(V1.StageQuery query)
    {
        try
        {
            return _stage.Answer(_now.State, query);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            return new Status.Failure(error);
        }
    }

    private sealed record Saved(IStage<TState> Stage, long Cycle, TState State, V1.StageOutput Output) : IWireForm
    {
        public IMessage ToWire() =>
            new V1.StageSnapshot
            {
                Cycle = Cycle,
                Output = Output,
                State = Stage.Save(State),
            };
    }
}
