using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>A step after a cycle, with what it gave then.</summary>
internal sealed record StepState<TState>(long Cycle, TState State, V1.StageOutput Output);

/// <summary>
/// Stores an <see cref="IStep{TState}"/>'s outcomes, and gives the same output again if a cycle is repeated.
/// </summary>
internal sealed class StepEntity<TState>(IStep<TState> step, NodeContext node) : IEntity<StepState<TState>>
    where TState : class
{
    public StepState<TState> Initial => new(0, step.Initial, new());

    public int EventsPerSnapshot => 12;

    public bool IsCommand(object message) => message is V1.StageInput;

    public async Task<Outcome<StepState<TState>>> StepAsync(
        StepState<TState> state,
        object command,
        CancellationToken cancel
    )
    {
        var input = (V1.StageInput)command;
        long cycle = input.Mark.Sequence;
        if (cycle <= state.Cycle)
        {
            // A step begins a cycle only once its last output has been acted on, so no older one is wanted.
            return new(state, cycle == state.Cycle ? state.Output : new V1.StageOutput());
        }

        var (next, output) = await AdvanceOrSkipAsync(state.State, input, cancel);
        var outcome = new V1.StageOutcome { Cycle = cycle, Output = output };
        bool changed = node.IsDurable && !ReferenceEquals(next, state.State);
        if (changed && step.SaveChange(state.State, next) is { } change)
        {
            outcome.Change = change;
        }

        return new(new(cycle, next, output), output)
        {
            Event = () => outcome,
            NeedsSnapshot = changed && !outcome.HasChange,
        };
    }

    public Task<object> AnswerAsync(StepState<TState> state, object query, CancellationToken cancel) =>
        Task.FromResult<object>(step.Answer(state.State, query));

    public StepState<TState> Apply(StepState<TState> state, IMessage stored)
    {
        var outcome = (V1.StageOutcome)stored;
        return new(
            outcome.Cycle,
            outcome.HasChange ? step.LoadChange(state.State, outcome.Change) : state.State,
            outcome.Output
        );
    }

    public IMessage Snapshot(StepState<TState> state) =>
        new V1.StageSnapshot
        {
            Cycle = state.Cycle,
            Output = state.Output,
            State = step.Save(state.State),
        };

    public StepState<TState> Restore(IMessage snapshot)
    {
        var stored = (V1.StageSnapshot)snapshot;
        return new(stored.Cycle, step.Load(stored.State), stored.Output);
    }

    private async Task<(TState State, V1.StageOutput Output)> AdvanceOrSkipAsync(
        TState state,
        V1.StageInput input,
        CancellationToken cancel
    )
    {
        try
        {
            using IDisposable timing = node.Monitor.Timing(step.Name);
            return await step.AdvanceAsync(state, input, node, cancel);
        }
        catch (Exception error) when (Failures.IsLasting(error))
        {
            node.Monitor.Fault($"the step {step.Name} in cycle {input.Mark.Sequence}", error.ToString());
            return (state, new() { Untagged = input.Untagged });
        }
    }
}
