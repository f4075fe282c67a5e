using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// One step of the cycle. <see cref="StepEntity{TState}"/> stores its outcomes, and <see cref="CycleSteps"/> has their
/// order.
/// </summary>
internal interface IStep<TState>
    where TState : class
{
    /// <summary>Its persistence id, and the sender of its deliveries.</summary>
    string Name { get; }

    TState Initial { get; }

    /// <summary>The same state object stands for no change.</summary>
    Task<(TState State, V1.StageOutput Output)> AdvanceAsync(
        TState state,
        V1.StageInput input,
        NodeContext node,
        CancellationToken cancel
    );

    IMessage Answer(TState state, object query) => new V1.Done();

    ByteString Save(TState state);

    TState Load(ByteString saved);

    /// <summary>What an event holds. Null has the whole state stored as a snapshot instead.</summary>
    ByteString? SaveChange(TState before, TState after) => Save(after);

    TState LoadChange(TState before, ByteString change) => Load(change);
}
