using System.Diagnostics;
using Fusion.Astrodynamics;
using Fusion.Conjunctions;

namespace Fusion.Benchmarks;

/// <summary>The cost of screening: by the size of the catalogue, and behind the trackers.</summary>
internal static class ScreenRuns
{
    private static readonly Epoch Start = Epoch.Parse("2022-01-23T00:00:00Z");

    /// <summary>
    /// A day of random element sets, all against all. The approaches within 5 km grow as the square of the catalogue,
    /// so a distance that finds almost none shows the search alone.
    /// </summary>
    public static Task GrowthAsync()
    {
        Measure(Catalogue(3000), within: 5000);
        foreach (int count in new[] { 12_500, 25_000, 50_000, 100_000 })
        {
            ScreenedObject[] objects = Catalogue(count);
            var (alone, _) = Measure(objects, within: 1);
            var (whole, found) = Measure(objects, within: 5000);
            Console.WriteLine(
                $"{count:N0} objects: the search takes {alone:F1} s of CPU, {alone / count * 1e6:F0} µs an object; "
                    + $"with its {found:N0} approaches within 5 km, {whole:F1} s"
            );
        }

        return Task.CompletedTask;
    }

    /// <summary>The run of <see cref="TrackRuns.DayAsync"/>, without and with screening a day ahead.</summary>
    public static async Task LiveAsync(SimulatedDays days)
    {
        Simulated day = await days.NetworkAsync();
        string end = File.ReadLines(day["truth.csv"]).ElementAt(1).Split(',')[1];
        string[] track = ["track", day.Observations, .. day.Sources, "--at", end];
        MeteredTool plain = await MeteredTool.RunAsync([.. track, "--out", days["unscreened"]]);
        MeteredTool screened = await MeteredTool.RunAsync([.. track, "--screen", "24", "--out", days["screened"]]);
        Console.WriteLine(
            $"without: {plain}\nwith: {screened}; {screened.CpuSeconds / plain.CpuSeconds - 1:P0} more CPU"
        );
    }

    private static (double CpuSeconds, int Found) Measure(ScreenedObject[] objects, double within)
    {
        using var self = Process.GetCurrentProcess();
        TimeSpan before = self.TotalProcessorTime;
        int found = new Screen(Start, Start + Constants.Day, within).Run(objects).Approaches.Length;
        self.Refresh();
        return ((self.TotalProcessorTime - before).TotalSeconds, found);
    }

    /// <summary>Of each twenty, one is in a transfer orbit, one is geosynchronous, and the rest are low.</summary>
    private static ScreenedObject[] Catalogue(int count)
    {
        var random = new Random(1);
        return [.. Enumerable.Range(0, count).Select(Draw)];

        ScreenedObject Draw(int i)
        {
            var (a, e, inclination) = (i % 20) switch
            {
                0 => (24.4e6, Between(0.68, 0.72), Between(0, 1.1)),
                1 => (Between(42e6, 42.5e6), Between(0, 0.003), Between(0, 0.26)),
                _ => (Between(6.85e6, 7.7e6), 0.015 * Math.Pow(random.NextDouble(), 3), Between(0.8, 1.75)),
            };
            var set = new ElementSet(Start, Equinoctial.MeanMotion(a), e, inclination, Angle(), Angle(), Angle(), 1e-4);
            return ScreenedObject.FromElements($"{i}", set, Earth.Nominal);
        }

        double Angle() => Between(0, Math.Tau);

        double Between(double low, double high) => double.Lerp(low, high, random.NextDouble());
    }
}
