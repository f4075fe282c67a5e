namespace Fusion.Simulation;

/// <summary>One run of a network, with one station at fault or none.</summary>
/// <param name="Sigmas">The fault's size, in the sigmas by which it moves an observation.</param>
/// <param name="Named">A finding that stands at the end has the right station and quantity.</param>
/// <param name="Accused">The healthy stations of which anything was ever announced.</param>
/// <param name="Error">Of the estimate, in its own sigmas.</param>
/// <param name="DateError">In seconds; null unless the fault began mid-run and was dated.</param>
internal sealed record FaultOutcome(
    Miscalibration? Fault,
    double Sigmas,
    bool Named,
    int Healthy,
    string[] Accused,
    double Error,
    double? DateError,
    CalibratedRun Run
)
{
    /// <summary>The station's passes after the fault began.</summary>
    public int FaultyPasses { get; init; }
}

/// <summary>
/// A random network of two to four radars, and in every other one two telescopes, over 20 objects for a day and a half.
/// Each station in turn is given a bias in one quantity or in its clock.
/// </summary>
internal sealed class NetworkTrial
{
    /// <summary>Of the truth and of the filter. The whole field would take three times as long.</summary>
    private const int GravityDegree = 10;

    /// <summary>The faults are log-uniform between so many sigmas.</summary>
    private const double LeastSigmas = 3,
        MostSigmas = 12;

    /// <summary>So many of them begin in the middle two fifths of the run.</summary>
    private const double MidRunShare = 0.4;

    private readonly Simulated _world;
    private readonly RandomStream _draws;

    public NetworkTrial(int seed)
    {
        _draws = new(seed, "network");
        bool hasTelescopes = seed % 2 == 0;
        int radars = hasTelescopes ? 2 : 3 + _draws.Below(2);
        var scenario = new Scenario
        {
            Seed = seed,
            Duration = 1.5 * Day,
            PassesPerDay = hasTelescopes ? 8 : 6,
            Sensors =
            [
                .. Enumerable.Range(1, radars).Select(Radar),
                .. Enumerable.Range(1, hasTelescopes ? 2 : 0).Select(Optical),
            ],
            Crowd = new() { Count = 20, Altitude = (500e3, hasTelescopes ? 2500e3 : 1400e3) },
            Faults = new() { Outliers = 0.005 },
            Parts = [new CoarseGravity(), new RandomBurns(1, (0.05, 1), 0, default)],
        };
        _world = new Simulator(scenario).Run();
    }

    private static TrackingModel Model { get; } =
        TrackingModel.Default with
        {
            Forces = TrackingModel.Default.Forces with { Degree = GravityDegree, Order = GravityDegree },
            FixedGravity = true,
        };

    private Stage Stage => _world.Simulator.Stage;

    /// <summary>First with every station healthy, and then with each at fault.</summary>
    public IEnumerable<FaultOutcome> Run()
    {
        FaultOutcome healthy = Outcome(null, 0);
        yield return healthy;
        foreach (Sensor sensor in Stage.Scenario.Sensors)
        {
            StationRecord record = healthy.Run[sensor.Station.Name];
            if (record.Estimates.IsEmpty)
            {
                continue;
            }

            BiasEstimate quantity = record.Estimates[_draws.Below(record.Estimates.Length)];
            double sigmas = LeastSigmas * Math.Pow(MostSigmas / LeastSigmas, _draws.Uniform());
            double bias = (_draws.Chance(0.5) ? 1 : -1) * sigmas * quantity.Unit;
            double after = _draws.Chance(MidRunShare) ? _draws.Uniform(0.3, 0.7) * Stage.Scenario.Duration : 0;
            var biases = ImmutableDictionary<BiasKind, (double, double)>.Empty.Add(quantity.Kind, (bias, 0));
            yield return Outcome(new(sensor.Station.Name, after) { Biases = biases }, sigmas);
        }
    }

    private Geodetic Place(double highestLatitude) =>
        new(_draws.Within(highestLatitude * Degree), _draws.Within(Math.PI), _draws.Uniform(0, 2000));

    private Sensor Radar(int number) =>
        new TrackingRadar(
            new($"Radar {number}", Place(65))
            {
                RangeSigma = _draws.Uniform(5, 30),
                RangeRateSigma = _draws.Chance(0.3) ? _draws.Uniform(0.3, 2) : null,
                AngleSigma = _draws.Uniform(0.01, 0.03) * Degree,
            }
        )
        {
            Points = 5 + _draws.Below(6),
        };

    private Sensor Optical(int number) =>
        new Telescope(new($"Telescope {number}", Place(40)) { AngleSigma = _draws.Uniform(1, 4) * Arcsecond })
        {
            MinElevation = 20 * Degree,
        };

    private FaultOutcome Outcome(Miscalibration? fault, double sigmas)
    {
        Observation[] observations =
        [
            .. _world
                .Passes.SelectMany(pass =>
                    pass.Observations.Select(seen => fault?.Report(seen, pass.Sensor, Stage) ?? seen)
                )
                .OrderBy(seen => seen.Time),
        ];
        var run = new CalibratedRun(Model, _world.Simulator.Stations, _world.Simulator.Priors, observations);
        string[] accused =
        [
            .. run.EverFound.Select(finding => finding.Station).Distinct().Where(name => name != fault?.Station),
        ];
        int healthy = _world.Simulator.Stations.Count(station => station.Name != fault?.Station);
        if (fault is null)
        {
            return new(null, 0, false, healthy, accused, double.NaN, null, run);
        }

        var (kind, (bias, _)) = fault.Biases.Single();
        StationRecord record = run[fault.Station];
        BiasStep? step = record.Calibration.Steps.LastOrDefault(step => step.Kind == kind);
        bool named = step is not null || record.Calibration.Doubts.Any(doubt => doubt.Kind == kind);
        BiasValue? estimate = record.Estimates.FirstOrDefault(estimate => estimate.Kind == kind)?.Bias;
        double? dateError =
            fault.After > 0 && step is { IsDated: true } ? step.Since - (Stage.Start + fault.After) : null;
        return new(
            fault,
            sigmas,
            named,
            healthy,
            accused,
            (estimate?.Bias - bias) / estimate?.Sigma ?? double.NaN,
            dateError,
            run
        )
        {
            FaultyPasses = _world.Passes.Count(pass =>
                pass.Sensor.Station.Name == fault.Station && pass.Start >= Stage.Start + fault.After
            ),
        };
    }

    private sealed record CoarseGravity : ScenarioPart
    {
        public override ForceModel Shape(ForceModel world, Scenario scenario, Epoch start) =>
            world with
            {
                Degree = GravityDegree,
                Order = GravityDegree,
            };
    }
}
