using Akka.Actor;
using Fusion.Clouds;
using Fusion.Simulation;
using Fusion.Tracking;

namespace Fusion.Pipeline.Tests;

/// <summary>A cloud's actor takes the paper's pass, of 40 fragments.</summary>
public sealed class CloudActorTests : EntityKit
{
    private static readonly CloudOrigin Origin = new("parent", CloudKind.Breakup, GroupExperiment.Parent, 100);
    private static readonly ImmutableArray<Sighting> Returns = new GroupExperiment(40).Sightings;

    /// <summary>After two scans no fragment has a confirmed track, and after twenty nearly all have.</summary>
    [Theory]
    [InlineData(2, 0, 0)]
    [InlineData(20, 30, 42)]
    public void The_particles_give_the_extent_with_members_and_without(int scans, int fewestMembers, int mostMembers)
    {
        var (closedForm, members) = WidthsAfter(scans, new() { CloudClosedForm = true });
        double[] many = WidthsAfter(scans, new() { CloudParticles = 10_000 }).Widths;
        double[] few = WidthsAfter(scans, new() { CloudParticles = 100 }).Widths;

        Assert.InRange(members, fewestMembers, mostMembers);
        Assert.InRange(Gap(many), 1e-6, 0.05);
        Assert.InRange(Gap(few), Gap(many), 0.5);

        double Gap(double[] widths) => widths.Zip(closedForm, (ours, exact) => Math.Abs(ours / exact - 1)).Max();
    }

    private (double[] Widths, int Members) WidthsAfter(int scans, V1.Model model)
    {
        NodeContext node = NewNode(new(model));
        IActorRef cloud = Start($"cloud-{Guid.NewGuid():N}", new CloudEntity(node), node);
        IEnumerable<Sighting> returns = Returns.GroupBy(seen => seen.Time).Take(scans).SelectMany(scan => scan);
        var batch = new V1.CloudBatch
        {
            Origin = Origin.ToWire(),
            Cycle = 1,
            Untagged = returns.ToWire(),
        };
        Estimation.Matrix extent = Estimation.Triangle.Unpack(Ask<V1.CloudReply>(cloud, batch).Update.ExtentSi);
        Cloud state = Ask<V1.CloudState>(cloud, new V1.CloudQuery { Origin = batch.Origin }).ToCloud();
        return ([.. Enumerable.Range(0, 6).Select(i => Math.Sqrt(extent[i, i]))], state.Now.Members.Length);
    }
}
