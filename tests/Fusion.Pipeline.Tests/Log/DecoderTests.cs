using CsCheck;
using Google.Protobuf;

namespace Fusion.Pipeline.Tests;

public sealed class DecoderTests
{
    private static readonly SmallWorld World = new(1);

    [Fact]
    public void A_damaged_message_is_taken_or_rejected_but_never_throws()
    {
        byte[][] sound =
        [
            .. Feed.InOrder([.. World.Sources, .. World.Passes(1).Take(1).Items()])
                .Select(message => message.ToByteArray()),
        ];
        Gen.Select(
                Gen.Int[0, sound.Length - 1].Select(i => sound[i]),
                Gen.Select(Gen.Int[0, 999], Gen.Byte).Array[1, 4]
            )
            .Holds(
                damage =>
                {
                    byte[] bytes = [.. damage.Item1];
                    damage.Item2.ToList().ForEach(change => bytes[change.Item1 % bytes.Length] = change.Item2);
                    Assert.NotEqual(
                        V1.LogMessage.BodyOneofCase.None,
                        Decoder.Decode(new(0, 1, bytes), "log").Message.BodyCase
                    );
                },
                cases: 3000
            );
    }

    [Fact]
    public void Marks_fall_between_the_hours_and_an_empty_span_gets_one()
    {
        List<V1.LogMessage> marked =
        [
            .. new MarkWriter(3600).Interleave(World.Observe(0, [10, 3599, 3601, 40_000]).Messages()),
        ];
        Assert.Equal(
            [null, null, "2020-03-01T01", null, "2020-03-01T02", null],
            marked.Select(message => message.Mark?.Time.ToEpoch().ToString()[..13])
        );
    }
}
