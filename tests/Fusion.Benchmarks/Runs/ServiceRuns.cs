using System.Diagnostics;
using Fusion.Pipeline;
using Fusion.Pipeline.Tests;

namespace Fusion.Benchmarks;

/// <summary>Whole runs of <c>fusion serve</c> with SQLite and the local log.</summary>
internal static class ServiceRuns
{
    private const int EnduringObjects = 2000,
        EnduredDays = 20,
        HistoryDays = 7;

    public static HttpClient Http { get; } =
        new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Timeout.InfiniteTimeSpan };

    /// <summary>
    /// A day of the whole catalogue; then SIGKILL, a restart, and the time until the last object observed has a state
    /// again.
    /// </summary>
    public static async Task DayAsync(SimulatedDays days)
    {
        Simulated day = await days.NetworkAsync();
        string[] serve = ["serve", "--http", "127.0.0.1:0", "--state", days["day-state"]];
        using (var service = new MeteredTool(serve))
        {
            await SendAsync(await service.ReadyAsync(), [day.Observations, .. day.Sources]);
            Console.WriteLine($"{day.Count:N0} observations: {service}; {Stored(days["day-state"])}");
        }

        using var again = new MeteredTool(serve);
        Uri url = await again.ReadyAsync();
        double ready = again.Seconds;
        int column = Array.IndexOf(File.ReadLines(day.Observations).First().Split(','), "object");
        string last = File.ReadLines(day.Observations)
            .Select(line => line.Split(',')[column])
            .Last(name => name.Length > 0);
        await Http.GetStringAsync(new Uri(url, "api/v1/objects"));
        await Http.GetStringAsync(new Uri(url, $"api/v1/objects/{Uri.EscapeDataString(last)}/state"));
        Console.WriteLine(
            $"after SIGKILL: ready in {ready:F1} s, and the catalogue and a state answered by {again.Seconds:F1} s"
        );
    }

    /// <summary>Day after day with the shortest history, so that the run outlasts it.</summary>
    public static async Task EnduranceAsync(SimulatedDays days)
    {
        Simulated world = await days.NetworkAsync(EnduringObjects, EnduredDays);
        using var service = new MeteredTool([
            "serve",
            "--http",
            "127.0.0.1:0",
            "--state",
            days["long-state"],
            "--history",
            $"{HistoryDays}",
        ]);
        Uri url = await service.ReadyAsync();
        foreach (var (index, day) in world.Days(EnduredDays).Index())
        {
            service.PeakMegabytes = 0;
            double seconds = await SendAsync(url, [day.File, .. index == 0 ? world.Sources : []]);
            Console.WriteLine(
                $"day {index + 1, 2}: {day.Count:N0} observations in {seconds:F0} s; "
                    + $"{service.PeakMegabytes:N0} MB at most; {Stored(days["long-state"])}"
            );
        }
    }

    /// <summary>A large catalogue is loaded, each object is observed in one pass, and all of it is exported.</summary>
    public static async Task LargeAsync(SimulatedDays days)
    {
        const int Objects = 250_000;
        var world = new SmallWorld(Objects);
        using var service = new MeteredTool(["serve", "--http", "127.0.0.1:0", "--state", days["large-state"]]);
        Uri url = await service.ReadyAsync();
        using var feed = new Feed(new ServiceClient(url));

        await StageAsync("loaded", feed.SendAsync(Feed.InOrder(world.Sources)));
        var passes = Enumerable
            .Range(0, Objects)
            .SelectMany(i => world.Observe(i, [60 + 0.002 * i, 70 + 0.002 * i, 80 + 0.002 * i]));
        await StageAsync(
            "observed",
            feed.SendAsync(passes.Select(seen => new V1.LogMessage { Observation = seen.ToWire() }))
        );
        await StageAsync(
            "exported",
            MeteredTool.RunAsync("export", "--url", url.ToString(), "--orbits", "off", "--out", days["large-results"])
        );
        Console.WriteLine(await File.ReadAllTextAsync(Path.Combine(days["large-results"], "summary.json")));

        async Task StageAsync(string stage, Task work)
        {
            await work;
            using var http = new HttpRequestMessage(HttpMethod.Post, new Uri(url, "api/v1/settle"));
            (await Http.SendAsync(http)).EnsureSuccessStatusCode();
            Console.WriteLine($"{Objects:N0} objects {stage}: {service}; {Stored(days["large-state"])}");
        }
    }

    /// <returns>The seconds until all of it has taken effect.</returns>
    public static async Task<double> SendAsync(Uri url, string[] files)
    {
        var clock = Stopwatch.StartNew();
        await MeteredTool.RunAsync(["send", .. files, "--url", url.ToString()]);
        (await Http.PostAsync(new Uri(url, "api/v1/settle"), null)).EnsureSuccessStatusCode();
        return clock.Elapsed.TotalSeconds;
    }

    private static string Stored(string state) =>
        $"database {Size(state, "state.db*"):N0} MB, log {Size(Path.Combine(state, "log"), "*"):N0} MB";

    private static long Size(string folder, string pattern) =>
        new DirectoryInfo(folder).EnumerateFiles(pattern).Sum(file => file.Length) / 1_000_000;
}
