namespace Fusion.Clouds.Tests;

public sealed class CrossingSearchTests
{
    private const double Span = 3 * 3600;

    /// <summary>One object crosses the ring steeply, one slowly, and one flies in it.</summary>
    [Theory, InlineData(70), InlineData(3), InlineData(0.05)]
    public void The_search_finds_the_crossings_that_a_look_every_two_seconds_does(double nodeDeg)
    {
        PolarWorld world = new(PolarWorld.Polar("stage", 0), PolarWorld.Polar("other", nodeDeg));
        ForceModel forces = PolarWorld.Model.Forces;
        TrackingModel model = PolarWorld.Model.Tracking;
        var cloud = Cloud.Open(world.Origin("stage"));
        CloudEstimate estimate = cloud.At(world.Event + 1200, forces);
        Epoch start = estimate.Shape.Epoch;
        CataloguedObject[] catalogue = [.. world.Simulator.Priors.Select(prior => CataloguedObject.Of(prior, model)!)];
        State<Gcrf> other = PredictedPath.Of(catalogue[0], model, start, start).At(start)!.Value;
        List<Crossing> expected = CloudProducts.Crossings(estimate, new(other.Position, other.Velocity), Span, forces);

        var found = new CrossingSearch(estimate, Span, forces).Of(cloud, catalogue, model);

        Assert.NotEmpty(expected);
        Assert.All(found, crossing => Assert.Equal("other", crossing.Object));
        Assert.Equal(expected.Count, found.Count);
        Assert.All(
            expected.Zip(found.Select(crossing => crossing.Crossing).OrderBy(crossing => crossing.Entry)),
            pair =>
            {
                Assert.Equal(0, pair.First.Entry - pair.Second.Entry, tolerance: 3);
                Assert.Equal(0, pair.First.Exit - pair.Second.Exit, tolerance: 3);
                Assert.Equal(pair.First.Sigmas, pair.Second.Sigmas, tolerance: 0.3);
            }
        );
    }
}
