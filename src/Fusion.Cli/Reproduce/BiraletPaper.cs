using Fusion.Simulation;
using MathNet.Numerics.Statistics;

namespace Fusion.Cli;

/// <summary>The week of the Sardinia bistatic radar, as the paper ran it and with every pass.</summary>
internal sealed class BiraletPaper : IPaper
{
    private const int PaperObjects = 2301;
    private const int PaperPasses = 355;

    private const string InsideMeasure = "inside the 99 % ellipsoid (%)";

    /// <summary>Every pass is some thirty of each object, and this many objects fix a median to about 6 %.</summary>
    private const int EveryPassSample = 300;

    private static readonly MeasurementSet[] AllMeasurementSets = Enum.GetValues<MeasurementSet>();

    /// <summary>
    /// Tables 3 and 4: the median errors and sigmas of position (km) and velocity (m/s), and the indices Ip and Iv.
    /// </summary>
    private static readonly Dictionary<MeasurementSet, double[]> Printed = new()
    {
        [MeasurementSet.NoTracking] = [480, 1850, 447, 1830],
        [MeasurementSet.Doppler] = [1760, 3190, 1740, 3110, 1.72, 1.74],
        [MeasurementSet.RangeAndDoppler] = [119, 198, 115, 191, 0.109, 0.109],
    };

    /// <summary>
    /// In the order of <see cref="Printed"/>. An index is a sigma over the same object's with no tracking.
    /// </summary>
    private static readonly (string Name, Func<OrbitError, OrbitError, double> Of)[] Measures =
    [
        ("median position error (km)", (error, _) => error.Position / 1000),
        ("median position sigma (km)", (error, _) => error.PositionSigma / 1000),
        ("median velocity error (m/s)", (error, _) => error.Velocity),
        ("median velocity sigma (m/s)", (error, _) => error.VelocitySigma),
        ("median index Ip", (error, untracked) => error.PositionSigma / untracked.PositionSigma),
        ("median index Iv", (error, untracked) => error.VelocitySigma / untracked.VelocitySigma),
    ];

    public string Name => "biralet";

    public string Citation =>
        "Losacco and Schirru (2019), Orbit Determination of Resident Space Objects "
        + "Using the P-Band Mono-Beam Receiver of the Sardinia Radio Telescope";

    public static string Label(MeasurementSet set) =>
        set switch
        {
            MeasurementSet.NoTracking => "no tracking",
            MeasurementSet.Doppler => "Doppler alone",
            _ => "range and Doppler",
        };

    public Task ReproduceAsync(Reproduction run, CancellationToken cancel)
    {
        Scenario scenario = ScenarioReader.Read(ScenarioReader.BuiltIn(Name)).Scenario;
        scenario = scenario with
        {
            Crowd = scenario.Crowd with { Count = run.Objects ?? PaperObjects },
            Catalog = run.Catalog is null ? null : Scenarios.ReadCatalog(run.Catalog, run.Terminal),
        };
        using (ProgressLine progress = run.Terminal.Progress("SGP4 truth, round by round"))
        {
            Simulator simulator = Scenarios.Open(Name, scenario, run.Terminal, progress, cancel);
            ImmutableArray<Opportunity> offers = simulator.Survey();
            List<Opportunity> schedule = Scheduler.Choose(
                offers,
                scenario.Sensors[0].Tasking!,
                simulator.Priors,
                simulator.Stage
            );
            Visibility(run, simulator, offers, schedule);
            Outcome[] outcomes = new Campaign(simulator).Score(schedule, AllMeasurementSets, asPublished: true);
            Tables(run, outcomes);
            BiraletPlots.Errors(run, "errors-schedule", "The paper's schedule, SGP4 truth", outcomes);
            BiraletPlots.Sample(run, simulator, schedule);
            CompareTasking(run, simulator, offers);
            Notes(run, simulator);
        }

        using (ProgressLine progress = run.Terminal.Progress("every pass, numerical truth"))
        {
            Scenario numerical = scenario with
            {
                Sgp4Truth = false,
                Crowd = scenario.Crowd with { Count = run.Objects ?? EveryPassSample },
            };
            EveryPass(run, new(numerical) { Progress = progress, Cancel = cancel });
        }

        return Task.CompletedTask;
    }

    /// <summary>Unlike MathNet's, this one passes over NaN and allows the infinite error of a lost object.</summary>
    private static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Where(value => !double.IsNaN(value)).Order()];
        return sorted.Length == 0 ? double.NaN : (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    private static double PercentInside(IEnumerable<OrbitError> errors) =>
        errors.Select(error => error.InsideEllipsoid ? 100.0 : 0).Mean();

    /// <summary>A figure of the simulated world, which no filter changes.</summary>
    private static void WorldFigure(Reproduction run, string measure, double? paper, double ours) =>
        run.Result("passes", measure, paper, ours, ours);

    private static void Visibility(
        Reproduction run,
        Simulator simulator,
        ImmutableArray<Opportunity> offers,
        List<Opportunity> schedule
    )
    {
        Dictionary<string, int> counts = offers.CountBy(offer => offer.Object).ToDictionary();
        WorldFigure(run, "objects", PaperObjects, simulator.Objects.Length);
        WorldFigure(run, "objects seen", 2262, counts.Count);
        WorldFigure(run, "share seen (%)", 98.3, 100.0 * counts.Count / simulator.Objects.Length);
        WorldFigure(run, "median passes of an object", null, counts.Values.Select(count => (double)count).Median());
        WorldFigure(run, "passes 20 minutes apart", PaperPasses, schedule.Count);
        WorldFigure(run, "objects in them", null, schedule.DistinctBy(pass => pass.Object).Count());
        BiraletPlots.Visibility(run, simulator, counts);
    }

    /// <summary>The paper's tables 3 and 4.</summary>
    private static void Tables(Reproduction run, Outcome[] outcomes)
    {
        const MeasurementSet Untracked = MeasurementSet.NoTracking;
        foreach (MeasurementSet set in AllMeasurementSets)
        {
            string experiment = $"paper's schedule, {Label(set)}";
            foreach (var (measure, printed) in Measures.Zip(Printed[set]))
            {
                double asPublished = Median(
                    outcomes.Select(one => measure.Of(one.AsPublished[set], one.AsPublished[Untracked]))
                );
                double fusion = Median(outcomes.Select(one => measure.Of(one.Fusion[set], one.Fusion[Untracked])));
                run.Result(experiment, measure.Name, printed, asPublished, fusion);
            }

            run.Result(
                experiment,
                InsideMeasure,
                paper: null,
                PercentInside(outcomes.Select(one => one.AsPublished[set])),
                PercentInside(outcomes.Select(one => one.Fusion[set]))
            );
        }
    }

    /// <summary>Spends the paper's number of passes by each rule of tasking.</summary>
    private static void CompareTasking(Reproduction run, Simulator simulator, ImmutableArray<Opportunity> offers)
    {
        const MeasurementSet Measured = MeasurementSet.RangeAndDoppler;
        (TaskingRule, string)[] rules =
        [
            (TaskingRule.FirstCome, "first come"),
            (TaskingRule.Information, "by information"),
        ];
        List<(string, Outcome[])> results = [];
        foreach ((TaskingRule rule, string label) in rules)
        {
            List<Opportunity> schedule = Scheduler.Choose(
                offers,
                new(rule) { Budget = PaperPasses },
                simulator.Priors,
                simulator.Stage
            );
            Outcome[] outcomes = new Campaign(simulator).Score(schedule, [Measured], asPublished: false);
            double[] errorsKm = [.. outcomes.Select(outcome => outcome.Fusion[Measured].Position / 1000)];
            IEnumerable<double> slews = schedule.Zip(schedule.Skip(1), (pass, next) =>
                next.Sensor.Mount.SlewTime(pass.Last, next.First)
            );
            string experiment = $"tasking, {label}";
            run.Result(experiment, "passes", schedule.Count);
            run.Result(experiment, "objects observed", outcomes.Length);
            run.Result(experiment, "objects within 10 km at the end", errorsKm.Count(error => error < 10));
            run.Result(experiment, "median position error (km)", Median(errorsKm));
            run.Result(experiment, "mean slew (s)", slews.Mean());
            results.Add((label, outcomes));
        }

        BiraletPlots.Tasking(run, results);
    }

    private static void EveryPass(Reproduction run, Simulator simulator)
    {
        MeasurementSet[] sets = [MeasurementSet.Doppler, MeasurementSet.RangeAndDoppler];
        Outcome[] outcomes = new Campaign(simulator).Score(schedule: null, sets, asPublished: false);
        foreach (MeasurementSet set in sets)
        {
            string experiment = $"every pass, {Label(set)}";
            OrbitError[] errors = [.. outcomes.Select(outcome => outcome.Fusion[set])];
            run.Result(experiment, "median position error (m)", Median(errors.Select(error => error.Position)));
            run.Result(experiment, "median position sigma (m)", Median(errors.Select(error => error.PositionSigma)));
            run.Result(experiment, "median velocity error (m/s)", Median(errors.Select(error => error.Velocity)));
            run.Result(experiment, InsideMeasure, PercentInside(errors));
        }

        string sample = run.Objects is null ? $", a random sample; --objects {PaperObjects} runs them all" : "";
        run.Note($"The runs with every pass are over {outcomes.Length:N0} objects{sample}.");
        BiraletPlots.Errors(run, "errors-every-pass", "Every pass, numerical truth", outcomes);
    }

    private static void Notes(Reproduction run, Simulator simulator)
    {
        string objects = run.Catalog is null ? "drawn at random" : "a random sample of the catalogue's low ones";
        run.Note(
            $"The objects are {objects}, and the week starts at {simulator.Stage.Start}. "
                + "The paper took those with a known cross-section in July 2019."
        );
        run.Note(
            "Cross-sections are log-normal with a sigma of 5 dB, about 0.03 m² for debris, 5 m² for rocket bodies "
                + "and 1 m² for the rest. The paper gives no bandwidth; ours is 20 Hz."
        );
        run.Note(
            "Both dishes see down to 5°, and a pass holds up to 20 points. The paper gives neither the "
                + "transmitter's limit nor a sampling rate, and finds 10 to 20 passes an object."
        );
        run.Note(
            "\"As published\" is a Cartesian UKF with no process noise, α = 0.5 and Fusion's forces; the paper "
                + "gives neither α nor its forces. An object that a filter loses counts as infinitely wrong."
        );
        run.Note(
            "Errors are against the simulator's truth at the week's end, over the objects observed. "
                + "The paper has no run with every pass, numerical truth or tasking."
        );
    }
}
