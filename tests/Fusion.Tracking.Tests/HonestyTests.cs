using System.Globalization;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace Fusion.Tracking.Tests;

/// <summary>
/// Covariances are bounded from both sides over many objects, and a wrong one is said to be in doubt.
/// </summary>
public class HonestyTests
{
    /// <summary>The median of χ² with three degrees of freedom, and its 99th percentile.</summary>
    private const double Median3 = 2.366,
        Ellipsoid99 = 11.345;

    private static readonly Lazy<World[]> Crowds = new(() =>
        [
            .. Enumerable
                .Range(1, 4)
                .Select(seed => new World($"hours = 36\nseed = {seed}\n[objects]\ncount = 20\n{World.Radars}")),
        ]
    );

    [Theory, InlineData(true), InlineData(false)]
    public void Over_many_objects_and_seeds_the_covariance_is_neither_too_small_nor_too_wide(bool unscented)
    {
        TrackingModel model = World.Model with { Filter = unscented ? Filter.Unscented : Filter.Extended };
        var tracks = (
            from world in Crowds.Value
            from prior in world.Truth.Simulator.Priors
            let track = World.Follow(prior, world.Of(prior.Object), model)
            select (Track: track, world.Miss(track, model: model).Sigmas2)
        ).ToArray();

        // Over 80 objects, the sigmas' factor is known to about 7 %.
        Assert.InRange(Math.Sqrt(Median3 / tracks.Select(one => one.Sigmas2).Median()), 0.8, 1.35);
        Assert.InRange(tracks.Count(one => one.Sigmas2 > Ellipsoid99), 0, 4);
        RunQuality quality = tracks.Aggregate(RunQuality.None, (sum, one) => sum.With("", TrackQuality.Of(one.Track)));
        Assert.InRange(quality.Verdict, Honesty.Cautious, Honesty.Honest);
        Assert.Empty(quality.Doubts);
    }

    [Fact]
    public void Passes_that_keep_missing_widen_the_covariance_and_name_the_doubt_until_they_fit_again()
    {
        var world = new World("hours = 96\n" + World.Radars + World.Target);
        Epoch start = world.Truth.Simulator.Stage.Start;
        var draws = new RandomStream(1, "jitter");
        Dictionary<string, double> offsets = world.Truth.Passes.ToDictionary(
            pass => pass.Observations[0].Track,
            pass =>
                (pass.Start - start) / 3600 is > 24 and < 40
                    ? 0.15 * Constants.Degree * (draws.Chance(0.5) ? 1 : -1)
                    : 0
        );
        Sighting[] spoiled = [.. world.Of().Select(Spoil)];

        Track during = World.Follow(world.PriorOf(), spoiled.Where(seen => seen.Time < start + 40 * 3600));
        Assert.NotEmpty(TrackQuality.DoubtOf(during));
        Assert.InRange(Assert.Single(World.Events(during, TrackEvent.Doubtful)).Value!.Value, 2, 5);
        Belief belief = during.Head.Belief!;
        double plain = (belief with { Monitor = default }).Reported().Sigma(Chart.Longitude);
        Assert.InRange(belief.Reported().Sigma(Chart.Longitude) / plain, 2, 5.01);

        Track after = World.Follow(world.PriorOf(), spoiled);
        Assert.Single(World.Events(after, TrackEvent.DoubtEnd));
        world.AssertHeld(after, 100);

        Sighting Spoil(Sighting seen) =>
            seen with
            {
                Observation = seen.Observation with
                {
                    Elevation = seen.Observation.Elevation + offsets[seen.Observation.Track],
                },
            };
    }

    [Theory, InlineData(2e-6), InlineData(-2e-6), InlineData(2e-5), InlineData(-2e-5)]
    public void A_weak_thrust_is_followed_either_way(double acceleration)
    {
        const double Hours = 48;
        double total = acceleration * Hours * 3600;
        var world = new World(
            $"hours = 72\npasses_per_day = 6\n{World.Radars}{World.Target}"
                + Invariant($"[manoeuvre A]\nafter_hours = 24\nhours = {Hours}\ndelta_v_m_s = 0, {total}, 0")
        );
        Track track = World.Follow(world.PriorOf(), world.Of());

        Assert.Equal(TrackStatus.Manoeuvring, track.Head.Status);
        Assert.InRange(track.Head.Belief!.Merged().Mean[Chart.Thrust + 1] / acceleration, 0.7, 1.3);
        world.AssertHeld(track, 500);
    }

    [Fact]
    public void The_windows_of_small_geostationary_burns_hold_their_true_times_and_the_sigmas_their_sizes()
    {
        foreach (int seed in Enumerable.Range(1, 6))
        {
            double hours = 70 + 5 * seed;
            var world = new World(
                Invariant(
                    $"""
                    hours = 192
                    seed = {seed}
                    [telescope Tenerife]
                    [telescope Chile]
                    [object A]
                    perigee_km = 35786
                    inclination_deg = 0.05
                    anomaly_deg = 265
                    [manoeuvre A]
                    after_hours = {hours}
                    delta_v_m_s = 0, {(seed % 2 == 0 ? 0.05 : -0.05)}, 0
                    """
                )
            );
            Track track = World.Follow(world.PriorOf(), world.Of());

            TrackEvent burn = Assert.Single(World.Events(track, TrackEvent.Manoeuvre));
            Epoch when = world.Truth.Simulator.Stage.Start + 3600 * hours;
            Assert.True(burn.From <= when && when <= burn.To, $"seed {seed}: {burn.From} to {burn.To}");
            double sigma = double.Parse(burn.Detail.Split(" ± ")[1].Split(' ')[0], CultureInfo.InvariantCulture);
            Assert.True(Math.Abs(burn.Value!.Value - 0.05) < 3.5 * sigma && sigma < 0.1, burn.Detail);
        }
    }

    [Fact]
    public void A_storm_is_no_manoeuvre()
    {
        var world = new World(
            "hours = 60\npasses_per_day = 6\n[objects]\ncount = 10\naltitude_km = 350, 500\n"
                + $"[storm]\nafter_hours = 30\nfactor = 2.5\n{World.Radars}"
        );
        Assert.All(world.Truth.Simulator.Priors, prior =>
            Assert.Empty(World.Events(World.Follow(prior, world.Of(prior.Object)), TrackEvent.Manoeuvre))
        );
    }

    [Fact]
    public void A_short_pass_tests_the_six_elements_and_no_force()
    {
        var world = new World("hours = 12\n" + World.Radars + World.Target);
        Belief prior = world.PriorOf().Start(World.Model)!;
        Assert.Equal(6, PassUpdate.Run(World.Model, prior, Passes.Cut([.. world.Of()])[0])!.Fit.Update.Freedom);
    }

    [Fact]
    public void A_pass_that_gave_up_its_elevations_for_noise_does_not_lower_a_doubt()
    {
        var world = new World("hours = 24\n" + World.Radars + World.Target);
        ImmutableArray<Sighting> last = Passes.Cut([.. world.Of()])[^1];
        Belief before = World.Follow(world.PriorOf(), world.Of().SkipLast(last.Length)).Head.Belief!;
        var doubt = new InnovationMonitor(Sum: 5, Excess: 0, IsRaised: true);

        Assert.InRange(SumAfter(last), 0, doubt.Sum - 0.1);
        Assert.InRange(SumAfter([.. last.Select(Scattered)]), doubt.Sum, double.MaxValue);

        double SumAfter(ImmutableArray<Sighting> pass) =>
            doubt.After(InnovationMonitor.SurpriseOf(PassUpdate.Run(World.Model, before, pass)!), consistency: 1).Sum;

        static Sighting Scattered(Sighting seen, int i)
        {
            double? elevation = seen.Observation.Elevation + (i % 2 == 0 ? 12 : -12) * seen.Receiver.AngleSigma;
            return seen with { Observation = seen.Observation with { Elevation = elevation } };
        }
    }

    [Fact]
    public void A_dense_pass_with_a_systematic_error_is_used_and_does_not_spoil_the_orbit()
    {
        var world = new World("hours = 24\n" + World.Radars.Replace("points = 10", "points = 300") + World.Target);
        string last = world.Of()[^1].Observation.Track;
        Track track = World.Follow(world.PriorOf(), world.Of().Select(Tilt));

        Assert.Empty(World.Events(track, TrackEvent.PossibleManoeuvre));
        Assert.True(DensePass.IsDense(track.Passes[^1].Sightings));
        Assert.Equal(track.Passes[^1].Count, track.Passes[^1].CountUsed());
        world.AssertHeld(track, 60);

        Sighting Tilt(Sighting seen) =>
            seen.Observation.Track != last
                ? seen
                : seen with
                {
                    Observation = seen.Observation with
                    {
                        Elevation = seen.Observation.Elevation + seen.Receiver.AngleSigma / 2,
                    },
                };
    }

    [Fact]
    public void Passes_overturn_a_decay_that_was_only_forecast()
    {
        var world = new World(
            "hours = 120\n"
                + World.Radars
                + "[object A]\nperigee_km = 300\ninclination_deg = 80\nballistic_m2_kg = 0.005"
        );
        Epoch start = world.Truth.Simulator.Stage.Start;
        Prior heavy = world.PriorOf() with { Ballistic = 2, BallisticSigma = 0.1 };
        Track unseen = World.Follow(heavy, []);
        Assert.Equal(TrackStatus.Decayed, Ephemeris.Of(unseen, World.Model, [start + 72 * 3600])[0].Status);

        Track track = World.Follow(heavy, world.Of().Where(seen => seen.Time > start + 72 * 3600));

        Assert.Equal(TrackStatus.Tracking, track.Head.Status);
        world.AssertHeld(track, 3000);
    }
}
