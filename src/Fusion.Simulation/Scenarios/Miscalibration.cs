namespace Fusion.Simulation;

/// <summary>
/// What is wrong with one station from some time on. Its row in the stations' table says nothing of it.
/// </summary>
/// <param name="After">Seconds from the start.</param>
internal sealed record Miscalibration(string Station, double After = 0, Origin Origin = default) : ScenarioPart
{
    /// <summary>What the station adds when the fault begins, and how much more in each second after that.</summary>
    public ImmutableDictionary<BiasKind, (double Bias, double Drift)> Biases { get; init; } = [];

    /// <summary>Its true noise over its stated sigmas. It is at least 1.</summary>
    public double NoiseFactor { get; init; } = 1;

    public override void Populate(List<SimulatedObject> objects, Stage stage)
    {
        Sensor sensor = stage.Scenario.Sensors.FirstOrDefault(sensor => sensor.Station.Name == Station)
            ?? throw new ScenarioException(Origin, $"there is no receiving station {Station}");
        foreach (BiasKind kind in BiasKinds.All.Where(kind => kind != BiasKind.Clock && Biases.ContainsKey(kind)))
        {
            if (!sensor.Quantities.Contains((Quantity)kind))
            {
                throw new ScenarioException(Origin, $"{Station} measures no {BiasWords.Name(kind)}");
            }
        }

        if (After >= stage.Scenario.Duration)
        {
            throw new ScenarioException(Origin, "the fault begins after the scenario's end");
        }
    }

    public override Observation Report(Observation observation, Sensor sensor, Stage stage)
    {
        double elapsed = observation.Time - stage.Start - After;
        if (observation.Station != Station || elapsed < 0)
        {
            return observation;
        }

        // A stream of its own leaves every other draw as it would be with no fault.
        RandomStream draws = stage.Random("miscalibration", Station, observation.Object, $"{observation.Time}");
        double extraNoise = Math.Sqrt(NoiseFactor * NoiseFactor - 1);
        foreach (Quantity quantity in sensor.Quantities)
        {
            double error =
                Added((BiasKind)quantity) + extraNoise * sensor.Station.Sigma(quantity)!.Value * draws.Normal();
            if (error != 0 && observation[quantity] is { } value)
            {
                observation = observation.With(quantity, Sensor.Reported(quantity, value + error));
            }
        }

        return observation with
        {
            Time = observation.Time + Math.Round(Added(BiasKind.Clock), 6),
        };

        double Added(BiasKind kind) => Biases.TryGetValue(kind, out var own) ? own.Bias + own.Drift * elapsed : 0;
    }
}
