namespace Fusion.Simulation.Tests;

public sealed class SimulatorTests
{
    [Fact]
    public void The_true_path_between_its_knots_is_the_integrators_to_centimetres()
    {
        var simulator = new Simulator(Watching(Radar, objects: 1, sgp4: false) with { Duration = 6000 });
        SimulatedObject body = simulator.Objects[0];
        Trajectory path = simulator.Observe(body).Path;
        foreach (Epoch time in new[] { 31.4, 1234.5, 5970 }.Select(seconds => simulator.Stage.Start + seconds))
        {
            State<Gcrf> flown = Flight
                .Propagate(
                    simulator.Stage.World,
                    body.State.Epoch,
                    new(body.State.Position, body.State.Velocity, body.Ballistic, body.Srp),
                    time
                )!
                .Value;
            Assert.InRange((path.At(time)!.Value.Position - flown.Position).Length, 0, 0.06);
            Assert.InRange((path.At(time)!.Value.Velocity - flown.Velocity).Length, 0, 0.003);
        }

        Assert.Null(path.At(simulator.Stage.End + 1));
    }

    [Theory]
    [InlineData(0), InlineData(5 * 3600)]
    public void A_burn_along_the_track_raises_the_orbit_by_twice_its_size_over_the_mean_motion(double duration)
    {
        Scenario quiet = new()
        {
            Duration = Day / 2,
            Sensors = [Radar],
            Parts = [Circling("A", 20000e3)],
        };
        Equinoctial before = Final(quiet),
            after = Final(
                quiet with
                {
                    Parts = quiet.Parts.Add(new PlannedBurn("A", 3600, new(0, 0.5, 0), duration, default)),
                }
            );
        Assert.Equal(1, (after.SemiMajorAxis - before.SemiMajorAxis) / (2 * 0.5 / before.N), 0.005);

        static Equinoctial Final(Scenario scenario) => Equinoctial.From(new Simulator(scenario).Run().Truth[0].State);
    }

    [Fact]
    public void An_object_that_comes_down_has_no_truth_at_the_end()
    {
        NamedObject low = Circling("Low", 140e3);
        Simulated run = new Simulator(
            new()
            {
                Sensors = [Radar],
                Parts = [low with { Body = low.Body with { Ballistic = 0.1 } }, Circling("High", 800e3)],
            }
        ).Run();
        Assert.Equal("High", Assert.Single(run.Truth).Body.Name);
    }

    [Fact]
    public void The_seed_alone_decides_the_observations_and_more_objects_change_none_of_them()
    {
        Observation[] few = [.. Seen(Watching(Radar, 3)).Select(row => row.Observation)];
        Assert.Equal(few, Seen(Watching(Radar, 5)).Select(row => row.Observation).Take(few.Length));
        Assert.Empty(few.Intersect(Seen(Watching(Radar, 3) with { Seed = 2 }).Select(row => row.Observation)));
    }

    [Fact]
    public void The_catalogue_is_as_wrong_as_it_says()
    {
        var simulator = new Simulator(
            Watching(Radar, 400, sgp4: false) with
            {
                Priors = new() { PositionSigma = new(10, 300, 50) },
            }
        );
        double mean = simulator
            .Priors.Zip(simulator.Objects, (prior, body) =>
                new Estimation.Gaussian(
                    Chart.Flatten(prior.State!.Value),
                    Estimation.Triangle.Unpack(prior.Covariance).Cholesky()
                ).Distance2(Chart.Flatten(body.State))
            )
            .Average();
        Assert.InRange(mean, 5.3, 6.7);
    }

    [Fact]
    public void Faults_come_at_their_rates_and_an_uncatalogued_object_is_never_named()
    {
        Scenario scenario = Watching(Radar, 60) with
        {
            Faults = new()
            {
                Untagged = 0.2,
                WrongTags = 0.1,
                Repeats = 0.1,
            },
        };
        Simulated run = new Simulator(scenario with { Crowd = scenario.Crowd with { Uncatalogued = 5 } }).Run();
        SimulatedPass[] known = [.. run.Passes.Where(pass => pass.Body.Catalogued)];
        Assert.Equal(55, run.Simulator.Priors.Length);
        Assert.Subset(
            run.Simulator.Priors.Select(prior => prior.Object).Append("").ToHashSet(),
            run.Observations.Select(o => o.Object).ToHashSet()
        );
        Assert.InRange(known.Average(pass => pass.Observations[0].Object == "" ? 1 : 0), 0.13, 0.27);
        Assert.InRange(
            known.Average(pass => pass.Observations[0].Object is { Length: > 0 } tag && tag != pass.Body.Name ? 1 : 0),
            0.05,
            0.15
        );
        Assert.InRange((double)run.Observations.Count() / run.Observations.Distinct().Count(), 1.07, 1.13);
    }

    [Fact]
    public void The_network_spends_no_more_passes_on_an_object_than_it_may() =>
        Assert.Equal(
            3,
            new Simulator(Watching(Radar) with { PassesPerDay = 3 })
                .Run()
                .Passes.CountBy(pass => pass.Body.Name)
                .Max(count => count.Value)
        );

    [Fact]
    public void A_decayed_element_set_is_reported_and_the_rest_are_used()
    {
        Epoch epoch = Epoch.Parse("2020-01-01T06:00");
        CatalogEntry[] catalog = [Entry("Good", 14.5, 1e-4), Entry("Gone", 16.3, 0.05), Entry("High", 2, 0)];
        var simulator = new Simulator(
            new()
            {
                Start = epoch + 5 * Day,
                Sensors = [Radar],
                Crowd = new(),
                Catalog = catalog,
            }
        );
        Assert.Equal(
            ("Good", "Gone"),
            (Assert.Single(simulator.Objects).Name, Assert.Single(simulator.Unusable).Object)
        );

        CatalogEntry Entry(string name, double turns, double bStar) =>
            new ElementSet(epoch, turns * Math.Tau / Day, 0.001, 1, 0, 0, 0, bStar) is var set
                ? new(ElementSetPrior.Of(name, set, Earth.Nominal)!, set)
                : null!;
    }
}
