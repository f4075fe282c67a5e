namespace Fusion.Simulation;

/// <summary>What the density grid is worth in a storm to objects that are seldom seen.</summary>
internal static class StormTrial
{
    /// <summary>
    /// A third of the objects keep every pass, and the rest two a day. The catalogue gives no object's Cd·A/m, so all
    /// are bootstrapped from the quiet days before the storm.
    /// </summary>
    /// <returns>For each of the seldom seen, its error at the end in metres, with the grid and without.</returns>
    public static (double[] With, double[] Without) Run(Simulated truth) => Run(truth, out _);

    /// <param name="withGrid">The run that estimated the density.</param>
    public static (double[] With, double[] Without) Run(Simulated truth, out CoupledRun withGrid)
    {
        Prior[] priors =
        [
            .. truth.Simulator.Priors.Select(prior => prior with { Ballistic = null, BallisticSigma = null }),
        ];
        HashSet<string> seldom = [.. priors.Where((_, i) => i % 3 > 0).Select(prior => prior.Object)];
        SimulatedPass[] passes =
        [
            .. truth
                .Passes.GroupBy(pass => pass.Body.Name)
                .SelectMany(own => seldom.Contains(own.Key) ? Thin(own, 2, truth.Simulator.Stage) : own),
        ];
        withGrid = new(truth, passes, priors, estimateDensity: true);
        return (Misses(withGrid), Misses(new(truth, passes, priors, estimateDensity: false)));

        double[] Misses(CoupledRun run) =>
            [.. truth.Truth.Select(row => row.Body.Name).Where(seldom.Contains).Select(run.PositionError)];
    }

    /// <summary>One object's first pass in each equal part of a day. The parts begin at an hour of its own.</summary>
    public static IEnumerable<SimulatedPass> Thin(IEnumerable<SimulatedPass> passes, int perDay, Stage stage) =>
        passes.DistinctBy(pass =>
            (long)((pass.Start - stage.Start) / Day * perDay + stage.Random("turn", pass.Body.Name).Uniform())
        );
}
