using static Fusion.Tracking.Tests.Network;

namespace Fusion.Tracking.Tests;

public class BiasTests
{
    private static readonly Func<Observation, Observation> LongRanges = At("North", seen =>
        seen with
        {
            Range = seen.Range + 150,
        }
    );

    [Fact]
    public void Healthy_stations_change_no_bit_and_their_estimates_are_honest()
    {
        CalibratedRun run = Run();
        Assert.Empty(run.EverFound);
        Assert.Equal(0, run.Refits);
        Track calibrated = run.Tracks.Values.First();
        Track plain = World.Follow(calibrated.Prior, Network.World.Of(calibrated.Object));
        Assert.Equal(plain.Head.Belief!.Merged().Mean, calibrated.Head.Belief!.Merged().Mean);
        Assert.Equal(plain.Head.Belief!.Merged().Root.Values, calibrated.Head.Belief!.Merged().Root.Values);

        // The mean of 19 honest squares lies between these 998 times in 1,000.
        Assert.InRange(
            run.State.Stations.SelectMany(record => record.Estimates).Average(e => e.Bias.Against(0)),
            0.28,
            2.3
        );

        // Not even perfect orbits would give a bias better than the mean of the station's noise does.
        foreach (StationRecord record in run.State.Stations)
        {
            int count = Network.World.Truth.Observations.Count(seen => seen.Station == record.Name);
            Assert.All(record.Estimates.Where(estimate => estimate.Kind != BiasKind.Clock), estimate =>
                Assert.InRange(estimate.Bias.Sigma, 0.95 * estimate.Unit / Math.Sqrt(count), double.MaxValue)
            );
        }

        Assert.InRange(run["Mid"].Noise(BiasKind.Range)!.Value, 11, 19);
        Assert.Equal(StationHealth.Healthy, StationVerdict.Of(run["North"]).Health);
    }

    [Fact]
    public void A_range_bias_is_found_and_what_it_caused_is_withdrawn()
    {
        CalibratedRun run = Run(LongRanges);
        Assert.Matches(@"^North's ranges are 1\d\d ± \d m too long$", run.OnlyFinding("North").Event.Detail);
        Assert.InRange(run.Estimate("North", BiasKind.Range).Against(150), 0, 9);
        Assert.Equal(StationHealth.Corrected, StationVerdict.Of(run["North"]).Health);
        run.AssertMended();
    }

    [Fact]
    public void A_telescope_s_bias_is_suspected_on_three_passes()
    {
        CalibratedRun run = Run(
            At("Chile", seen => seen with { Declination = seen.Declination - 8 * Constants.Arcsecond })
        );
        Assert.Matches(
            "^Chile's declinations may be .*″ too low, but with so few objects",
            run.OnlyFinding("Chile").Event.Detail
        );
        Assert.InRange(run.Estimate("Chile", BiasKind.Declination).Against(-8 * Constants.Arcsecond), 0, 9);
    }

    [Theory, InlineData(-0.2, "ms early"), InlineData(18, "s late")]
    public void A_wrong_clock_is_found(double seconds, string words)
    {
        CalibratedRun run = Run(At("South", seen => seen with { Time = seen.Time + seconds }));
        Assert.EndsWith(words, run.OnlyFinding("South").Event.Detail, StringComparison.Ordinal);
        Assert.InRange(run.Estimate("South", BiasKind.Clock).Against(seconds), 0, 9);
        run.AssertMended();
    }

    [Fact]
    public void A_bias_that_begins_and_ends_is_dated_and_the_passes_before_it_are_left_alone()
    {
        Epoch onset = Start + 9 * 3600;
        Epoch repair = Start + 17 * 3600;
        CalibratedRun run = Run(seen => seen.Time > onset && seen.Time < repair ? LongRanges(seen) : seen);
        TrackEvent[] events = [.. run.State.Findings.Select(finding => finding.Event)];
        Assert.Equal(2, events.Length);
        Assert.True(events[0].From <= onset && onset <= events[0].To, $"{events[0]}");
        Assert.True(events[1].From <= repair && repair <= events[1].To, $"{events[1]}");
        Assert.Matches(@"^North's ranges were 1\d\d m too long from 07-26 \d\d:\d\d until 07-26", events[0].Detail);
        Assert.StartsWith("North's ranges are right again since 07-26 1", events[1].Detail, StringComparison.Ordinal);
        IEnumerable<Sighting> early = run
            .Tracks.Values.SelectMany(t => t.Passes)
            .SelectMany(p => p.Sightings)
            .Where(s => s.Time < onset);
        Assert.All(early, seen => Assert.Null(seen.Receiver.Declared));
        run.AssertMended();
    }

    [Fact]
    public void A_sigma_that_is_too_small_is_raised()
    {
        CalibratedRun run = Run(declare: Declaring("Mid", station => station with { RangeSigma = 5 }));
        Assert.Equal(StationFinding.Noise, run.OnlyFinding("Mid").Event.Kind);
        Assert.InRange(run["Mid"].Calibration.ToStation().RangeSigma!.Value, 11, 19);
    }

    [Fact]
    public void A_bias_that_was_declared_stays_and_is_reported_if_it_is_wrong()
    {
        CalibratedRun run = Run(declare: Declaring("North", station => station with { RangeBias = 90 }));
        Assert.Equal(90, run["North"].Calibration.ToStation().RangeBias);
        Assert.EndsWith("stays as declared", run.State.Findings.Single().Event.Detail, StringComparison.Ordinal);
        Assert.Equal(StationHealth.Faulty, StationVerdict.Of(run["North"]).Health);
    }

    [Fact]
    public void A_bias_that_was_declared_with_a_sigma_is_the_prior()
    {
        CalibratedRun run = Run(
            LongRanges,
            Declaring("North", station => station with { RangeBias = 120, RangeBiasSigma = 40 })
        );
        Assert.Empty(run.EverFound);
        BiasValue beyond = run.Estimate("North", BiasKind.Range);
        Assert.InRange(beyond.Against(30), 0, 9);
        Assert.InRange(beyond.Sigma, 1, 20);
    }

    [Fact]
    public void One_object_cannot_tell_a_bias_from_its_orbit_and_its_covariance_is_widened()
    {
        string name = Network
            .World.Truth.Observations.Where(seen => seen.Station == "North")
            .CountBy(seen => seen.Object)
            .MaxBy(n => n.Value)
            .Key;
        bool IsKept(Observation seen) => seen.Object == name && seen.Station is "North" or "South";
        CalibratedRun run = Run(
            At("North", seen => seen with { Elevation = seen.Elevation + 0.2 * Constants.Degree }),
            keep: IsKept
        );
        Assert.Contains(
            "cannot be told from the orbits",
            run.OnlyFinding("North").Event.Detail,
            StringComparison.Ordinal
        );
        Assert.Equal(StationHealth.Suspect, StationVerdict.Of(run["North"]).Health);
        Assert.Contains(new BiasKey("North", Quantity.Elevation), run.Tracks[name].Head.Belief!.Biases);
        Network.World.AssertHeld(run.Tracks[name], 1000);
    }

    [Theory, InlineData(10), InlineData(21)]
    public void A_lone_object_s_burn_is_not_laid_on_a_station(int afterHours)
    {
        var world = new World(
            $"{World.Radars}{World.Target}[manoeuvre A]\nafter_hours = {afterHours}\ndelta_v_m_s = 0, 0.03, 0\n"
                + "[prior]\nposition_sigma_m = 5\nvelocity_sigma_m_s = 0.005"
        );
        Simulator simulator = world.Truth.Simulator;
        Assert.Empty(
            new CalibratedRun(
                World.Model,
                simulator.Stations,
                simulator.Priors,
                [.. world.Truth.Observations]
            ).EverFound
        );
    }

    [Fact]
    public void A_station_with_no_pass_or_one_pass_gets_no_all_clear()
    {
        string track = Network.World.Truth.Observations.First(seen => seen.Station == "Chile").Track;
        CalibratedRun run = Run(keep: seen => seen.Track == track);
        Assert.All(run.State.Stations, record =>
            Assert.Equal(StationHealth.Untested, StationVerdict.Of(record).Health)
        );
    }

    [Fact]
    public void An_object_with_a_precise_ephemeris_pins_a_bias_from_one_pass()
    {
        Simulator simulator = Network.World.Truth.Simulator;
        SimulatedPass pass = Network.World.Truth.Passes.First(one =>
            one.Sensor.Station.Name == "North" && one.Start > Start + 3600
        );
        Trajectory path = simulator.Observe(pass.Body).Path;
        IEnumerable<Observation> fixes = Enumerable
            .Range(1, 4)
            .Select(i => path.At(pass.Start - 600.0 * i)!.Value)
            .Select(state => new Observation(state.Epoch, OrbitFix.Source.Name, pass.Body.Name)
            {
                Orbit = new(state.Position, state.Velocity, 1),
            });
        var run = new CalibratedRun(
            World.Model,
            [pass.Sensor.Station, OrbitFix.Source],
            [Network.World.PriorOf(pass.Body.Name)],
            [.. fixes.Concat(pass.Observations.Select(LongRanges)).OrderBy(seen => seen.Time)]
        );
        Assert.Equal(StationFinding.Bias, run.OnlyFinding("North").Event.Kind);
        BiasValue found = run.Estimate("North", BiasKind.Range);
        Assert.InRange(found.Against(150), 0, 9);
        Assert.InRange(found.Sigma, 4, 12);
    }

    [Fact]
    public void A_bistatic_pair_s_bias_is_laid_on_its_receiver()
    {
        var world = new World(
            """
            hours = 30
            [objects]
            count = 12
            altitude_km = 600, 900
            inclination_deg = 50, 100
            [bistatic SRT]
            points = 8
            [miscalibration SRT]
            range_m = 400
            [radar North]
            lat_deg = 65
            lon_deg = 20
            """
        );
        Simulator simulator = world.Truth.Simulator;
        var run = new CalibratedRun(
            World.Model,
            simulator.Stations,
            simulator.Priors,
            [.. world.Truth.Observations],
            cycle: 1e6
        );
        Assert.StartsWith("SRT's ranges are", run.OnlyFinding("SRT").Event.Detail, StringComparison.Ordinal);
        Assert.InRange(run.Estimate("SRT", BiasKind.Range).Against(400), 0, 9);
    }
}
