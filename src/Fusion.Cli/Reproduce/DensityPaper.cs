using Fusion.Simulation;
using Fusion.Web;
using MathNet.Numerics.Statistics;

namespace Fusion.Cli;

/// <summary>
/// The five-orbit run of the density paper, the observability study that it left for later, and a storm.
/// </summary>
internal sealed class DensityPaper : IPaper
{
    /// <summary>In seconds: the part of the storm scenario over which observability is studied.</summary>
    private const double ObservabilitySpan = 2.5 * Constants.Day;

    /// <summary>The layer of the density grid that is mapped, counted from the lowest.</summary>
    private const int MappedLayer = 1;

    public string Name => "density";

    public string Citation =>
        "Mutschler, Axelrad and Matsuo (2017), Harnessing Orbital Debris to Sense the Space Environment";

    public Task ReproduceAsync(Reproduction run, CancellationToken cancel)
    {
        using ProgressLine progress = run.Terminal.Progress("density");
        Scenario storm = ScenarioReader.Read(ScenarioReader.BuiltIn("storm")).Scenario;
        storm = storm with
        {
            Crowd = storm.Crowd with { Count = run.Objects ?? storm.Crowd.Count },
            Catalog = run.Catalog is null ? null : Scenarios.ReadCatalog(run.Catalog, run.Terminal),
        };
        DensityFiveOrbits.Report(run, cancel);
        progress.Report(0.4);
        Observability(run, new Simulator(storm with { Duration = ObservabilitySpan }) { Cancel = cancel }.Run());
        progress.Report(0.8);

        const string Experiment = "storm, objects seen twice a day";
        var (errorsWithGrid, errorsWithout) = StormTrial.Run(new Simulator(storm) { Cancel = cancel }.Run());
        run.Result(Experiment, "median error with the grid off (m)", errorsWithout.Median());
        run.Result(Experiment, "median error with the grid on (m)", errorsWithGrid.Median());
        Notes(run);
        return Task.CompletedTask;
    }

    private static void Notes(Reproduction run)
    {
        run.Note(
            "In the five-orbit run both methods start from one ensemble: NRLMSISE-00 over the paper's days and "
                + "indices, made linear in them, plus 2 % of smooth noise. The paper gives no Cd·A/m; ours is "
                + "0.022 m²/kg. Both filter logarithms, and the orbit is in the ensemble, which in the pipeline "
                + "it is not."
        );
        run.Note(
            $"One truth gives few independent ranks, so the rank histograms pool {DensityFiveOrbits.RankTruths} "
                + "further truths, drawn as the members are, over one orbit at a step of 2 minutes."
        );
        run.Note(
            "The other experiments use the pipeline's own trackers and density filter, on the built-in scenario "
                + "storm. In the sweeps every third object's Cd·A/m is known to 1 %, and in the storm none is given."
        );
    }

    /// <summary>How the error of the density falls with more objects, and with more passes of each.</summary>
    private static void Observability(Reproduction run, Simulated truth)
    {
        Prior[] priors = [.. CoupledRun.Calibrated(truth.Simulator)];
        int[] divisors = [8, 4, 2, 1];
        int[] objectCounts = [0, .. divisors.Select(divisor => priors.Length / divisor).Where(count => count > 0)];
        CoupledRun[] byObjects = [.. objectCounts.Select(WithObjects)];
        ReportSweep(run, new("objects", "Objects, with every pass", "objects"), objectCounts, byObjects);

        int[] passesPerDay = [1, 2, 4, 8];
        ReportSweep(
            run,
            new("cadence", "Passes a day", "a day"),
            passesPerDay,
            [.. passesPerDay.Select(WithPassesPerDay)]
        );

        if (byObjects[^1].Density.History.Newest is { } analysis)
        {
            run.Plot("correction", DensityPlots.Correction(analysis, MappedLayer));
            run.Plot("variance-removed", DensityPlots.VarianceRemoved(analysis, MappedLayer));
        }

        CoupledRun WithObjects(int count)
        {
            HashSet<string> chosen = [.. priors[..count].Select(prior => prior.Object)];
            IEnumerable<SimulatedPass> passes = truth.Passes.Where(pass => chosen.Contains(pass.Body.Name));
            return new(truth, passes, priors[..count], estimateDensity: true);
        }

        CoupledRun WithPassesPerDay(int perDay)
        {
            IEnumerable<SimulatedPass> passes = truth
                .Passes.GroupBy(pass => pass.Body.Name)
                .SelectMany(own => StormTrial.Thin(own, perDay, truth.Simulator.Stage));
            return new(truth, passes, priors, estimateDensity: true);
        }
    }

    private static void ReportSweep(Reproduction run, Sweep sweep, int[] values, CoupledRun[] runs)
    {
        List<(double, double)> errors = [];
        List<(double, double)> sigmas = [];
        foreach ((int value, CoupledRun coupled) in values.Zip(runs))
        {
            var density = coupled.DensityError();
            run.Result(
                $"error against {sweep.Name}",
                $"rms density error, {value} {sweep.Unit} (%)",
                100 * density.Error
            );
            errors.Add((value, 100 * density.Error));
            sigmas.Add((value, 100 * density.Sigma));
        }

        run.Plot(
            $"error-against-{sweep.Name}",
            new(
                $"Density error at 400 and 550 km against {sweep.Name}",
                new(sweep.Axis) { Min = 0 },
                new("Rms over the globe", "%") { Min = 0 },
                [new Line("error", errors), new Line("stated sigma", sigmas) { Stroke = Stroke.Dashed }]
            )
        );
    }

    /// <summary>The words for what a series of runs varies.</summary>
    private sealed record Sweep(string Name, string Axis, string Unit);
}
