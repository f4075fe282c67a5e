using Akka.Actor;
using Google.Protobuf;

namespace Fusion.Pipeline.Tests;

public sealed class StepEntityTests : EntityKit
{
    [Fact]
    public void A_repeated_cycle_gets_the_same_output_a_failing_one_is_left_out_and_a_recovery_runs_no_step()
    {
        NodeContext node = NewNode();
        var step = new Summing();
        IActorRef actor = Start("summing", new StepEntity<V1.Mark>(step, node), node);
        Assert.Equal([1, 1], new[] { Advance(1), Advance(1) });
        Assert.Null(Advance(2));
        Assert.True(node.Monitor.Faulted.IsFaulted);

        // Past a snapshot, so that both it and events are read back.
        Assert.Equal(20 * 21 / 2 - 2, Enumerable.Range(3, 18).Select(cycle => Advance(cycle)).ToList()[^1]);
        HandOver(actor);
        actor = Start("summing", new StepEntity<V1.Mark>(step, node), node);
        Assert.Equal((208, 20), (Advance(20), step.Runs));
        Assert.Equal(229, Advance(21));

        long? Advance(long cycle) =>
            Ask<V1.StageOutput>(actor, new V1.StageInput { Mark = new() { Sequence = cycle } })
                .Publications.SingleOrDefault()
                ?.Sequence;
    }

    [Fact]
    public void An_actor_whose_only_row_is_a_snapshot_comes_back_whole()
    {
        NodeContext node = NewNode();
        var step = new Summing();
        var input = new V1.StageInput { Mark = new() { Sequence = 5 } };
        IActorRef actor = Start("first", new StepEntity<V1.Mark>(step, node), node);
        V1.StageOutput before = Ask<V1.StageOutput>(actor, input);
        HandOver(actor);

        actor = Start("first", new StepEntity<V1.Mark>(step, node), node);
        Assert.Equal(before, Ask<V1.StageOutput>(actor, input));
        Assert.Equal(1, step.Runs);
    }

    /// <summary>Publishes the sum of its cycles' numbers, and fails in the second.</summary>
    private sealed class Summing : IStep<V1.Mark>
    {
        public int Runs { get; private set; }

        public string Name => "summing";

        public V1.Mark Initial => new();

        public Task<(V1.Mark State, V1.StageOutput Output)> AdvanceAsync(
            V1.Mark state,
            V1.StageInput input,
            NodeContext node,
            CancellationToken cancel
        )
        {
            Runs++;
            ArgumentOutOfRangeException.ThrowIfEqual(input.Mark.Sequence, 2);
            var sum = new V1.Mark { Sequence = state.Sequence + input.Mark.Sequence };
            return Task.FromResult(
                (sum, new V1.StageOutput { Publications = { Publications.Of("sums", "", sum, sum.Sequence) } })
            );
        }

        public ByteString Save(V1.Mark state) => state.ToByteString();

        public V1.Mark Load(ByteString saved) => V1.Mark.Parser.ParseFrom(saved);
    }
}
