using Fusion.Simulation;
using Fusion.Tracking;
using MathNet.Numerics.Statistics;

namespace Fusion.Benchmarks;

/// <summary>How many faults calibration names, and how many healthy stations it accuses, in random networks.</summary>
internal static class CalibrationBenchmark
{
    private const int Networks = 50;

    public static void Run()
    {
        // Such as "51-60", for other networks than the usual ones.
        string[] span = (Environment.GetEnvironmentVariable("FUSION_BENCHMARK_NETWORKS") ?? $"1-{Networks}").Split('-');
        int first = int.Parse(span[0], null);
        int last = int.Parse(span[^1], null);
        List<FaultOutcome> outcomes = [];
        for (int seed = first; seed <= last; seed++)
        {
            foreach (FaultOutcome outcome in new NetworkTrial(seed).Run())
            {
                outcomes.Add(outcome);
                if (outcome.Accused.Length > 0 || outcome is { Fault: not null, Named: false })
                {
                    Describe(seed, outcome);
                }
            }
        }

        FaultOutcome[] faults = [.. outcomes.Where(outcome => outcome.Fault is not null)];
        Count("faults", faults);
        Count(
            "  of telescopes",
            faults.Where(one => one.Fault!.Station.StartsWith("Telescope", StringComparison.Ordinal))
        );
        Count("  of clocks", faults.Where(one => one.Fault!.Biases.ContainsKey(BiasKind.Clock)));
        Count("  that begin mid-run", faults.Where(one => one.Fault!.After > 0));
        Console.WriteLine(
            $"healthy stations accused: {outcomes.Sum(one => one.Accused.Length)} of {outcomes.Sum(one => one.Healthy)}"
        );
        Console.WriteLine($"faults that were missed, and whose station was called healthy: {faults.Count(IsCleared)}");
        StationHealth[] verdicts =
        [
            .. outcomes
                .Where(one => one.Fault is null)
                .SelectMany(one => one.Run.State.Stations)
                .Select(record => StationVerdict.Of(record).Health),
        ];
        IEnumerable<string> shares = verdicts
            .Order()
            .CountBy(health => health)
            .Select(count => $"{count.Value} {count.Key}");
        Console.WriteLine($"verdicts in the healthy networks: {string.Join(", ", shares)}");
        double[] errors = [.. faults.Where(one => one.Named).Select(one => Math.Abs(one.Error))];
        Console.WriteLine($"errors in their own sigmas: rms {errors.RootMeanSquare():F2}, worst {errors.Max():F1}");
        double[] dates = [.. faults.Select(one => one.DateError).OfType<double>().Select(Math.Abs)];
        Console.WriteLine($"{dates.Length} dated, to a median of {dates.Median() / 60:F0} minutes");
        Console.WriteLine($"refits of the catalogue for each fault: {faults.Average(one => one.Run.Refits):F1}");
    }

    private static bool IsCleared(FaultOutcome outcome) =>
        StationVerdict.Of(outcome.Run[outcome.Fault!.Station]).Health == StationHealth.Healthy;

    private static void Count(string what, IEnumerable<FaultOutcome> outcomes)
    {
        bool[] named = [.. outcomes.Select(outcome => outcome.Named)];
        Console.WriteLine($"{what}: {named.Count(one => one)} named of {named.Length}");
    }

    private static void Describe(int seed, FaultOutcome outcome)
    {
        Console.WriteLine(
            outcome.Fault is { } fault
                ? $"network {seed}, {fault.Station}: {fault.Biases.Keys.Single()} off by {outcome.Sigmas:F1} sigmas "
                    + $"after {fault.After / 3600:F1} h, in {outcome.FaultyPasses} passes. "
                    + $"{StationVerdict.Of(outcome.Run[fault.Station]).Text}"
                : $"network {seed}, all healthy:"
        );
        foreach (StationFinding finding in outcome.Run.EverFound)
        {
            Console.WriteLine($"  {finding.Event.Time}: {finding.Event.Detail}");
        }
    }
}
