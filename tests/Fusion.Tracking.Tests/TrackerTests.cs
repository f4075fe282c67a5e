using CsCheck;

namespace Fusion.Tracking.Tests;

public class TrackerTests
{
    private static readonly World Quiet = new("hours = 36\n" + World.Radars + World.Target);

    [Fact]
    public void The_track_is_the_same_whatever_the_order_and_the_batches()
    {
        var world = new World(
            "hours = 30\n"
                + World.Radars
                + World.Target
                + "[manoeuvre A]\nafter_hours = 15\ndelta_v_m_s = 0, 1, 0\n[faults]\noutliers = 0.03\n"
        );
        Track whole = World.Follow(world.PriorOf(), world.Of());
        Gen.Select(Gen.Int, Gen.Int[17, 60], Gen.Bool)
            .Holds(
                given =>
                {
                    Sighting[][] batches = [.. world.Of().Chunk(given.Item2)];
                    new Random(given.Item1).Shuffle(batches.AsSpan(0, given.Item3 ? batches.Length : 0));
                    Track track = batches
                        .Select((batch, i) => (batch, i))
                        .Aggregate(new Track("A"), (so, next) =>
                            new Tracker(World.Model).Step(so, next.i == 1 ? [world.PriorOf()] : [], next.batch).Track
                        );
                    Assert.Equal(whole.Head.Belief!.Merged().Mean, track.Head.Belief!.Merged().Mean);
                    Assert.Equal(
                        whole.Passes.SelectMany(pass => pass.Residuals),
                        track.Passes.SelectMany(pass => pass.Residuals)
                    );
                },
                cases: 5
            );
    }

    [Fact]
    public void The_rehearsal_takes_the_way_of_an_ordinary_pass()
    {
        Track track = Rehearsal.Run();
        Assert.Equal((TrackStatus.Tracking, 0), (track.Head.Status, track.Count().SetAside));
        Assert.Empty(track.Events);
    }

    [Theory, InlineData(""), InlineData("[manoeuvre A]\nafter_hours = 15\ndelta_v_m_s = 0, 1, 0\n")]
    public void Hypotheses_come_out_of_their_packing_with_every_bit(string more)
    {
        var world = new World("hours = 30\n" + World.Radars + World.Target + more);
        Belief prior = world.PriorOf().Start(World.Model)!;
        Belief forecast = Forecast.Of(prior, World.Model, world.Of()[0].Time);
        Assert.Null(PackedHypotheses.Of(forecast.Hypotheses));

        Belief trimmed = forecast.Map(PackedHypotheses.Trimmed);
        Assert.Equal(1, trimmed.Merged().Sigma(Chart.Longitude) / forecast.Merged().Sigma(Chart.Longitude), 1e-6);
        foreach (Belief belief in new[] { trimmed, World.Follow(world.PriorOf(), world.Of()).Head.Belief! })
        {
            Assert.Equal(Numbers(belief.Hypotheses), Numbers(PackedHypotheses.Of(belief.Hypotheses)!.Unpack()));
        }

        static IEnumerable<double> Numbers(IEnumerable<Hypothesis> hypotheses) =>
            hypotheses.SelectMany(h => (double[])[h.Model, h.Weight, .. h.State.Mean, .. h.State.Root.Values]);
    }

    [Fact]
    public void A_repeat_is_counted_and_changes_nothing()
    {
        Track track = World.Follow(Quiet.PriorOf(), Quiet.Of());
        TrackStep again = new Tracker(World.Model).Step(
            track,
            [Quiet.PriorOf()],
            Quiet.Of()[..25].Select(s => s with { Observation = s.Observation with { Origin = new("other", 7) } })
        );
        Assert.Equal(25, again.Duplicates);
        Assert.Same(track.Head, again.Track.Head);
    }

    [Fact]
    public void A_late_pass_inside_the_kept_history_counts_as_on_time_and_an_older_one_is_refused()
    {
        var world = new World("hours = 100\npasses_per_day = 4\n" + World.Radars + World.Target);
        Sighting[] all = world.Of(),
            late = all[^40..^30];
        Track trimmed = Tracker.Forget(World.Follow(world.PriorOf(), all.Except(late)), 1.5 * Constants.Day);
        TrackStep step = new Tracker(World.Model).Step(trimmed, [], [.. late, all[0]]);
        Assert.Equal(all[0], Assert.Single(step.TooLate));
        Assert.Equal(
            World.Follow(world.PriorOf(), all).Head.Belief!.Merged().Mean,
            step.Track.Head.Belief!.Merged().Mean
        );
        Assert.Equal((all.Length, 0), step.Track.Count());
    }

    [Fact]
    public void One_gap_of_hours_and_many_of_minutes_grow_the_same_uncertainty()
    {
        Belief belief = World.Follow(Quiet.PriorOf(), Quiet.Of()).Head.Belief!;
        Belief once = Forecast.Of(belief, World.Model, belief.Epoch + 36000),
            often = Enumerable
                .Range(1, 60)
                .Aggregate(belief, (b, i) => Forecast.Of(b, World.Model, belief.Epoch + 600 * i));
        Assert.Equal(1, often.Merged().Sigma(Chart.Longitude) / once.Merged().Sigma(Chart.Longitude), 0.05);
    }

    [Fact]
    public void A_state_inside_the_span_uses_the_later_passes_too()
    {
        Track track = World.Follow(Quiet.PriorOf(), Quiet.Of());
        Epoch time = track.Passes[1].End + 1800;
        Track early = World.Follow(Quiet.PriorOf(), Quiet.Of().Where(s => s.Time < time));
        Assert.True(
            Ephemeris.Of(track, World.Model, [time])[0].OrbitFrameSigmas().Length
                < 0.3 * Ephemeris.Of(early, World.Model, [time])[0].OrbitFrameSigmas().Length
        );
        Assert.All((Epoch[])[time, track.Passes[0].Start - 60, track.Passes[4].Start + 20], at =>
            Assert.True(Quiet.Miss(track, at) is { Error: < 60, Sigmas2: < 21 })
        );
    }

    [Theory, InlineData(0.01), InlineData(179)]
    public void An_equatorial_orbit_is_tracked_in_either_direction(double inclination)
    {
        var world = new World(
            "hours = 12\n[radar Kourou]\nlat_deg = 5\nlon_deg = -52\n[object A]\n"
                + FormattableString.Invariant($"perigee_km = 900\ninclination_deg = {inclination}\n")
        );
        world.AssertHeld(World.Follow(world.PriorOf(), world.Of()), 300);
    }

    [Fact]
    public void A_station_s_biases_are_learnt()
    {
        var world = new World(
            "hours = 36\n"
                + World.Radars.Replace(
                    "points = 10",
                    "points = 10\nrange_bias_sigma_m = 300\nangle_bias_sigma_deg = 0.1\nrefraction = radio"
                )
                + World.Target
        );
        Track track = World.Follow(world.PriorOf(), world.Of());
        Assert.Equal(6, track.Head.Belief!.Biases.Length);
        world.AssertHeld(track, 150);
    }

    [Fact]
    public void With_both_stations_at_one_site_the_bistatic_range_is_twice_the_monostatic()
    {
        Sighting seen = Quiet.Of()[0];
        State<Gcrf> target = Quiet.PriorOf().State!.Value with { Epoch = seen.Time };
        View mono = new SignalPath(Earth.Nominal, seen.Time, seen.Receiver).See(target),
            bi = new SignalPath(Earth.Nominal, seen.Time, seen.Receiver, seen.Receiver).See(target);
        Assert.Equal((2 * mono.Range, 2 * mono.RangeRate), (bi.Range, bi.RangeRate));
    }

    [Fact]
    public void A_range_with_a_modulus_is_resolved_against_the_prediction() =>
        Quiet.AssertHeld(
            World.Follow(
                Quiet.PriorOf(),
                Quiet
                    .Of()
                    .Select(s =>
                        s with
                        {
                            Observation = s.Observation with
                            {
                                Range = s.Observation.Range % 200e3,
                                RangeModulus = 200e3,
                            },
                        }
                    )
            ),
            100
        );

    [Fact]
    public void An_object_that_comes_down_is_reported_as_decayed()
    {
        var (epoch, position, velocity) = Equinoctial
            .FromKeplerian(Constants.EarthRadius + 180e3, 0, 1, 0, 0, 0)
            .ToState(Quiet.Truth.Simulator.Stage.Start);
        Track track = World.Follow(new Prior("A") { State = new(epoch, position, velocity), Ballistic = 0.05 }, []);
        ImmutableArray<OrbitEstimate> states = Ephemeris.Of(
            track,
            World.Model,
            [epoch + 600, epoch + 10 * Constants.Day]
        );
        Assert.Equal([TrackStatus.Prior, TrackStatus.Decayed], states.Select(state => state.Status));
        Assert.InRange(Assert.Single(Ephemeris.Events(track, states)).Time - epoch, 3600, 2 * Constants.Day);
    }

    [Fact]
    public void An_object_unseen_for_months_is_lost()
    {
        Track track = World.Follow(Quiet.PriorOf(), Quiet.Of()[..10]);
        Assert.Equal(
            TrackStatus.Lost,
            Ephemeris.Of(track, World.Model, [track.Passes[0].End + 60 * Constants.Day])[0].Status
        );
    }

    [Fact]
    public void An_ephemeris_serves_as_observations()
    {
        Trajectory path = Quiet.Truth.Simulator.Observe(Quiet.Truth.Simulator.Objects[0]).Path;
        IEnumerable<Observation> fixes = Enumerable
            .Range(0, 9)
            .Select(i =>
                OrbitFix.Observe(
                    new("A") { State = path.At(Quiet.Truth.Simulator.Stage.Start + i * 14400) },
                    elementSet: false
                )!
            );
        Quiet.AssertHeld(World.Follow(null, fixes.Select(fix => new Sighting(fix, OrbitFix.Source))), 100);
    }
}
