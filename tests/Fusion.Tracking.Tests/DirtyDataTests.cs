using static System.FormattableString;

namespace Fusion.Tracking.Tests;

public class DirtyDataTests
{
    private const string Scene = "hours = 48\n" + World.Radars + World.Target;
    private static readonly World Quiet = new(Scene);

    [Theory, InlineData(0), InlineData(40), InlineData(45)]
    public void An_outlier_is_set_aside_alone_even_as_the_first_point(int index)
    {
        Sighting[] sightings = Quiet.Of();
        sightings[index] = sightings[index] with
        {
            Observation = sightings[index].Observation with { Range = sightings[index].Observation.Range + 900 },
        };
        Track track = World.Follow(Quiet.PriorOf(), sightings);
        var (pass, residual) = Assert.Single(
            track.Passes.SelectMany(p => p.Residuals.Where(r => !r.Used).Select(r => (p, r)))
        );
        Assert.Equal(
            (sightings[index], Quantity.Range, SetAsideReason.Outlier),
            (pass.Sightings[residual.Index], residual.Quantity, residual.Reason)
        );
        Assert.Equal(900, residual.Value, 60.0);
    }

    [
        Theory,
        InlineData(0, 0.05, 0),
        InlineData(0, -2, 0),
        InlineData(3, 0, 0),
        InlineData(0, 0, 1),
        InlineData(0, 0, -0.7),
        InlineData(0, 0, 10),
        InlineData(0, 30, 0),
        InlineData(0, 200, 100)
    ]
    public void A_manoeuvre_is_bracketed_sized_and_followed(double radial, double along, double cross)
    {
        var world = new World(
            Scene + Invariant($"[manoeuvre A]\nafter_hours = 24.4\ndelta_v_m_s = {radial}, {along}, {cross}\n")
        );
        Track track = World.Follow(world.PriorOf(), world.Of());
        TrackEvent burn = Assert.Single(World.Events(track, TrackEvent.Manoeuvre));
        Assert.InRange(
            24.4 * 3600,
            burn.From!.Value - world.Truth.Simulator.Stage.Start - 600,
            burn.To!.Value - world.Truth.Simulator.Stage.Start + 600
        );
        Assert.InRange(burn.Value!.Value / new Vector3d(radial, along, cross).Length, 0.6, 1.6);
        Assert.Equal((TrackStatus.Tracking, 0), (track.Head.Status, track.Count().SetAside));
        world.AssertHeld(track, 200);
    }

    [Fact]
    public void A_short_pass_after_a_manoeuvre_is_not_made_to_fit_by_giving_up_its_ranges_and_widening_its_angles()
    {
        (int Latitude, int Longitude)[] sites = [(65, 20), (35, 134), (-40, 170), (10, -85)];
        var world = new World(
            "hours = 24\nseed = 2\npasses_per_day = 6\n[objects]\ncount = 25\n[manoeuvres]\ncount = 25\n"
                + "delta_v_m_s = 1, 2\n"
                + string.Concat(
                    sites.Select(
                        (site, i) =>
                            Invariant(
                                $"[radar {(char)('A' + i)}]\nlat_deg = {site.Latitude}\nlon_deg = {site.Longitude}\n"
                            )
                    )
                )
        );
        Assert.All(world.Truth.Simulator.Priors, prior =>
            Assert.All(World.Follow(prior, world.Of(prior.Object)).Passes, pass =>
                Assert.All(pass.Residuals, residual =>
                    Assert.True(
                        residual.Used && residual.Sigma < 5 * pass.Sightings[residual.Index].Sigma(residual.Quantity)
                    )
                )
            )
        );
    }

    [Theory, InlineData(1), InlineData(15)]
    public void Low_thrust_is_reported_and_followed(double total)
    {
        var world = new World(
            Scene + Invariant($"[manoeuvre A]\nafter_hours = 20\nhours = 28\ndelta_v_m_s = 0, {total}, 0\n")
        );
        Track track = World.Follow(world.PriorOf(), world.Of());
        Assert.Contains(World.Events(track, TrackEvent.Manoeuvre), e => e.Detail.Contains("continuous thrust"));
        Assert.Equal(
            total / (28 * 3600),
            track.Head.Belief!.Merged().Mean[Chart.Thrust + 1],
            0.2 * total / (28 * 3600)
        );
        Assert.Equal((TrackStatus.Manoeuvring, 0), (track.Head.Status, track.Count().SetAside));
        world.AssertHeld(track, 3000);
    }

    [Theory, InlineData(0.02), InlineData(0.5), InlineData(6)]
    public void A_pass_of_a_neighbour_under_the_wrong_tag_is_not_a_manoeuvre(double degreesAhead)
    {
        var world = new World(
            Scene + World.Target.Replace("object A", "object B") + Invariant($"anomaly_deg = {degreesAhead}\n")
        );
        Sighting[] stray =
        [
            .. Passes.Cut(world.Of("B"))[8].Select(s => s with { Observation = s.Observation with { Object = "A" } }),
        ];
        Track track = World.Follow(
            world.PriorOf(),
            world.Of().Where(s => Math.Abs(s.Time - stray[0].Time) > 900).Concat(stray)
        );
        Assert.Empty(World.Events(track, TrackEvent.Manoeuvre));
        Assert.Equal(stray[0].Time, Assert.Single(World.Events(track, TrackEvent.BadPass)).From);
        world.AssertHeld(track, 100);
    }

    [Fact]
    public void An_overconfident_prior_recovers_and_says_so()
    {
        Prior prior = Quiet.PriorOf();
        prior = prior with
        {
            State = prior.State!.Value with { Velocity = prior.State.Value.Velocity + new Vector3d(2, -3, 4) },
            Covariance = Prior.Isotropic(1, 0.001),
        };
        Track track = World.Follow(prior, Quiet.Of());
        Assert.Single(World.Events(track, TrackEvent.PriorWidened));
        Assert.Empty(World.Events(track, TrackEvent.Manoeuvre));
        Quiet.AssertHeld(track, 100);
    }

    [Fact]
    public void A_prior_of_another_orbit_altogether_is_given_up()
    {
        Track track = World.Follow(
            Quiet.PriorOf() with
            {
                State = Equinoctial.FromKeplerian(8e6, 0.05, 0.5, 2, 0, 0).ToState(Quiet.Truth.Simulator.Stage.Start),
            },
            Quiet.Of()
        );
        Assert.Single(World.Events(track, TrackEvent.Reacquired));
        Quiet.AssertHeld(track, 100);
    }

    [Fact]
    public void With_no_prior_a_radar_pass_starts_a_tentative_track_that_the_next_confirms()
    {
        Assert.Equal(TrackStatus.Tentative, World.Follow(null, Quiet.Of()[..10]).Head.Status);
        Track track = World.Follow(null, Quiet.Of());
        Assert.Equal(track.Passes[1].End, Assert.Single(World.Events(track, TrackEvent.NewObject)).Time);
        Quiet.AssertHeld(track, 100);
    }

    [
        Theory,
        InlineData(35780, 35795, 2),
        InlineData(20100, 20260, 55),
        InlineData(1200, 1300, 70),
        InlineData(12000, 35000, 20)
    ]
    public void Angles_alone_start_an_orbit(int perigee, int apogee, int inclination)
    {
        var world = new World(
            "hours = 60\n[telescope Chile]\npoints = 10\ndwell_s = 600\n[telescope Tenerife]\n"
                + "points = 10\ndwell_s = 600\n"
                + $"[object A]\nperigee_km = {perigee}\napogee_km = {apogee}\n"
                + $"inclination_deg = {inclination}\nanomaly_deg = 270\n"
        );
        Track track = World.Follow(null, world.Of());
        Assert.Equal((TrackStatus.Tracking, 0), (track.Head.Status, track.Count().SetAside));
        Assert.Empty(World.Events(track, TrackEvent.Manoeuvre));
        world.AssertHeld(track, 5000);
    }

    [Fact]
    public void Range_and_Doppler_alone_are_kept_and_said_to_fix_no_orbit()
    {
        var world = new World("hours = 12\n[bistatic SRT]\n" + World.Target);
        Track track = World.Follow(null, world.Of());
        Assert.Null(track.Head.Belief);
        Assert.Equal(
            [SetAsideReason.NoOrbit],
            track.Passes.SelectMany(pass => pass.Residuals).Select(residual => residual.Reason).Distinct()
        );
    }
}
