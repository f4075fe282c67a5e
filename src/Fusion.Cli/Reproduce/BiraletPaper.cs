using Fusion.Simulation;
using MathNet.Numerics.Statistics;

namespace Fusion.Cli;

/// <summary>The week of the Sardinia bistatic radar, as the paper ran it and with every pass.</summary>
internal sealed class BiraletPaper : IPaper
{
    private const int PaperObjects = 2301,
        PaperPasses = 355;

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

    private static readonly (string Name, Func<Miss, Miss, double> Of)[] Measures =
    [
        ("median position error (km)", (miss, _) => miss.Position / 1000),
        ("median position sigma (km)", (miss, _) => miss.PositionSigma / 1000),
        ("median velocity error (m/s)", (miss, _) => miss.Velocity),
        ("median velocity sigma (m/s)", (miss, _) => miss.VelocitySigma),
        ("median index Ip", (miss, free) => miss.PositionSigma / free.PositionSigma),
        ("median index Iv", (miss, free) => miss.VelocitySigma / free.VelocitySigma),
    ];

    public string Name => "biralet";

    public string Citation =>
        "Losacco and Schirru (2019), Orbit Determination of Resident Space Objects Using the P-Band Mono-Beam Receiver of the Sardinia Radio Telescope";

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

    private static double Median(IEnumerable<double> values) =>
        values.Where(value => !double.IsNaN(value)).Order().ToArray() is { Length: > 0 } sorted
            ? (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2
            : double.NaN;

    /// <summary>A figure of the simulated world, which no filter changes.</summary>
    private static void Both(Reproduction run, string measure, double? paper, double ours) =>
        run.Result("passes", measure, paper, ours, ours);

    private static void Visibility(
        Reproduction run,
        Simulator simulator,
        ImmutableArray<Opportunity> offers,
        List<Opportunity> schedule
    )
    {
        Dictionary<string, int> counts = offers.CountBy(offer => offer.Object).ToDictionary();
        Both(run, "objects", PaperObjects, simulator.Objects.Length);
        Both(run, "objects seen", 2262, counts.Count);
        Both(run, "share seen (%)", 98.3, 100.0 * counts.Count / simulator.Objects.Length);
        Both(run, "median passes of an object", null, counts.Values.Select(count => (double)count).Median());
        Both(run, "passes 20 minutes apart", PaperPasses, schedule.Count);
        Both(run, "objects in them", null, schedule.DistinctBy(pass => pass.Object).Count());
        BiraletPlots.Visibility(run, simulator, counts);
    }

    private static void Tables(Reproduction run, Outcome[] outcomes)
    {
        foreach (MeasurementSet set in AllMeasurementSets)
        {
            foreach (var ((measure, of), printed) in Measures.Zip(Printed[set]))
            {
                run.Result(
                    $"paper's schedule, {Label(set)}",
                    measure,
                    printed,
                    Median(outcomes.Select(o => of(o.AsPublished[set], o.AsPublished[MeasurementSet.NoTracking]))),
                    Median(outcomes.Select(o => of(o.Fusion[set], o.Fusion[MeasurementSet.NoTracking])))
                );
            }

            run.Result(
                $"paper's schedule, {Label(set)}",
                "within 3 sigmas (%)",
                null,
                Honest(outcomes.Select(o => o.AsPublished[set])),
                Honest(outcomes.Select(o => o.Fusion[set]))
            );
        }
    }

    private static double Honest(IEnumerable<Miss> misses) =>
        misses.Select(miss => miss.Position < 3 * miss.PositionSigma ? 100.0 : 0).Mean();

    private static void CompareTasking(Reproduction run, Simulator simulator, ImmutableArray<Opportunity> offers)
    {
        List<(string, Outcome[])> results = [];
        foreach (
            var (rule, label) in new[]
            {
                (TaskingRule.FirstCome, "first come"),
                (TaskingRule.Information, "by information"),
            }
        )
        {
            List<Opportunity> schedule = Scheduler.Choose(
                offers,
                new(rule) { Budget = PaperPasses },
                simulator.Priors,
                simulator.Stage
            );
            Outcome[] outcomes = new Campaign(simulator).Score(
                schedule,
                [MeasurementSet.RangeAndDoppler],
                asPublished: false
            );
            double[] errors = [.. outcomes.Select(o => o.Fusion[MeasurementSet.RangeAndDoppler].Position / 1000)];
            string experiment = $"tasking, {label}";
            run.Result(experiment, "passes", null, null, schedule.Count);
            run.Result(experiment, "objects observed", null, null, outcomes.Length);
            run.Result(experiment, "objects within 10 km at the end", null, null, errors.Count(error => error < 10));
            run.Result(experiment, "median position error (km)", null, null, Median(errors));
            run.Result(
                experiment,
                "mean slew (s)",
                null,
                null,
                schedule.Zip(schedule.Skip(1), (a, b) => b.Sensor.Mount.SlewTime(a.Last, b.First)).Mean()
            );
            results.Add((label, outcomes));
        }

        BiraletPlots.Tasking(run, results);
    }

    private static void EveryPass(Reproduction run, Simulator simulator)
    {
        MeasurementSet[] sets = [MeasurementSet.Doppler, MeasurementSet.RangeAndDoppler];
        Outcome[] outcomes = new Campaign(simulator).Score(null, sets, asPublished: false);
        foreach (MeasurementSet set in sets)
        {
            string experiment = $"every pass, {Label(set)}";
            Miss[] misses = [.. outcomes.Select(o => o.Fusion[set])];
            run.Result(
                experiment,
                "median position error (m)",
                null,
                null,
                Median(misses.Select(miss => miss.Position))
            );
            run.Result(
                experiment,
                "median position sigma (m)",
                null,
                null,
                Median(misses.Select(miss => miss.PositionSigma))
            );
            run.Result(
                experiment,
                "median velocity error (m/s)",
                null,
                null,
                Median(misses.Select(miss => miss.Velocity))
            );
            run.Result(experiment, "within 3 sigmas (%)", null, null, Honest(misses));
        }

        run.Note(
            $"The runs with every pass are over {outcomes.Length:N0} objects{(run.Objects is null ? $", a random sample; --objects {PaperObjects} runs them all" : "")}."
        );
        BiraletPlots.Errors(run, "errors-every-pass", "Every pass, numerical truth", outcomes);
    }

    private static void Notes(Reproduction run, Simulator simulator)
    {
        run.Note(
            $"The objects are {(run.Catalog is null ? "drawn at random" : "a random sample of the catalogue's low ones")}, and the week starts at {simulator.Stage.Start}. "
                + "The paper took those with a known cross-section in July 2019."
        );
        run.Note(
            "Cross-sections are log-normal with a sigma of 5 dB, about 0.03 m² for debris, 5 m² for rocket bodies and 1 m² for the rest. The paper gives no bandwidth; ours is 20 Hz."
        );
        run.Note(
            "Both dishes see down to 5°, and a pass holds up to 20 points. The paper gives neither the transmitter's limit nor a sampling rate, and finds 10 to 20 passes an object."
        );
        run.Note(
            "\"As published\" is a Cartesian UKF with no process noise, α = 0.5 and Fusion's forces; the paper gives neither α nor its forces. An object that a filter loses counts as infinitely wrong."
        );
        run.Note(
            "Errors are against the simulator's truth at the week's end, over the objects observed. The paper has no run with every pass, numerical truth or tasking."
        );
    }
}
