using CsCheck;

namespace Fusion.Clouds.Tests;

public class GroupFilterTests
{
    private static readonly PolarWorld World = PolarWorld.Exploded;
    private static readonly List<Scan> Scans = Scan.Of(
        World.Sightings.Where(s => s.Observation.Origin.Source != "crosser"),
        Earth.Nominal
    );
    private static readonly Coverage Sky = new(Math.Sin(15 * Degree), 2500e3);

    [Theory, InlineData(2000, 1), InlineData(0, 1), InlineData(2000, 0.2), InlineData(2000, 5)]
    public void With_no_association_it_finds_the_centroid_and_the_width_from_any_start(int particles, double tooWide)
    {
        var filter = new GroupFilter(PolarWorld.Model with { Particles = particles });
        CloudShape start = CloudShape.Of(World.Origin("stage"));
        var wrong = new GroupState(start with { Extent = tooWide * tooWide * start.Extent });
        GroupState group = Scans.Aggregate(wrong, (sofar, scan) => filter.Update(sofar, scan, Sky, 1));
        CloudShape shape = group.Shape.At(World.End, PolarWorld.Model.Forces);
        var (mean, spread) = Algebra.Moments([
            .. World.Pieces("stage", World.End).Select(piece => shape.Unwrap(piece, World.End - World.Event)),
        ]);
        Assert.All(Enumerable.Range(0, 6), i =>
        {
            Assert.InRange((shape.Centroid.Mean[i] - mean[i]) / Math.Sqrt(spread[i, i]), -0.3, 0.3);
            Assert.InRange(Math.Sqrt(shape.Extent[i, i] / spread[i, i]), 0.7, 1.3);
        });
    }

    [Fact]
    public void Too_few_returns_or_only_clutter_or_a_view_of_its_edge_leave_the_group_as_it_was()
    {
        var (filter, group, draws) = (
            new GroupFilter(PolarWorld.Model),
            Cloud.Open(World.Origin("stage")).Group,
            new RandomStream(1)
        );
        Scan scan = Scans.Where(s => s.Time - World.Event < 900).MaxBy(s => s.Site.Elevation(s.MedianPosition()))!;
        Scan clutter = scan with
        {
            Echoes =
            [
                .. scan.Echoes.Select(echo =>
                    echo with
                    {
                        Position =
                            echo.Position + new Vector3d(draws.Within(6e5), draws.Within(6e5), draws.Within(6e5)),
                    }
                ),
            ],
        };
        Coverage near = Sky with { Distance = (scan.MedianPosition() - scan.Site.Position).Length - 100e3 };
        Assert.InRange(filter.Update(group, scan, Sky, 1).Returns, 0.9 * scan.Echoes.Length, 1.1 * scan.Echoes.Length);
        Assert.Equal(0, filter.Update(group, scan with { Echoes = scan.Echoes[..3] }, Sky, 1).Returns);
        Assert.Equal(0, filter.Update(group, clutter, Sky, 1).Returns);
        Assert.Equal(0, filter.Update(group, scan, near, 1).Returns);
    }

    [Fact]
    public void A_scan_that_sees_half_of_the_cloud_counts_the_other_half_too()
    {
        var filter = new GroupFilter(PolarWorld.Model);
        Scan scan = Scans.Where(s => s.Time - World.Event < 900).MaxBy(s => s.Site.Elevation(s.MedianPosition()))!;
        GroupState group = Scans
            .TakeWhile(earlier => earlier.Time < scan.Time)
            .Aggregate(Cloud.Open(World.Origin("stage")).Group, (sofar, next) => filter.Update(sofar, next, Sky, 1));
        Coverage half = Sky with { Distance = (scan.MedianPosition() - scan.Site.Position).Length };
        Scan cut = scan with { Echoes = scan.Echoes.RemoveAll(echo => echo.Distance > half.Distance) };
        GroupState after = filter.Update(group with { Weight = 0 }, cut, half, 1);
        Assert.InRange(after.Returns, 1.4 * cut.Echoes.Length, 2.8 * cut.Echoes.Length);
    }

    [Fact]
    public void Particles_give_the_conjugate_answer_however_surprising_the_evidence()
    {
        Matrix extent = Matrix.Diagonal(1, 2, 3, 4, 5, 6);
        Matrix scatter = Matrix.Diagonal(1.5, 2, 0.1, 400, 5, 1);
        var particles = ExtentParticles.Of(5001, 100);
        Assert.Equal(0, Ellipsoids.Frobenius(extent, particles.Update(extent, scatter, 0, new(1))), 1e-4);
        foreach (double share in (double[])[0.25, 0.99])
        {
            Matrix updated = particles.Update(extent, scatter, share, new(1));
            Assert.All(Enumerable.Range(0, 6), i =>
                Assert.Equal(1, updated[i, i] / double.Lerp(extent[i, i], scatter[i, i], share), 0.06)
            );
        }
    }

    [Fact]
    public void A_cloud_that_has_wrapped_the_earth_still_holds_its_members_and_not_the_next_plane()
    {
        CloudShape shape = CloudShape.Of(World.Origin("stage")).Coast(World.Event + 3 * Day);
        Assert.True(shape.Extent[5, 5] > Math.Tau * Math.Tau);
        Assert.InRange(
            shape.Samples().Average(member => shape.Measure(member.Position).Distance2 < 16 ? 1 : 0),
            0.9,
            1
        );
        State<Gcrf> centre = shape.Centre();
        Assert.True(
            shape.Measure(centre.Position.Length * centre.Position.Cross(centre.Velocity).Unit()).Distance2
                > MembershipGate.GateSquared
        );
    }

    [Theory, InlineData(40), InlineData(150)]
    public void The_published_elements_are_the_plain_ones_in_either_chart(double inclinationDeg)
    {
        State<Gcrf> parent = PolarWorld.Polar("", 30, 50, inclinationDeg).Orbit.ToState(World.Event);
        var (centroid, extent) = CloudShape.Of(new("", CloudKind.Breakup, parent, 100)).Published();
        Matrix plain = CloudShape
            .CartesianJacobian(default, parent)
            .Transform(Matrix.Diagonal(100, 100, 100, 100, 100, 100).Gram());
        Assert.Equal(Equinoctial.From(parent).Q, centroid[4], 1e-9);
        Assert.Equal(1, extent[3, 3] / plain[3, 3], 1e-3);
    }

    [Fact]
    public void The_loewner_ellipsoid_holds_every_point_and_is_no_larger_than_the_scaled_covariance() =>
        Gen.Double[-1, 1]
            .Array[3]
            .Array[12, 30]
            .Holds(
                points =>
                {
                    var (centre, extent) = Ellipsoids.Loewner(points);
                    Assert.All(points, point =>
                        Assert.InRange(extent.Cholesky().Length2(Matrix.Sum(point, -1, centre)), 0, 1 + 1e-9)
                    );
                    Assert.True(
                        extent.Cholesky().LogDiagonal(3)
                            <= Ellipsoids.ScaledCovariance(points).Extent.Cholesky().LogDiagonal(3) + 0.01
                    );
                },
                cases: 20
            );

    [Fact]
    public void As_published_the_extent_closes_on_a_part_of_the_cloud()
    {
        var (truth, random) = (new GroupExperiment(60), new Random(1));
        var filter = new PublishedFilter(new(GroupExperiment.Model, 2000));
        List<int> gated = [];
        CloudShape shape = PublishedFilter.Start(GroupExperiment.Parent);
        foreach (Scan scan in Scan.Of(truth.Sightings, Earth.Nominal))
        {
            (shape, Echo[] kept) = filter.Update(shape, scan, random);
            gated.Add(kept.Length);
        }

        Assert.True(gated[0] > 50 && gated[^1] < gated[0], string.Join(' ', gated));
    }
}
