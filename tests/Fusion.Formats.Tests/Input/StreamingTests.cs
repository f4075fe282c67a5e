using Fusion.Astrodynamics;
using Fusion.Tracking;
using static Fusion.Formats.Tests.Samples;

namespace Fusion.Formats.Tests;

/// <summary>Files that are longer than what a reader or a writer holds at once.</summary>
public sealed class StreamingTests
{
    [Fact]
    public void A_long_ephemeris_goes_out_in_segments_and_each_state_finds_its_covariance()
    {
        Prior first = Orbit(Opm);
        Prior[] states =
        [
            .. Enumerable
                .Range(0, 6000)
                .Select(i =>
                    first with
                    {
                        State = first.State!.Value with { Epoch = first.State.Value.Epoch + Math.Min(i, 5998) },
                        Covariance = i % 4 == 1 ? [] : Prior.Isotropic(1000 + i, 1),
                    }
                ),
        ];
        using var text = new StringWriter();
        PriorMessages.WriteOem(text, states);
        Assert.Equal((1, 3), ($"{text}".Split("CCSDS_OEM_VERS").Length - 1, $"{text}".Split("META_START").Length - 1));
        Assert.Equal(states.Select(Sigma), Read($"{text}").Cast<PriorItem>().Select(item => Sigma(item.Prior)));

        static double Sigma(Prior prior) => Math.Round(Math.Sqrt(prior.Covariance.FirstOrDefault()));
    }

    [Fact]
    public void A_covariance_with_no_state_gets_a_notice()
    {
        using var text = new StringWriter();
        PriorMessages.WriteOem(text, [Orbit(Opm) with { Covariance = Prior.Isotropic(1, 1) }]);
        Assert.EndsWith(
            "not used (1)",
            Assert.Single(Read($"{text}".Swap("EPOCH = 2021", "EPOCH = 2022")).OfType<Notice>()).Text,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Json_gives_its_objects_with_their_lines_before_its_end_is_read()
    {
        string text =
            "{\"data\": [\n"
            + string.Concat(Enumerable.Range(1, 1000).Select(i => OmmJson.Swap("70001", $"{i}") + ",\n"))
            + "broken";
        IEnumerable<InputItem> items = new InputReader(Earth.Nominal).Read(File(text));
        Assert.Equal(
            Enumerable.Range(1, 900).Select(i => ($"{i}", i + 1L, "衛星")),
            items
                .Take(900)
                .Cast<PriorItem>()
                .Select(item => (item.Prior.Object, item.Prior.Origin.Line, item.Prior.Name))
        );
        Assert.StartsWith(
            "f:1002: this is not well-formed JSON",
            Assert.Throws<InputException>(() => items.ToList()).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void What_came_through_a_pipe_can_be_read_twice_side_by_side()
    {
        using Stream pipe = File(Convert(Opm, "oem")).Open();
        Assert.Equal(
            Orbit(Opm).State,
            Assert.IsType<PriorItem>(Assert.Single(Read(new InputFile("pipe", Spool.Of(pipe, "pipe"))))).Prior.State
        );
    }
}
