using System.Text;

namespace Fusion.Characterization.Tests;

public class InputTests
{
    private const string Good =
        "name,shape,length_m,width_m,height_m,diffuse,specular,attitude,spin_period_s\ngood,plate,1,2,,0.3,0.2,sun,\n";

    private const string World = """
        hours = 24
        [object A]
        perigee_km = 35786
        inclination_deg = 0.1
        anomaly_deg = 270
        [telescope Tenerife]
        magnitude_sigma = 0.02
        curve_points = 30
        [faults]
        outliers = 0.05
        [look A]
        shape = cuboid
        length_m = 1
        width_m = 2
        height_m = 3

        """;

    [Theory]
    [InlineData("b,sphere,1,1,1,0.3,0.2,sun,", "shape is \"sphere\"")]
    [InlineData("b,cuboid,-1,1,1,0.3,0.2,sun,", "length")]
    [InlineData("b,cuboid,1,1,,0.3,0.2,sun,", "height_m is empty")]
    [InlineData("b,cuboid,1,1,1,1.3,0.2,sun,", "reflectance")]
    [InlineData("b,cuboid,1,1,1,0,0,sun,", "no light")]
    [InlineData("b,cuboid,1,1,1,0.3,0.2,spin,0", "period")]
    [InlineData("b,cuboid,1,1,1,0.3,0.2,wobble,", "attitude is \"wobble\"")]
    [InlineData("good,cuboid,1,1,1,0.3,0.2,sun,", "taken already, at in:2")]
    public void A_bad_hypothesis_is_refused_with_its_line_and_the_rest_are_kept(string row, string cause)
    {
        List<InputItem> items = HypothesisTable.Read([Text(Good + row)]);
        Rejection refused = Assert.Single(items.OfType<Rejection>());
        Assert.Equal((3, false), (refused.Origin.Line, refused.IsObservation));
        Assert.Contains(cause, refused.Reason, StringComparison.Ordinal);
        Assert.Equal("good", Assert.Single(items.OfType<HypothesesItem>().Single().List).Name);
    }

    [Fact]
    public void A_file_with_no_good_hypothesis_is_refused_whole() =>
        Assert.Contains(
            "in:2",
            Assert
                .Throws<InputException>(() =>
                    HypothesisTable.Read([Text(Good.Replace("plate", "disc", StringComparison.Ordinal))])
                )
                .Message,
            StringComparison.Ordinal
        );

    [Theory, InlineData("attitude = nadir", "steady"), InlineData("attitude = tumble\nspin_period_s = 20", "spin")]
    public void A_simulated_telescope_gives_a_light_curve_that_the_built_in_bank_reads(string attitude, string verdict)
    {
        Simulated run = new Simulator(ScenarioReader.Read(Text(World + attitude)).Scenario).Run();
        IEnumerable<LightPoint> points = LightPoint.Of(
            run.Observations.Select(seen => new Tracking.Sighting(seen, run.Simulator.Stations[0])),
            [run.Truth[0].State],
            run.Simulator.Stage.World
        );
        ImmutableArray<Verdict> verdicts = new LightHistory().Take(points, new()).Verdicts;
        Assert.True(verdicts.Length >= 60);
        Assert.InRange(verdicts.Count(found => found.Attitude == verdict), 0.8 * verdicts.Length, verdicts.Length);
    }

    private static InputFile Text(string text) => new("in", () => new MemoryStream(Encoding.UTF8.GetBytes(text)));
}
