namespace Fusion.Simulation;

/// <summary>One simulated re-entry, and its forecast.</summary>
/// <param name="Forecast">Null if none was given.</param>
internal sealed record DecayOutcome(Epoch Known, Epoch Fell, Reentry? Forecast)
{
    public double TimeLeft => Fell - Known;

    public bool InWindow => Fell >= Forecast?.Earliest && !(Fell > Forecast.Latest);

    /// <summary>The error of the median, as a share of the time that was left.</summary>
    public double Error =>
        Forecast?.Median is { } median ? Math.Abs(median - Fell) / TimeLeft : double.PositiveInfinity;
}

/// <summary>
/// Low objects of unknown drag are tracked for a day, and their re-entries forecast under constant, moderate space
/// weather. The true Sun has another level, swings as it rotates, and raises storms.
/// </summary>
internal static class DecayTrial
{
    public const int ObjectsPerWorld = 10;

    /// <summary>All the objects are down well within this many seconds.</summary>
    private const double Horizon = 120 * Day;

    private const double SolarRotationDays = 27;

    /// <summary>One world's re-entries. Each seed has a space weather of its own.</summary>
    public static DecayOutcome[] Run(long seed)
    {
        var simulator = new Simulator(
            new()
            {
                Seed = seed,
                Sensors = [Radar("North", 62, 20), Radar("Middle", 35, -105), Radar("South", -42, 170)],
                Parts =
                [
                    new ChangingSun(),
                    .. Enumerable.Range(1, ObjectsPerWorld).Select(i => Decaying(seed, $"{i}")),
                ],
            }
        );
        TrackingModel model = TrackingModel.Default;
        var forecaster = new ReentryForecaster(model, simulator.Stage.End + Horizon);
        return simulator.Map(simulator.Objects, Follow);

        DecayOutcome Follow(SimulatedObject body)
        {
            ObjectHistory history = simulator.Observe(body);
            Prior prior = simulator.Priors.Single(known => known.Object == body.Name) with
            {
                Ballistic = null,
                BallisticSigma = null,
            };
            IEnumerable<Sighting> sightings = history.Passes.SelectMany(
                pass => pass.Observations,
                (pass, observation) => new Sighting(observation, pass.Sensor.Station)
            );
            Checkpoint head = new Tracker(model).Step(new(body.Name), [prior], sightings).Track.Head;
            var target = CataloguedObject.Of(body.Name, head.Belief!.Summary(), head.Status);

            // The truth is integrated step by step all the way, with none of the forecast's averaging.
            State<Gcrf> state = history.Path.At(target.Epoch)!.Value;
            ForceModel world = simulator.Stage.World with { Degree = 8, Order = 8, Tolerance = 0.01 };
            var fall = Flight.Begin(
                world,
                state.Epoch,
                new Body(state.Position, state.Velocity, body.Ballistic, body.Srp)
            );
            fall.FlyTo(state.Epoch + Horizon);
            return new(target.Epoch, fall.Time, forecaster.Forecast(target));
        }
    }

    private static TrackingRadar Radar(string name, double latitudeDeg, double longitudeDeg) =>
        new(
            new(name, new(latitudeDeg * Degree, longitudeDeg * Degree, 0))
            {
                RangeSigma = 15,
                AngleSigma = 0.02 * Degree,
            }
        );

    /// <summary>With some days to some weeks to live.</summary>
    private static NamedObject Decaying(long seed, string name)
    {
        var draws = new RandomStream(seed, "decay", name);
        var orbit = Equinoctial.FromKeplerian(
            EarthRadius + draws.Uniform(260e3, 320e3),
            draws.Uniform(0, 0.003),
            draws.Uniform(50, 100) * Degree,
            draws.Within(Math.PI),
            draws.Within(Math.PI),
            draws.Within(Math.PI)
        );
        return new(new(name, default) { Ballistic = draws.Uniform(0.02, 0.06), Srp = 0.02 }, orbit, default);
    }

    private sealed record ChangingSun : ScenarioPart
    {
        public override ForceModel Shape(ForceModel world, Scenario scenario, Epoch start)
        {
            var draws = new RandomStream(scenario.Seed, "sun");
            double meanFlux = draws.Uniform(80, 180);
            double phase = draws.Within(Math.PI);
            int first = start.In(TimeScale.Utc).ModifiedJulianDay - 1;
            SpaceWeatherDay[] days =
            [
                .. Enumerable
                    .Range(first, (int)(Horizon / Day) + 3)
                    .Select(day => new SpaceWeatherDay(
                        day,
                        meanFlux * (1 + 0.2 * Math.Sin(phase + Math.Tau * day / SolarRotationDays)),
                        meanFlux,
                        Ap: draws.LogNormal(median: 10, spread: 0.8),
                        ThreeHourlyAp: []
                    )),
            ];
            var table = new DensityTable(new(days, SolarIndices.Moderate));
            return world with { Atmosphere = new PerturbedAtmosphere(table, scenario.DensitySpread, draws) };
        }
    }
}
