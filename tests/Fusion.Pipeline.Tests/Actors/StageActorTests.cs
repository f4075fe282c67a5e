using Akka.Actor;
using Akka.Configuration;
using Akka.TestKit.Xunit2;
using Google.Protobuf;

namespace Fusion.Pipeline.Tests;

public sealed class StageActorTests()
    : TestKit(
        ConfigurationFactory
            .ParseString("akka.actor.provider = local\nakka.test.single-expect-default = 120s")
            .WithFallback(Node.Configuration())
    )
{
    [Fact]
    public void A_repeated_cycle_gets_the_same_output_and_a_failing_one_is_reported_and_left_out()
    {
        IActorRef stage = ChildActorOf(StageActor<long>.Of(new Summing()).Props);
        Assert.Equal([1, 1], new[] { Advance(1), Advance(1) });

        stage.Tell(new V1.StageInput { Mark = new() { Sequence = 2 } });
        Assert.Equal(2, ReceiveN(2, Programs.Patience).OfType<StageFault>().Single().Cycle);
        Assert.Equal(4, Advance(3));

        long Advance(long cycle)
        {
            stage.Tell(new V1.StageInput { Mark = new() { Sequence = cycle } });
            return ExpectMsg<V1.StageOutput>().Publications.Single().Sequence;
        }
    }

    /// <summary>Publishes the sum of its cycles' numbers, and fails in the second.</summary>
    private sealed class Summing : IStage<long>
    {
        public string Name => "summing";

        public long Initial => 0;

        public (long State, V1.StageOutput Output) Advance(long state, V1.StageInput input) =>
            input.Mark.Sequence == 2
                ? throw new InvalidOperationException()
                : (
                    state + input.Mark.Sequence,
                    new() { Publications = { Publications.Of("sums", "", input.Mark, state + input.Mark.Sequence) } }
                );

        public object Answer(long state, V1.StageQuery query) => new V1.Mark { Sequence = state };

        public ByteString Save(long state) => new V1.Mark { Sequence = state }.ToByteString();

        public long Load(ByteString saved) => V1.Mark.Parser.ParseFrom(saved).Sequence;
    }
}
