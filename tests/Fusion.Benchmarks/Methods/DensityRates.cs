using Fusion.Formats;
using Fusion.Simulation;
using MathNet.Numerics.Statistics;
using static Fusion.Benchmarks.Played;

namespace Fusion.Benchmarks;

/// <summary>How often the density grid helps, over random storms, when no object's Cd·A/m is given.</summary>
internal static class DensityRates
{
    private const int Cases = 50;
    private const int BuiltInSeeds = 4;
    private const int Objects = 15;
    private const double Hour = 3600;
    private const double Hours = 60;

    public static void Storms()
    {
        Score[] cases = [.. Enumerable.Range(0, Cases).Select(Run)];
        Console.WriteLine($"the grid lowers the median error in {Share(cases, one => one.Ratio < 1)}");
        Console.WriteLine($"  and halves it in {Share(cases, one => one.Ratio < 0.5)}");
        Console.WriteLine($"  median ratio {cases.Select(one => one.Ratio).Median():F2}");
        Console.WriteLine(
            $"median rms error of log density {cases.Select(one => one.Error).Median():F2}; "
                + $"within two of its sigmas in {Share(cases, one => one.Error < 2 * one.Sigma)}"
        );
    }

    /// <summary>
    /// The built-in storm's radars, with other objects, another air, and a storm of 1.3 to 2.5 times.
    /// </summary>
    private static Score Run(int index)
    {
        var draws = new RandomStream(index, "storm");
        Scenario usual = ScenarioReader.Read(ScenarioReader.BuiltIn("storm")).Scenario;
        Scenario scenario = usual with
        {
            Seed = draws.Below(int.MaxValue),
            Duration = Hours * Hour,
            Crowd = usual.Crowd with { Count = Objects },
            Parts =
            [
                new OtherShape(draws.Within(0.25), draws.Within(0.15), draws.Within(0.15), draws.Within(0.03)),
                new Storm(draws.Uniform(Hours - 22, Hours - 14) * Hour, 24 * Hour, draws.Uniform(1.3, 2.5)),
            ],
        };
        var (with, without) = StormTrial.Run(new Simulator(scenario).Run(), out CoupledRun run);
        var (error, sigma, _) = run.DensityError();
        return new(with.Median() / without.Median(), error, sigma);
    }

    /// <summary>The built-in scenario, with its own seed and then with others.</summary>
    public static void BuiltInStorm()
    {
        Scenario usual = ScenarioReader.Read(ScenarioReader.BuiltIn("storm")).Scenario;
        for (int seed = 1; seed <= BuiltInSeeds; seed++)
        {
            var (with, without) = StormTrial.Run(new Simulator(usual with { Seed = seed }).Run());
            Console.WriteLine($"seed {seed}: {with.Median():F0} m with the grid, {without.Median():F0} m without");
        }
    }

    /// <param name="Ratio">Of the seldom seen objects' median errors at the end, with the grid and without.</param>
    private sealed record Score(double Ratio, double Error, double Sigma);
}
