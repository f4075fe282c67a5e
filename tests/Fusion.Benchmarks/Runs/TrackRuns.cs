using Fusion.Tests;

namespace Fusion.Benchmarks;

/// <summary>Whole runs of <c>fusion track</c>: start-up, actors, filters and result files.</summary>
internal static class TrackRuns
{
    private const int RadarObjects = 1000;

    private const string ThreeRadars = """
        hours = 48
        passes_per_day = 6
        [objects]
        [radar North]
        lat_deg = 69
        lon_deg = 19
        points = 10
        [radar Middle]
        lat_deg = 32
        lon_deg = -103
        points = 10
        [radar South]
        lat_deg = -45
        lon_deg = 170
        points = 10
        """;

    /// <summary>The README's example: the median of five.</summary>
    public static async Task ExampleAsync()
    {
        using var scratch = new Scratch();
        var example = new Simulated(Path.Combine(Folders.Repository, "examples"));
        List<MeteredTool> runs = [];
        for (int i = 0; i < 5; i++)
        {
            runs.Add(
                await MeteredTool.RunAsync(["track", example.Observations, .. example.Sources, "--out", scratch.Folder])
            );
        }

        Console.WriteLine(runs.OrderBy(run => run.Seconds).ElementAt(2));
    }

    /// <summary>Orbits alone, with 21×21 gravity.</summary>
    public static async Task RadarAsync(SimulatedDays days)
    {
        Simulated radar = await days.OfAsync("radar", ThreeRadars, "--objects", $"{RadarObjects}");
        MeteredTool run = await MeteredTool.RunAsync([
            "track",
            radar.Observations,
            .. radar.Sources,
            "--gravity",
            "21",
            "--density",
            "off",
            "--out",
            days["radar-results"],
        ]);
        Console.WriteLine(
            $"{radar.Count:N0} observations of {RadarObjects:N0} objects: {run}; "
                + $"{run.CpuSeconds / RadarObjects * 1000:F1} ms of CPU an object"
        );
    }

    /// <summary>A day of the whole catalogue with every method on, and each object's state at its end.</summary>
    public static async Task DayAsync(SimulatedDays days)
    {
        Simulated day = await days.NetworkAsync();
        string end = File.ReadLines(day["truth.csv"]).ElementAt(1).Split(',')[1];
        MeteredTool run = await MeteredTool.RunAsync([
            "track",
            day.Observations,
            .. day.Sources,
            "--at",
            end,
            "--out",
            days["day-results"],
        ]);
        Console.WriteLine($"{day.Count:N0} observations: {run}; {86400 / run.Seconds:F0} times real time");
    }
}
