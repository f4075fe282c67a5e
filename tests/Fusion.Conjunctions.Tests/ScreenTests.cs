using System.Numerics;
using CsCheck;
using static Fusion.Conjunctions.Tests.Samples;

namespace Fusion.Conjunctions.Tests;

public class ScreenTests
{
    private static readonly Screen Day = new(Start, Start + Constants.Day, 5000);

    [Theory, InlineData(2), InlineData(4), InlineData(8)]
    public void Lanes_place_element_sets_as_SGP4_does_and_fail_where_it_fails(int width)
    {
        Sgp4[] sets = [.. Crowd(width, 203).Select(set => new Sgp4(set)).Where(set => !set.IsDeepSpace)];
        var lanes = new Sgp4Lanes(sets, Start, width);
        float[][] axes = [.. Enumerable.Range(0, 3).Select(_ => new float[sets.Length + Sgp4Lanes.Padding])];
        int failures = 0;
        foreach (Epoch time in new[] { -1, 0, 0.3, 3, 30 }.Select(days => Start + days * Constants.Day))
        {
            lanes.Positions(time, Rotation.Identity, axes[0], axes[1], axes[2]);
            foreach (var (i, exact) in sets.Select(set => set.At(time)).Index())
            {
                var position = new Vector3d(axes[0][i], axes[1][i], axes[2][i]);
                Assert.Equal(exact is not null, position.IsFinite);
                failures += exact is null ? 1 : 0;

                // Single precision holds half a metre on each axis.
                Assert.True(exact is null || (position - exact.Value.Position).Length < 3);
            }
        }

        Assert.True(failures > 0);
    }

    [Fact]
    public void It_finds_what_brute_force_finds_in_random_catalogues()
    {
        List<Approach> all = [];
        Gen.Select(Gen.Int[0, 1_000_000], Gen.Double[50e3, 400e3], Gen.Double[7000, 11_000])
            .Holds(
                drawn =>
                {
                    var (seed, within, seconds) = drawn;
                    ScreenedObject[] objects = Objects(Crowd(seed, 120));
                    var screen = new Screen(Start, Start + seconds, within);
                    Approach[] found = [.. screen.Run(objects).Approaches.Where(IsFast)];
                    Approach[] expected = [.. BruteForce(objects, screen).Where(IsFast)];
                    Assert.Equal(expected.Select(Key).Order(), found.Select(Key).Order());
                    all.AddRange(found);
                },
                cases: 8
            );

        Assert.Contains(all, approach => approach.FirstState.Position.Length > 40e6);
        Assert.Contains(all, approach => Equinoctial.From(approach.FirstState).Eccentricity > 0.6);

        static bool IsFast(Approach approach) => approach.Speed > 2 * Approach.SlowSpeed;

        static string Key(Approach approach) =>
            $"{Encounter.PairOf(approach.First.Name, approach.Second.Name)} "
            + $"{approach.Time - Start:F0} {approach.Miss:F0}";
    }

    [Fact]
    public void A_planted_miss_of_any_geometry_is_found_just_inside_the_distance_and_not_just_outside() =>
        Gen.Select(
                Gen.Double[0, 0.7],
                Gen.Double[0.02, 3.1],
                Gen.Double[0, Math.Tau],
                Gen.Double[1, 3599],
                Gen.Double[0, Math.Tau]
            )
            .Holds(
                drawn =>
                {
                    var (e, angle, anomaly, seconds, side) = drawn;
                    State<Gcrf> there = Equinoctial
                        .FromKeplerian(6.8e6 / (1 - e), e, 1, 2, 3, anomaly)
                        .ToState(Start + seconds);
                    State<Gcrf> other = there.Crossing(angle, default);
                    var (u, w) = EncounterPlane.Perpendiculars((other.Velocity - there.Velocity).Unit());
                    other = other with { Position = other.Position + 4990 * (Math.Cos(side) * u + Math.Sin(side) * w) };
                    ScreenedObject[] pair = [Through("a", there), Through("b", other)];
                    var screen = new Screen(Start, Start + 3600, 5000);
                    Approach found = Assert.Single(screen.Run(pair).Approaches, IsPlanted);
                    Assert.Equal(4990, found.Miss, tolerance: 5);
                    Assert.DoesNotContain((screen with { Within = 4980 }).Run(pair).Approaches, IsPlanted);

                    bool IsPlanted(Approach approach) => Math.Abs(approach.Time - there.Epoch) < 1;
                },
                cases: 60
            );

    [Fact]
    public void Primaries_get_their_share_of_all_against_all_and_come_first()
    {
        ScreenedObject[] objects = Objects(Crowd(1, 160));
        var screen = new Screen(Start, Start + 10_000, 300e3);
        Predicate<ScreenedObject> isPrimary = body => body.Name is "5" or "16" or "17" or "150";
        ImmutableArray<Approach> some = (screen with { IsPrimary = isPrimary }).Run(objects).Approaches;
        Assert.NotEmpty(some);
        Assert.All(some, approach => Assert.True(isPrimary(approach.First)));
        Assert.Equal(
            screen.Run(objects).Approaches.Where(a => isPrimary(a.First) || isPrimary(a.Second)).Select(a => a.Time),
            some.Select(approach => approach.Time)
        );
    }

    [Fact]
    public void A_pair_that_stays_together_is_given_once_and_assumed_covariances_give_it_no_probability()
    {
        ElementSet station = Crowd(1, 8)[7];
        ElementSet follower = station with
        {
            MeanAnomaly = station.MeanAnomaly - 2e-4,
            Eccentricity = station.Eccentricity + 5e-5,
        };
        ImmutableArray<Approach> found = Day.Run(Objects([station, station, follower])).Approaches;
        Assert.Equal(3, found.Length);
        Assert.Equal(0, found.Min(approach => approach.Miss));
        Assert.All(found.Select(approach => Conjunction.Assess(approach)), conjunction =>
        {
            Assert.Null(conjunction.Probability);
            Assert.Contains("the pair is slow and stays together", conjunction.Caveats());
        });
    }

    [Fact]
    public void An_object_that_decays_is_named()
    {
        ElementSet[] sets = Crowd(1, 8);
        ScreenResult result = Day.Run(Objects([sets[7], sets[3] with { BStar = 0.5 }]));
        Assert.Equal(new Unscreened("1", "SGP4 has it decayed"), Assert.Single(result.Unscreened));
    }

    [Theory, InlineData(5), InlineData(-5)]
    public void An_approach_seconds_from_the_edge_of_an_ephemeris_is_found(double margin)
    {
        State<Gcrf> there = Low(Start + 3630);
        State<Gcrf> other = there.Crossing(2, new(300, 0, 0));
        IEnumerable<double> offsets = Enumerable
            .Range(0, 20)
            .Select(i => margin - Math.Sign(margin) * 60.0 * i)
            .Order();
        ScreenedObject table = ScreenedObject.FromEphemeris(
            offsets.Select(s => new Prior("b") { State = other.After(s) })
        );
        ScreenResult result = Day.Run([Through("a", there), table]);
        Assert.Equal(300, Assert.Single(result.Approaches).Miss, tolerance: 1);
        Assert.Equal("b", Assert.Single(result.Unscreened).Object);
        Assert.Contains("the covariance of b is assumed", Conjunction.Assess(result.Approaches[0]).Caveats());
    }

    [Fact]
    public void An_approach_just_after_a_large_burn_in_an_ephemeris_is_found()
    {
        State<Gcrf> there = Low(Start + 3665);
        State<Gcrf> afterBurn = there.Crossing(2, new(900, 0, 0)).After(-5);
        State<Gcrf> beforeBurn = afterBurn with { Velocity = afterBurn.Velocity + 400 * afterBurn.Position.Unit() };
        IEnumerable<State<Gcrf>> states =
        [
            .. Enumerable.Range(-8, 9).Select(i => beforeBurn.After(60 * i)),
            .. Enumerable.Range(0, 9).Select(i => afterBurn.After(60 * i)),
        ];
        ScreenedObject table = ScreenedObject.FromEphemeris(states.Select(state => new Prior("b") { State = state }));
        ScreenResult result = (Day with { Within = 1000 }).Run([Through("a", there), table]);
        Assert.Equal(900, Assert.Single(result.Approaches).Miss, tolerance: 1);
    }

    [Fact]
    public void A_path_is_the_same_whether_it_was_made_at_once_or_as_the_window_moved()
    {
        var prior = new Prior("a")
        {
            State = Low(Start),
            Covariance = Prior.Isotropic(1, 0.001),
            Ballistic = 0,
            Srp = 0,
        };
        var moved = new PropagatedObject(prior, prior.Start(Keplerian)!, Keplerian);
        var fresh = new PropagatedObject(prior, prior.Start(Keplerian)!, Keplerian);
        for (int hour = 0; hour <= 10; hour++)
        {
            moved.Cover(Start + 3600 * hour, Start + 3600 * (hour + 5));
        }

        // The memory of another path leaves no trace.
        Prior other = prior with { State = Low(Start + 500) };
        var former = new PropagatedObject(other, other.Start(Keplerian)!, Keplerian);
        former.Cover(Start, Start + 60_000);
        fresh.Succeed(former);
        fresh.Cover(Start + 36_000, Start + 54_000);
        Assert.Null(former.At(Start + 40_001));
        Assert.All([36_000, 40_001, 54_000], second =>
            Assert.Equal(fresh.At(Start + second), moved.At(Start + second))
        );
        Assert.InRange((fresh.At(Start + 40_001)!.Value.Position - Low(Start).After(40_001).Position).Length, 0, 2);
    }

    [Fact]
    public void Coarse_paths_are_near_the_integrators_and_the_same_together_as_alone()
    {
        var random = new Random(5);
        ForceModel forces = TrackingModel.Default.Forces with { Degree = 16, Order = 16, TidesAndRelativity = false };
        (Epoch Epoch, Body Body)[] starts = [.. Enumerable.Range(0, 30).Select(Draw)];
        IntegratedPath[] together = Array.ConvertAll(starts, start => Path(start, coarse: true));
        IntegratedPath.Cover(together, Day.From, Day.To);

        foreach (var (start, path) in starts.Zip(together))
        {
            IntegratedPath alone = Path(start, coarse: true);
            IntegratedPath exact = Path(start, coarse: false);
            IntegratedPath.Cover([alone], Day.From, Day.To);
            IntegratedPath.Cover([exact], Day.From, Day.To);
            Assert.Equal(alone.Table.States.ToArray(), path.Table.States.ToArray());
            Assert.Equal(exact.Reenters, path.Reenters);

            var nodes = new Vector3[720];
            path.Table.Positions(new(Day.From, 120, nodes.Length), nodes);
            foreach (var (i, node) in nodes.Index().Where(_ => !exact.Reenters))
            {
                // A node is the position, rounded to single precision.
                Vector3d position = path.Table.At(Day.From + 120 * i)!.Value.Position;
                Assert.All([0, 1, 2], axis =>
                    Assert.InRange(node[axis], (float)(position[axis] - 1e-3), (float)(position[axis] + 1e-3))
                );
                Assert.InRange((position - exact.Table.At(Day.From + 120 * i)!.Value.Position).Length, 0, 100);
            }
        }

        Assert.True(together[0].Reenters);

        IntegratedPath Path((Epoch Epoch, Body Body) start, bool coarse) =>
            new(forces, start.Epoch, start.Body) { IsCoarse = coarse };

        // The first is so light that it falls within one leg.
        (Epoch, Body) Draw(int i)
        {
            Epoch epoch = Day.From - 15_000 * random.NextDouble();
            double perigee = EarthRadius + (i == 0 ? 260e3 : 300e3 + 1500e3 * Math.Pow(random.NextDouble(), 2));
            double e = i == 0 ? 0 : 0.4 * Math.Pow(random.NextDouble(), 4);
            State<Gcrf> state = Equinoctial
                .FromKeplerian(perigee / (1 - e), e, 2 * random.NextDouble(), i, 2 * i, 3 * i)
                .ToState(epoch);
            var body = new Body(state.Position, state.Velocity, Ballistic: i == 0 ? 10 : 0.02, Srp: 0.02);
            return (epoch, body with { ExtraBallistic = 0.005, Thrust = new(0, i % 3 * 1e-5, 0) });
        }
    }

    [Theory, InlineData(380e3, 0.9), InlineData(550e3, 1.7), InlineData(800e3, 1.7), InlineData(1400e3, 1.2)]
    public void The_cheap_covariance_covers_the_full_forecast_of_a_well_tracked_object(
        double height,
        double inclination
    )
    {
        foreach (double anomaly in new[] { 0.0, 2, 4 })
        {
            var prior = new Prior("a")
            {
                State = Equinoctial
                    .FromKeplerian(EarthRadius + height, 0.001, inclination, anomaly, 0, anomaly)
                    .ToState(Start),
                Covariance = Prior.Isotropic(0.1, 1e-4),
                Ballistic = 0.02,
                BallisticSigma = 0.001,
                Srp = 0,
            };
            Belief belief = prior.Start(TrackingModel.Default)!;
            Hypothesis usual = belief.Hypotheses.First(h => h.Noise is { Gravity: 1, Drag: 0.12 }) with { Weight = 1 };
            var body = new PropagatedObject(
                prior,
                belief with
                {
                    Hypotheses = [usual],
                    Precision = 5,
                },
                TrackingModel.Default
            );
            body.Cover(Start, Day.To);
            ConjunctionObject bound = body.Describe(body.At(Day.To)!.Value);
            ConjunctionObject full = body.Refine(bound);
            Vector3d error =
                Rotation.OrbitFrame(full.State.Position, full.State.Velocity)
                * (bound.State.Position - full.State.Position);
            Assert.All([0, 1, 2], axis =>
                Assert.InRange(double.Hypot(error[axis] / 2, full.Sigmas[axis]), 0, bound.Sigmas[axis])
            );
        }
    }

    [Fact]
    public void The_estimate_is_near_the_count()
    {
        ScreenedObject[] objects = Objects(Crowd(2, 400));
        var screen = new Screen(Start, Start + 7200, 500e3);
        double ratio = screen.Estimate(objects, 1e9) / screen.Run(objects).Approaches.Length;
        Assert.InRange(ratio, 0.5, 2);
    }

    private static ScreenedObject[] Objects(ElementSet[] sets) =>
        [.. sets.Select((set, i) => ScreenedObject.FromElements($"{i}", set, Earth.Nominal))];

    /// <summary>
    /// Every pair at every 20 s, and bisection wherever the range rate turns. It shares no search code.
    /// </summary>
    private static IEnumerable<Approach> BruteForce(ScreenedObject[] objects, Screen screen)
    {
        int steps = (int)((screen.To - screen.From) / 20);
        Epoch[] times =
        [
            .. Enumerable.Range(0, steps + 1).Select(k => screen.From + (screen.To - screen.From) * k / steps),
        ];
        State<Gcrf>?[][] paths = [.. objects.Select(body => times.Select(body.At).ToArray())];
        return from i in Enumerable.Range(0, objects.Length)
            from j in Enumerable.Range(0, i)
            from k in Enumerable.Range(0, steps).Where(k => Turns(paths[i], paths[j], k))
            let approach = Bisect(objects[i], objects[j], times[k], times[k + 1])
            where approach.Miss <= screen.Within
            select approach;

        bool Turns(State<Gcrf>?[] a, State<Gcrf>?[] b, int k) =>
            (a[k]?.Position - b[k]?.Position)?.Length < screen.Within + 500e3
            && Rate(a[k], b[k]) < 0
            && Rate(a[k + 1], b[k + 1]) >= 0;

        static double? Rate(State<Gcrf>? a, State<Gcrf>? b) =>
            a is { } p && b is { } q ? (p.Position - q.Position).Dot(p.Velocity - q.Velocity) : null;

        static Approach Bisect(ScreenedObject a, ScreenedObject b, Epoch from, Epoch to)
        {
            while (to - from > 1e-6)
            {
                Epoch middle = from + (to - from) / 2;
                (from, to) = Rate(a.At(middle), b.At(middle)) < 0 ? (middle, to) : (from, middle);
            }

            return new(a, b, a.At(from)!.Value, b.At(from)!.Value);
        }
    }
}
