using Fusion.Simulation;
using Fusion.Web;
using MathNet.Numerics.Statistics;

namespace Fusion.Cli;

/// <summary>
/// The five-orbit run of the density paper, the observability study that it left for later, and a storm.
/// </summary>
internal sealed class DensityPaper : IPaper
{
    private const int Worlds = 40,
        Bins = 10;
    private static readonly string[] Methods = ["as published", "full state"];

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
        FiveOrbits(run, cancel);
        progress.Report(0.4);
        Observability(run, new Simulator(storm with { Duration = 2.5 * Constants.Day }) { Cancel = cancel }.Run());
        progress.Report(0.8);
        var (with, without) = StormTrial.Run(new Simulator(storm) { Cancel = cancel }.Run());
        run.Result(
            "storm, objects seen twice a day",
            "median error with the grid off (m)",
            null,
            null,
            without.Median()
        );
        run.Result("storm, objects seen twice a day", "median error with the grid on (m)", null, null, with.Median());
        run.Note(
            "In the five-orbit run both methods start from one ensemble: NRLMSISE-00 over the paper's days and indices, made linear in them, plus 2 % of smooth noise. "
                + "The paper gives no Cd·A/m; ours is 0.022 m²/kg. Both filter logarithms, and the orbit is in the ensemble, which in the pipeline it is not."
        );
        run.Note(
            $"One truth gives few independent ranks, so the rank histograms pool {Worlds} further truths, drawn as the members are, over one orbit at a step of 2 minutes."
        );
        run.Note(
            "The other experiments use the pipeline's own trackers and density filter, on the built-in scenario storm. Every third object's Cd·A/m is known to 1 %."
        );
        return Task.CompletedTask;
    }

    private static void FiveOrbits(Reproduction run, CancellationToken cancel)
    {
        var enkf = new OneOrbitEnkf();
        List<EnkfStep>[] runs =
        [
            .. Methods
                .AsParallel()
                .AsOrdered()
                .WithCancellation(cancel)
                .Select(method => enkf.Run(method == Methods[1], 5, 10)),
        ];
        double[][] ranks =
        [
            .. Methods
                .AsParallel()
                .AsOrdered()
                .WithCancellation(cancel)
                .Select(method =>
                    Enumerable
                        .Range(1, Worlds)
                        .SelectMany(world => enkf.Run(method == Methods[1], 1, 120, world))
                        .CountBy(step => (int)(step.Rank * Bins))
                        .ToDictionary()
                )
                .Select(counts =>
                    Enumerable
                        .Range(0, Bins)
                        .Select(bin => 100.0 * counts.GetValueOrDefault(bin) / counts.Values.Sum())
                        .ToArray()
                ),
        ];
        Both("rms error in x, first orbit (m)", 5.8, steps =>
            Orbit(steps, 0).Select(step => step.Position.Error.X).RootMeanSquare()
        );
        Both("position errors inside 3 sigmas (%)", null, steps =>
            100
            * steps
                .SelectMany(s =>
                    Enumerable
                        .Range(0, 3)
                        .Select(i => Math.Abs(s.Position.Error[i]) < 3 * s.Position.Sigma[i] ? 1.0 : 0)
                )
                .Mean()
        );
        Both("density errors inside 3 sigmas (%)", null, steps =>
            100 * steps.Average(step => Math.Abs(step.Density.Error) < 3 * step.Density.Sigma ? 1.0 : 0)
        );
        Both("density sigma, first orbit (%)", null, steps =>
            100 * Orbit(steps, 0).Select(step => step.Density.Sigma).RootMeanSquare()
        );
        Both("density sigma, fifth orbit (%)", null, steps =>
            100 * Orbit(steps, 4).Select(step => step.Density.Sigma).RootMeanSquare()
        );
        Both("density error, fifth orbit (%)", null, steps =>
            100 * Orbit(steps, 4).Select(step => step.Density.Error).RootMeanSquare()
        );
        run.Result("five orbits", "emptiest tenth of the ranks (%)", null, ranks[0].Min(), ranks[1].Min());
        run.Result("five orbits", "fullest tenth of the ranks (%)", null, ranks[0].Max(), ranks[1].Max());
        run.Plot(
            "position-error",
            Bands("Error in x, with 3-sigma bands", new("Error", "m") { Min = -0.5, Max = 0.5 }, step =>
                (step.Position.Error.X, step.Position.Sigma.X)
            )
        );
        run.Plot(
            "density-error",
            Bands("Density under the object, with 3-sigma bands", new("Error", "%"), step =>
                (100 * step.Density.Error, 100 * step.Density.Sigma)
            )
        );
        run.Plot(
            "ranks",
            new(
                "Rank of the true density among the members",
                new("Tenth of the members") { Categories = [.. Enumerable.Range(1, Bins).Select(bin => $"{bin}")] },
                new("Share of the steps", "%") { Min = 0 },
                [.. ranks.Select((shares, i) => Bars.ByCategory(Methods[i], shares, i, 2))]
            )
        );

        void Both(string measure, double? paper, Func<List<EnkfStep>, double> of) =>
            run.Result("five orbits", measure, paper, of(runs[0]), of(runs[1]));
        static IEnumerable<EnkfStep> Orbit(List<EnkfStep> steps, int index) =>
            steps.Where(step => (int)(step.Seconds / OneOrbitEnkf.Period) == index);
        Plot Bands(string title, Axis y, Func<EnkfStep, (double Error, double Sigma)> of) =>
            new(
                title,
                new("Time", "orbits"),
                y,
                [
                    .. runs.SelectMany(
                        (steps, i) =>
                            (Layer[])
                                [
                                    new Band(
                                        Methods[i],
                                        [
                                            .. steps
                                                .Where((_, k) => k % 4 == 0)
                                                .Select(s =>
                                                    (s.Seconds / OneOrbitEnkf.Period, -3 * of(s).Sigma, 3 * of(s).Sigma)
                                                ),
                                        ]
                                    ),
                                    new Line(
                                        Methods[i],
                                        [
                                            .. steps
                                                .Where((_, k) => k % 4 == 0)
                                                .Select(s => (s.Seconds / OneOrbitEnkf.Period, of(s).Error)),
                                        ]
                                    ),
                                ]
                    ),
                ]
            );
    }

    private static void Observability(Reproduction run, Simulated truth)
    {
        Prior[] priors = [.. CoupledRun.Calibrated(truth.Simulator)];
        CoupledRun fullest = Sweep(
            "objects",
            "Objects, with every pass",
            [0, .. ((int[])[8, 4, 2, 1]).Select(share => priors.Length / share).Where(count => count > 0)],
            count =>
                (
                    priors[..count],
                    truth.Passes.Where(pass => priors[..count].Any(prior => prior.Object == pass.Body.Name))
                )
        );
        Sweep("cadence", "Passes a day", [1, 2, 4, 8], perDay =>
            (
                priors,
                truth
                    .Passes.GroupBy(pass => pass.Body.Name)
                    .SelectMany(own => StormTrial.Thin(own, perDay, truth.Simulator.Stage))
            )
        );
        if (fullest.Density.History.Newest is { } analysis)
        {
            run.Plot("correction", DensityPlots.Correction(analysis, 1));
            run.Plot("variance-removed", DensityPlots.VarianceRemoved(analysis, 1));
        }

        CoupledRun Sweep(
            string name,
            string axis,
            int[] values,
            Func<int, (Prior[] Priors, IEnumerable<SimulatedPass> Passes)> choose
        )
        {
            CoupledRun[] runs =
            [
                .. values
                    .Select(choose)
                    .Select(chosen => new CoupledRun(truth, chosen.Passes, chosen.Priors, estimateDensity: true)),
            ];
            var misses = values.Zip(runs, (value, one) => (value, miss: one.DensityMiss())).ToList();
            misses.ForEach(row =>
                run.Result(
                    $"error against {name}",
                    $"rms density error, {row.value} {(name == "objects" ? name : "a day")} (%)",
                    null,
                    null,
                    100 * row.miss.Error
                )
            );
            run.Plot(
                $"error-against-{name}",
                new(
                    $"Density error at 400 and 550 km against {name}",
                    new(axis) { Min = 0 },
                    new("Rms over the globe", "%") { Min = 0 },
                    [
                        new Line("error", [.. misses.Select(row => ((double)row.value, 100 * row.miss.Error))]),
                        new Line("stated sigma", [.. misses.Select(row => ((double)row.value, 100 * row.miss.Sigma))])
                        {
                            Stroke = Stroke.Dashed,
                        },
                    ]
                )
            );
            return runs[^1];
        }
    }
}
