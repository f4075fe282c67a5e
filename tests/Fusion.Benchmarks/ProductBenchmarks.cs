using Fusion.Astrodynamics;
using Fusion.Simulation;
using MathNet.Numerics.Statistics;

namespace Fusion.Benchmarks;

/// <summary>The accuracy of re-entry forecasts, and what ranking passes is worth, in the simulator.</summary>
internal static class ProductBenchmarks
{
    private const int DecayWorlds = 5;
    private const int CustodyWorlds = 6;

    public static void Decays()
    {
        DecayOutcome[] outcomes = [.. Enumerable.Range(1, DecayWorlds).SelectMany(seed => DecayTrial.Run(seed))];
        double[] daysLeft = [.. outcomes.Select(outcome => outcome.TimeLeft / Constants.Day)];
        double window = outcomes
            .Select(outcome => (outcome.Forecast?.Latest - outcome.Forecast?.Earliest) / outcome.TimeLeft)
            .Select(share => share ?? double.PositiveInfinity)
            .Median();
        Console.WriteLine($"{outcomes.Length} decays, with {daysLeft.Min():F1} to {daysLeft.Max():F1} days left");
        Console.WriteLine($"inside their windows: {outcomes.Count(outcome => outcome.InWindow)}");
        Console.WriteLine($"median error over the time left: {outcomes.Select(outcome => outcome.Error).Median():F3}");
        Console.WriteLine($"median window over the time left: {window:F2}");
    }

    public static void Custody()
    {
        for (int seed = 1; seed <= CustodyWorlds; seed++)
        {
            var trial = new CustodyTrial(seed);
            Console.WriteLine(
                $"seed {seed}: of {CustodyTrial.Objects} objects, first come keeps {trial.Kept(ranked: false)} "
                    + $"and the ranking {trial.Kept(ranked: true)}"
            );
        }
    }
}
