using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json;
using Fusion.Astrodynamics;
using Fusion.Formats;
using Fusion.Pipeline;
using Fusion.Pipeline.Tests;
using Fusion.Tracking;
using Fusion.Web;

namespace Fusion.Benchmarks;

/// <summary>
/// The time from posting an observation to reading a state that holds it, both over HTTP, on a service with the local
/// log and SQLite.
/// Observations are sent on a fixed schedule and timed from when they were due, so a stall counts against all that it
/// delays.
/// </summary>
internal static class LatencyBenchmark
{
    private const int Objects = 1000,
        PerSecond = 100,
        WarmUp = 20,
        Seconds = 60;

    public static async Task RunAsync()
    {
        var world = new SmallWorld(Objects);
        const double revisit = (double)Objects / PerSecond;

        // The span crosses the hour, so a cycle closes while it is timed.
        Observation[] feed =
        [
            .. Enumerable
                .Range(0, Objects)
                .SelectMany(i =>
                    world.Observe(
                        i,
                        Enumerable
                            .Range(0, (int)((WarmUp + Seconds) / revisit))
                            .Select(k => 3600 - WarmUp - Seconds / 2 + k * revisit + (double)i / PerSecond)
                    )
                )
                .OrderBy(seen => seen.Time),
        ];
        DirectoryInfo state = Directory.CreateTempSubdirectory("fusion-latency-");
        await using (Service service = await Service.StartAsync(new() { State = state.FullName }))
        await using (WebServer web = await WebServer.StartAsync(service, new(new("127.0.0.1", 0))))
        {
            using var client = new ServiceClient(new(web.Url));
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(web.Url) };
            await client.AppendAsync([.. Feed.InOrder(world.Sources)]);
            await service.SettleAsync(default);
            var (clock, cpu) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
            List<Task<double>> timings = [];
            foreach (Observation seen in feed)
            {
                double due = seen.Time - feed[0].Time;
                await Task.Delay(TimeSpan.FromSeconds(Math.Max(0, due - clock.Elapsed.TotalSeconds)));
                timings.Add(Task.Run(() => TimeAsync(seen, due)));
            }

            double[] sorted = [.. (await Task.WhenAll(timings)).Skip(WarmUp * PerSecond).Order()];
            Console.WriteLine(
                $"{sorted.Length:N0} observations of {Objects:N0} objects at {PerSecond} a second: "
                    + $"median {sorted[sorted.Length / 2] * 1000:F0} ms, "
                    + $"99 % within {sorted[sorted.Length * 99 / 100] * 1000:F0} ms, "
                    + $"longest {sorted[^1] * 1000:F0} ms; "
                    + $"{(Environment.CpuUsage.TotalTime - cpu) / clock.Elapsed:F2} cores, client included"
            );

            async Task<double> TimeAsync(Observation seen, double due)
            {
                await client.AppendAsync([.. Feed.InOrder([new ObservationItem(seen)])]);
                do
                {
                    await Task.Delay(TimeSpan.FromSeconds(Math.Max(0.02, (clock.Elapsed.TotalSeconds - due) / 4)));
                } while (
                    Epoch.Parse(
                        (await http.GetFromJsonAsync<JsonElement>($"api/v1/objects/{seen.Object}/state"))
                            .GetProperty("epoch_utc")
                            .GetString()!
                    ) < seen.Time
                );

                return clock.Elapsed.TotalSeconds - due;
            }
        }

        state.Delete(recursive: true);
    }
}
