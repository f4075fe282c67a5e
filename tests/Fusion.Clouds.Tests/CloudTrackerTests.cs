namespace Fusion.Clouds.Tests;

public class CloudTrackerTests
{
    private static readonly PolarWorld World = PolarWorld.Exploded;
    private static readonly CloudTracker Tracker = new(PolarWorld.Model);
    private static readonly WatchStep Watched = World.Watch(World.Sightings, new CloudNotice("stage", World.Event));
    private static readonly CloudStep Whole = Tracker.Step(Cloud.Open(Watched.State.Clouds[0]), Watched.Offered, []);

    [Fact]
    public void Each_fragment_is_handed_over_once_with_its_own_returns() => AssertHandedOver(World, "stage", Whole);

    [Fact]
    public void Every_return_is_accounted_for() =>
        Assert.Equal(
            World.Sightings.Length,
            Watched.Passed.Length
                + Whole.Left.Length
                + Whole.Cloud.Unassociated
                + Whole.HandOvers.Sum(given => given.Sightings.Count)
        );

    [Fact]
    public void The_members_orbits_give_the_centroid_and_the_extent()
    {
        CloudEstimate estimate = Whole.Cloud.At(World.End, PolarWorld.Model.Forces);
        State<Gcrf>[] pieces = World.Pieces("stage", World.End);
        var (mean, spread) = Algebra.Moments([
            .. pieces.Select(piece => estimate.Shape.Unwrap(piece, World.End - World.Event)),
        ]);
        Assert.InRange(estimate.Fragments, pieces.Length - 1, pieces.Length + 1);
        Assert.All(Enumerable.Range(0, 6), i =>
            Assert.Equal(0, (estimate.Shape.Centroid.Mean[i] - mean[i]) / Math.Sqrt(spread[i, i]), 0.1)
        );
        Assert.All(Enumerable.Range(0, 6), i =>
            Assert.Equal(1, Math.Sqrt(estimate.Shape.Extent[i, i] / spread[i, i]), 0.1)
        );
    }

    [Fact]
    public void How_the_scans_are_cut_into_cycles_changes_no_bit()
    {
        Cloud cloud = Watched
            .Offered.GroupBy(s => (int)((s.Time - World.Event) / 130))
            .Aggregate(Cloud.Open(Whole.Cloud.Origin), (sofar, part) => Tracker.Step(sofar, [.. part], []).Cloud);
        Assert.Equal(Whole.Cloud.Now.Members.ToArray(), cloud.Now.Members.ToArray());
        Assert.Equal(Whole.Cloud.Group.Shape.Extent.Values, cloud.Group.Shape.Extent.Values);
        Assert.Equal(Whole.Cloud.Unassociated, cloud.Unassociated);
    }

    [Fact]
    public void A_cloud_that_is_never_seen_whole_is_carried_on_from_hour_to_hour()
    {
        string[] few =
        [
            .. Watched.Offered.Select(s => s.Observation.Origin.Source).Distinct().Take(GroupFilter.FewestReturns - 1),
        ];
        Cloud opened = Cloud.Open(Whole.Cloud.Origin),
            cloud =
                Tracker
                    .Step(opened, [.. Watched.Offered.Where(s => few.Contains(s.Observation.Origin.Source))], [])
                    .Cloud;
        Assert.Equal(0, cloud.Group.Returns);
        Assert.InRange(cloud.Time - cloud.Group.Shape.Epoch, 0, 600);
        Matrix flown = opened.Group.Shape.At(cloud.Group.Shape.Epoch, PolarWorld.Model.Forces).Extent;
        Assert.All(Enumerable.Range(0, 6), i => Assert.Equal(1, cloud.Group.Shape.Extent[i, i] / flown[i, i], 1e-3));
    }

    [Fact]
    public void Returns_that_come_twice_start_no_second_fragment()
    {
        CloudStep doubled = Tracker.Step(
                Cloud.Open(Whole.Cloud.Origin),
                [.. Watched.Offered.Concat(Watched.Offered).Order()],
                []
            ),
            again = Tracker.Step(Whole.Cloud, Watched.Offered, []);
        Assert.Equal(Whole.Cloud.Now.Members.ToArray(), doubled.Cloud.Now.Members.ToArray());
        Assert.Equal(Whole.Cloud.Now.Members.ToArray(), again.Cloud.Now.Members.ToArray());
        Assert.InRange(doubled.Cloud.Duplicates, 0.9 * Watched.Offered.Length, Watched.Offered.Length);
    }

    [Fact]
    public void A_catalogued_object_that_crosses_the_cloud_keeps_its_returns()
    {
        Assert.All(Watched.Passed, sighting => Assert.Equal("crosser", sighting.Observation.Origin.Source));
        Assert.InRange(
            Watched.Passed.Length,
            0.85 * World.Sightings.Count(s => s.Observation.Origin.Source == "crosser" && s.Time > World.Event),
            int.MaxValue
        );
    }

    [Theory, InlineData(0, 10), InlineData(3600, 30)]
    public void With_no_notice_the_parent_and_the_time_are_found_from_either_pass(double from, double tolerance)
    {
        CloudOrigin found = Assert.Single(
            World.Watch(World.Sightings.Where(s => s.Time - World.Event > from)).State.Clouds
        );
        Assert.Equal(("stage", true), (found.Parent, found.Detected));
        Assert.Equal(0, found.Time - World.Event, tolerance);
        Assert.True(found.Date!.From <= World.Event && World.Event <= found.Date.To);
    }

    [Fact]
    public void A_date_that_was_a_revolution_off_is_mended_by_the_members_orbits()
    {
        var guess = new BreakupDate(World.Event - 6050, From: null, To: World.Event + 120);
        Cloud cloud = Whole.Cloud with { Origin = Whole.Cloud.Origin with { Date = guess } };
        BreakupDate date = cloud.Date(PolarWorld.Model.Forces)!;
        Assert.True(date.IsSharp);
        Assert.True(date.From <= World.Event && World.Event <= date.To);
    }

    [Fact]
    public void A_second_breakup_inside_the_first_cloud_is_found_and_a_whole_neighbour_is_not_blamed()
    {
        var world = new PolarWorld(
            PolarWorld.Polar("a", 0),
            PolarWorld.Explosion("a"),
            PolarWorld.Polar("b", 0, 53),
            PolarWorld.Explosion("b") with
            {
                After = 1500,
            },
            PolarWorld.Polar("whole", 0, 48.5)
        );
        ImmutableArray<CloudOrigin> found = world.Watch(world.Sightings).State.Clouds;
        Assert.Equal(["a", "b"], found.Select(cloud => cloud.Parent));
        Assert.Equal(1500, found[1].Time - world.Simulator.Stage.Start, 30.0);
    }

    [Fact]
    public void A_tracking_radars_passes_open_the_cloud_too()
    {
        IEnumerable<Sighting> passes = World
            .Sightings.Where(s => s.Time - World.Event < 3600)
            .GroupBy(s => s.Observation.Origin.Source)
            .SelectMany(pass =>
                pass.DistinctBy(s => s.Time)
                    .Select(s => s with { Observation = s.Observation with { Track = pass.Key } })
            );
        CloudOrigin found = Assert.Single(World.Watch(passes.Order()).State.Clouds);
        Assert.Equal("stage", found.Parent);
        Assert.Equal(0, found.Time - World.Event, 60.0);
    }

    [Fact]
    public void A_cloud_first_seen_two_hours_on_is_handed_over_too() =>
        AssertHandedOver(
            World,
            "stage",
            Tracker.Step(
                Cloud.Open(Whole.Cloud.Origin),
                [.. Watched.Offered.Where(s => s.Time - World.Event > 3600)],
                []
            ),
            least: 0.8
        );

    [Fact]
    public void A_train_of_catalogued_satellites_opens_no_cloud_and_one_of_strangers_is_no_breakup()
    {
        var (known, unknown) = (Rideshare(catalogued: true), Rideshare());
        Assert.Empty(known.Watch(known.Sightings).State.Clouds);
        Assert.Equal(CloudKind.Deployment, Assert.Single(unknown.Watch(unknown.Sightings).State.Clouds).Kind);
    }

    [Fact]
    public void A_notice_for_an_unknown_parent_is_refused_by_name()
    {
        WatchStep step = World.Watch([], new CloudNotice("nobody", World.Event));
        Assert.Empty(step.State.Clouds);
        Assert.Contains("\"nobody\" is unknown", Assert.Single(step.Refused).Reason);
    }

    [Fact]
    public void A_deployment_is_followed_as_a_group_and_then_object_by_object()
    {
        PolarWorld world = Rideshare();
        WatchStep watched = world.Watch(world.Sightings, new CloudNotice("carrier", world.Event, CloudKind.Deployment));
        CloudStep step = Tracker.Step(Cloud.Open(watched.State.Clouds[0]), watched.Offered, []);
        Assert.True(step.Cloud.Group.Returns > 10);
        AssertHandedOver(world, "carrier", step);
    }

    [Fact]
    public void Two_clouds_that_cross_keep_their_own_fragments()
    {
        var world = new PolarWorld(
            PolarWorld.Polar("a", 0),
            PolarWorld.Explosion("a"),
            PolarWorld.Polar("b", 80),
            PolarWorld.Explosion("b")
        );
        CloudStep first = Tracker.Step(Cloud.Open(world.Origin("a")), world.Sightings, [world.Origin("b")]);
        AssertHandedOver(world, "a", first);
        AssertHandedOver(world, "b", Tracker.Step(Cloud.Open(world.Origin("b")), first.Left, []));
    }

    [Fact]
    public void Two_clouds_in_one_plane_hand_no_fragment_over_twice()
    {
        var world = new PolarWorld(
            PolarWorld.Polar("a", 0),
            PolarWorld.Explosion("a"),
            PolarWorld.Polar("b", 0, 58),
            PolarWorld.Explosion("b")
        );
        CloudStep first = Tracker.Step(Cloud.Open(world.Origin("a")), world.Sightings, [world.Origin("b")]);
        AssertHandedOver(world, "a", first, least: 0.9);
        AssertHandedOver(world, "b", Tracker.Step(Cloud.Open(world.Origin("b")), first.Left, []), least: 0.9);
    }

    [Fact]
    public void The_next_window_points_at_the_fragments_and_the_crosser_crosses()
    {
        CloudEstimate estimate = Whole.Cloud.At(World.Event + 3000, PolarWorld.Model.Forces);
        CloudWindow window = Assert.Single(
            CloudProducts.Windows(estimate, [PolarWorld.Radar.Station], 4300, PolarWorld.Model.Forces)
        );
        Site site = Site.Of(PolarWorld.Radar.Station, Earth.Nominal.At(window.Best));
        Vector3d aim =
            site.Position
            + window.Range * site.ToLocal.Undo(Vector3d.FromSpherical(Math.PI / 2 - window.Azimuth, window.Elevation));
        Assert.InRange(World.Pieces("stage", window.Best).Min(piece => (piece.Position - aim).Length), 0, 5000);

        // The two orbits meet over the pole at the same time, 70 degrees apart.
        State<Gcrf> crosser = World
            .Histories.Single(history => history.Body.Name == "crosser")
            .Path.At(estimate.Shape.Epoch)!
            .Value;
        Crossing last = CloudProducts.Crossings(
            estimate,
            new(crosser.Position, crosser.Velocity),
            4300,
            PolarWorld.Model.Forces
        )[^1];
        Assert.Equal(
            Equinoctial.From(crosser).Period * (1 + 40.0 / 360),
            last.Deepest - World.Simulator.Stage.Start,
            60.0
        );
        Assert.Equal(2 * 7450 * Math.Sin(35 * Degree), last.Speed, 200.0);
    }

    private static PolarWorld Rideshare(bool catalogued = false) =>
        new([
            PolarWorld.Polar("carrier", 0),
            .. Enumerable
                .Range(1, 24)
                .Select(i =>
                    PolarWorld.Polar($"carrier {i}", 0.003 * (i % 5), 50 + 0.21 * (i - 12.5), 90 + 0.004 * (i % 7))
                )
                .Select(member => member with { Body = member.Body with { Catalogued = catalogued } }),
        ]);

    private static void AssertHandedOver(PolarWorld world, string parent, CloudStep step, double least = 0.93)
    {
        var owners = step
            .HandOvers.Select(given =>
                given.Sightings.CountBy(s => s.Observation.Origin.Source).MaxBy(count => count.Value)
            )
            .ToArray();
        Assert.All(step.HandOvers, given => Assert.NotNull(given.Prior));
        Assert.All(owners, owner => Assert.StartsWith(parent + " ", owner.Key));
        Assert.Distinct(owners.Select(owner => owner.Key));
        Assert.InRange(owners.Length, least * world.Pieces(parent, world.End).Length, int.MaxValue);
        Assert.InRange(
            owners.Sum(owner => owner.Value),
            0.99 * step.HandOvers.Sum(given => given.Sightings.Count),
            int.MaxValue
        );
    }
}
