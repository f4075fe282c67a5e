using Fusion.Astrodynamics;
using MathNet.Numerics.Distributions;
using Xunit.Abstractions;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Population.Tests;

public class MonteCarloTests(ITestOutputHelper output)
{
    [Theory, InlineData(Species.Derelict, 1), InlineData(Species.Active, 0.5)]
    public void Collisions_in_a_uniform_shell_follow_the_kinetic_formula(Species species, double unavoided)
    {
        const int count = 10_000,
            years = 20;
        const double radius = 8;
        var (shell, random) = (new Shells(800e3, 1000e3, 1), new Random(1));
        Resident[] gas =
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => new Resident(
                    species,
                    Math.Cbrt(
                        double.Lerp(Math.Pow(shell.Radius(0), 3), Math.Pow(shell.Radius(1), 3), (i + 0.5) / count)
                    ),
                    0,
                    Math.Acos(2 * random.NextDouble() - 1)
                )
                {
                    Radius = radius,
                    Ballistic = 0,
                    Launched = 2030,
                }),
        ];
        var run = new MonteCarloRun(
            new()
            {
                Shells = shell,
                FragmentSize = 100,
                Lifetime = 1000,
                MutualAvoidance = 0.5,
            },
            gas,
            2030,
            seed: 1
        );
        while (run.Year < 2030 + years)
        {
            run.AdvanceYear();
        }

        // Directions are even in the local horizontal plane, so the mean relative speed is 4v/π. Each collision takes
        // two objects away.
        double speed = 4 / Math.PI * gas.Average(o => Math.Sqrt(EarthMu / o.SemiMajorAxis));
        double undepleted =
                unavoided
                * count
                * count
                / 2
                * Math.PI
                * 4
                * radius
                * radius
                * speed
                / shell.Volume(0)
                * years
                * PopulationScenario.Year,
            kinetic = undepleted / (1 + 2 * undepleted / count);
        output.WriteLine($"kinetic {kinetic:F1}, expected {run.ExpectedCollisions:F1}, drawn {run.Collisions}");

        // Cubes that straddle the shell's faces lose about 1 %, and the sample of meetings is good to 1 %.
        Assert.Equal(1, run.ExpectedCollisions / kinetic, tolerance: 0.04);
        Assert.Equal(kinetic, run.Collisions, tolerance: 3 * Math.Sqrt(kinetic));
    }

    [Theory, InlineData(400e3, 0.0, 0.02), InlineData(350e3, 0.02, 0.05), InlineData(250e3, 0.15, 0.05)]
    public void Decay_agrees_with_the_numerical_propagator(double perigee, double e, double ballistic)
    {
        // A polar orbit, to which the air's turning adds next to nothing.
        var start = Epoch.Parse("2030-01-01");
        double a = (EarthRadius + perigee) / (1 - e),
            seconds = 30 * Day,
            averagedA = a,
            averagedE = e;
        State<Gcrf> state = Equinoctial.FromKeplerian(a, e, 90 * Degree, 0, 0, Math.PI).ToState(start);
        var forces = new ForceModel(Earth.Nominal, GravityField.Egm96, new SphericalAir())
        {
            Degree = 0,
            Order = 0,
            SunAndMoon = false,
        };
        var flown = Equinoctial.From(
            Flight.Propagate(forces, start, new(state.Position, state.Velocity, ballistic), start + seconds)!.Value
        );
        var decay = new OrbitDecay();
        decay.Use(AirProfile.Exponential);
        Assert.True(decay.Advance(ref averagedA, ref averagedE, ballistic, seconds, 200e3));
        output.WriteLine($"flown {a - flown.SemiMajorAxis:F0} m, averaged {a - averagedA:F0} m");
        Assert.Equal(1, (a - averagedA) / (a - flown.SemiMajorAxis), tolerance: 0.01);
        Assert.Equal(flown.Eccentricity, averagedE, tolerance: 0.02 * Math.Abs(e - flown.Eccentricity) + 2e-5);
    }

    [Fact]
    public void Eccentric_orbits_meet_as_often_as_their_time_at_each_height_says()
    {
        // An ellipse spends the share (1/π) r / (a √((r − q)(Q − r))) of its time in each metre of radius.
        var (shell, random) = (new Shells(800e3, 400e3, 1), new Random(2));
        const int count = 5000;
        const double a = 10_000e3,
            e = 0.33;
        Orbiter[] objects =
        [
            .. Enumerable
                .Range(0, 2 * count)
                .Select(i => new Orbiter
                {
                    A = i < count ? shell.Radius(0) + shell.Thickness * i / count : a,
                    E = i < count ? 0 : e,
                    CosInclination = 2 * random.NextDouble() - 1,
                    Node = Math.Tau * random.NextDouble(),
                    Perigee = Math.Tau * random.NextDouble(),
                }),
        ];
        var (cubes, meetings, weight) = (new CubeSampler(), new List<Meeting>(), 0.0);
        cubes.Load(objects);
        for (int sample = 0; sample < 2000; sample++)
        {
            cubes.Sample(0, (uint)random.Next(), meetings);
            weight +=
                meetings
                    .Where(meeting => meeting.First < count && meeting.Second >= count)
                    .Sum(meeting => meeting.Weight) / 2000;
        }

        double density = objects[..count]
            .Average(o =>
                o.A / (Math.PI * a * Math.Sqrt((o.A - a * (1 - e)) * (a * (1 + e) - o.A))) / (4 * Math.PI * o.A * o.A)
            );
        Assert.Equal(1, weight / (density * count * count * Math.Pow(CubeSampler.Side, 3)), tolerance: 0.05);
    }

    [Fact]
    public void Launches_and_retirements_reach_their_balance()
    {
        var shell = new Shells(1500e3, 50e3, 1);
        var scenario = new PopulationScenario
        {
            Shells = shell,
            Launches = Launches.Steady(shell, [400]),
            Disposal = 0.75,
            Satellite = new(100, 0.001, 0),
        };
        Counts end = Ensemble.Simulate(scenario, [], new(2030, 15, 4) { SamplesPerMonth = 1 }).Tallies()[^1].Mean;
        Assert.Equal(400 * 5, end[0, Species.Active], tolerance: 80);
        Assert.Equal(400 * 10 * 0.25, end[0, Species.Derelict], tolerance: 60);
    }

    [Fact]
    public void A_seed_gives_the_same_runs_on_any_number_of_threads_and_collisions_leave_debris()
    {
        Resident[] crowd =
        [
            .. MadeUpPopulation
                .Draw(600)
                .Where(o => o.Species == Species.Derelict)
                .Select(o => o with { Radius = 150, Ballistic = 0 }),
        ];
        double[] Run(int seed, int threads) =>
            [
                .. Ensemble
                    .Simulate(new() { FragmentSize = 0.5 }, crowd, new(2030, 3, 4, seed) { Threads = threads })
                    .Runs.Select(run => run[^1].Total(Species.Debris)),
            ];
        Assert.Equal(Run(1, 1), Run(1, 3));
        Assert.NotEqual(Run(1, 1), Run(2, 1));
        Assert.True(Run(1, 1).Sum() > 50);
    }

    [Fact]
    public void The_fit_index_finds_the_distribution_that_was_drawn()
    {
        var random = new Random(1);
        FitIndex Of(Func<double> draw) => FitIndex.Of([.. Enumerable.Range(0, 20_000).Select(_ => draw())])!.Value;
        FitIndex gamma = Of(() => Gamma.Sample(random, 3, 0.01)),
            normal = Of(() => Normal.Sample(random, 1000, 200));
        FitIndex rician = Of(() => double.Hypot(Normal.Sample(random, 100, 100), Normal.Sample(random, 0, 100)));
        Assert.True(gamma.Gamma < Math.Min(gamma.Gaussian, gamma.Rician));
        Assert.True(normal.Gaussian < normal.Gamma);
        Assert.True(rician.Rician < Math.Min(rician.Gaussian, rician.Gamma));
        Assert.Null(FitIndex.Of([3, 3, 3]));
    }

    [Fact]
    public void The_mean_semi_major_axis_stays_put_while_J2_swings_the_osculating_one()
    {
        var start = Epoch.Parse("2030-01-01");
        State<Gcrf> state = Equinoctial.FromKeplerian(7000e3, 0.01, 98 * Degree, 1, 2, 3).ToState(start);
        var forces = new ForceModel(Earth.Nominal, GravityField.Egm96, new SphericalAir())
        {
            Degree = 2,
            Order = 0,
            SunAndMoon = false,
        };
        State<Gcrf>[] path =
        [
            .. Enumerable
                .Range(1, 12)
                .Select(i =>
                    Flight.Propagate(forces, start, new(state.Position, state.Velocity), start + 500 * i)!.Value
                ),
        ];
        double[] osculating = [.. path.Select(point => Equinoctial.From(point).SemiMajorAxis)],
            mean = [.. path.Select(point => Resident.At(Species.Debris, point).SemiMajorAxis)];
        Assert.InRange(osculating.Max() - osculating.Min(), 15e3, 20e3);
        Assert.InRange(mean.Max() - mean.Min(), 0, 200);
    }

    private sealed class SphericalAir : IAtmosphere
    {
        public Air At(Epoch epoch, Geodetic place)
        {
            double height = place.ToItrf().Length - EarthRadius,
                log = Math.Log(AirProfile.Exponential.Density(height));
            return new(log, Math.Log(AirProfile.Exponential.Density(height + 1)) - log);
        }
    }
}
