namespace Fusion.Clouds.Tests;

public class CloudRivalryTests
{
    [Theory, InlineData(50, 1), InlineData(230, 2)]
    public void Clouds_work_in_turn_only_if_they_share_a_scan(double anomalyDeg, int groups)
    {
        var world = new PolarWorld(
            PolarWorld.Polar("a", 0),
            PolarWorld.Explosion("a"),
            PolarWorld.Polar("b", 70, anomalyDeg),
            PolarWorld.Explosion("b")
        );
        List<RivalClouds> divided = new CloudRivalry(PolarWorld.Model).Divide(
            [world.Origin("a"), world.Origin("b")],
            [.. world.Sightings]
        );

        Assert.Equal(groups, divided.Count);
        Assert.Equal(world.Sightings, divided.SelectMany(group => group.Returns).Order());
        Assert.All(divided, group =>
            Assert.Equal(group.Clouds.Select(cloud => cloud.Parent), group.Returns.Select(ParentOf).Distinct().Order())
        );

        static string ParentOf(Sighting seen) => seen.Observation.Origin.Source.Split(' ')[0];
    }
}
