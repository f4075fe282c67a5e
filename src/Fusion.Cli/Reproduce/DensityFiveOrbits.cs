using Fusion.Simulation;
using Fusion.Web;
using MathNet.Numerics.Statistics;

namespace Fusion.Cli;

/// <summary>
/// The density paper's own experiment: one object through five orbits, by its filter and by one of the full state.
/// </summary>
internal static class DensityFiveOrbits
{
    /// <summary>The further truths that the rank histograms pool, since one gives few independent ranks.</summary>
    public const int RankTruths = 40;

    private const string Experiment = "five orbits";
    private const int RankBins = 10;

    /// <summary>Every fourth step of 10 s is as much as a plot can show.</summary>
    private const int StepsPerPoint = 4;

    private static readonly Method[] Methods =
    [
        new("as published", FullState: false),
        new("full state", FullState: true),
    ];

    public static void Report(Reproduction run, CancellationToken cancel)
    {
        var enkf = new OneOrbitEnkf();
        List<EnkfStep>[] runs = ForEachMethod(method => FiveOrbits(enkf, method), cancel);
        double[][] ranks = ForEachMethod(method => RankHistogram(enkf, method), cancel);

        Figure("rms error in x, first orbit (m)", paper: 5.8, steps =>
            Rms(steps, orbit: 0, step => step.Position.Error.X)
        );
        Figure("position errors inside 3 sigmas (%)", paper: null, steps => 100 * steps.SelectMany(AxesInside).Mean());
        Figure("density errors inside 3 sigmas (%)", paper: null, steps =>
            100 * steps.Average(step => Inside(step.Density.Error, step.Density.Sigma))
        );
        Figure("density sigma, first orbit (%)", paper: null, steps =>
            100 * Rms(steps, orbit: 0, step => step.Density.Sigma)
        );
        Figure("density sigma, fifth orbit (%)", paper: null, steps =>
            100 * Rms(steps, orbit: 4, step => step.Density.Sigma)
        );
        Figure("density error, fifth orbit (%)", paper: null, steps =>
            100 * Rms(steps, orbit: 4, step => step.Density.Error)
        );
        run.Result(Experiment, "emptiest tenth of the ranks (%)", paper: null, ranks[0].Min(), ranks[1].Min());
        run.Result(Experiment, "fullest tenth of the ranks (%)", paper: null, ranks[0].Max(), ranks[1].Max());

        var metres = new Axis("Error", "m") { Min = -0.5, Max = 0.5 };
        run.Plot(
            "position-error",
            ErrorPlot("Error in x, with 3-sigma bands", metres, runs, step =>
                (step.Position.Error.X, step.Position.Sigma.X)
            )
        );
        run.Plot(
            "density-error",
            ErrorPlot("Density under the object, with 3-sigma bands", new("Error", "%"), runs, step =>
                (100 * step.Density.Error, 100 * step.Density.Sigma)
            )
        );
        run.Plot("ranks", RankPlot(ranks));

        void Figure(string measure, double? paper, Func<List<EnkfStep>, double> of) =>
            run.Result(Experiment, measure, paper, asPublished: of(runs[0]), fusion: of(runs[1]));
    }

    private static T[] ForEachMethod<T>(Func<Method, T> work, CancellationToken cancel) =>
        [.. Methods.AsParallel().AsOrdered().WithCancellation(cancel).Select(work)];

    private static List<EnkfStep> FiveOrbits(OneOrbitEnkf enkf, Method method)
    {
        const int Orbits = 5;
        const int StepSeconds = 10;
        return enkf.Run(method.FullState, Orbits, StepSeconds);
    }

    /// <summary>The percentage of steps at which the true density falls in each tenth of the members.</summary>
    private static double[] RankHistogram(OneOrbitEnkf enkf, Method method)
    {
        const int Orbits = 1;
        const int StepSeconds = 120;
        Dictionary<int, int> counts = Enumerable
            .Range(1, RankTruths)
            .SelectMany(truth => enkf.Run(method.FullState, Orbits, StepSeconds, truth))
            .CountBy(step => (int)(step.Rank * RankBins))
            .ToDictionary();
        int steps = counts.Values.Sum();
        return [.. Enumerable.Range(0, RankBins).Select(bin => 100.0 * counts.GetValueOrDefault(bin) / steps)];
    }

    /// <param name="orbit">Counted from 0.</param>
    private static double Rms(List<EnkfStep> steps, int orbit, Func<EnkfStep, double> value) =>
        steps.Where(step => (int)Orbits(step) == orbit).Select(value).RootMeanSquare();

    private static double Orbits(EnkfStep step) => step.Seconds / OneOrbitEnkf.Period;

    private static double Inside(double error, double sigma) => Math.Abs(error) < 3 * sigma ? 1 : 0;

    private static IEnumerable<double> AxesInside(EnkfStep step) =>
        Enumerable.Range(0, 3).Select(axis => Inside(step.Position.Error[axis], step.Position.Sigma[axis]));

    private static Plot ErrorPlot(
        string title,
        Axis y,
        List<EnkfStep>[] runs,
        Func<EnkfStep, (double Error, double Sigma)> of
    )
    {
        List<Layer> layers = [];
        foreach ((Method method, List<EnkfStep> steps) in Methods.Zip(runs))
        {
            EnkfStep[] drawn = [.. steps.Where((_, i) => i % StepsPerPoint == 0)];
            layers.Add(
                new Band(
                    method.Name,
                    [.. drawn.Select(step => (Orbits(step), -3 * of(step).Sigma, 3 * of(step).Sigma))]
                )
            );
            layers.Add(new Line(method.Name, [.. drawn.Select(step => (Orbits(step), of(step).Error))]));
        }

        return new(title, new("Time", "orbits"), y, layers);
    }

    private static Plot RankPlot(double[][] ranks) =>
        new(
            "Rank of the true density among the members",
            new("Tenth of the members") { Categories = [.. Enumerable.Range(1, RankBins).Select(bin => $"{bin}")] },
            new("Share of the steps", "%") { Min = 0 },
            [.. ranks.Select((shares, i) => Bars.ByCategory(Methods[i].Name, shares, i, Methods.Length))]
        );

    private sealed record Method(string Name, bool FullState);
}
