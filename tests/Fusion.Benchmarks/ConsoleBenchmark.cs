using System.Diagnostics;
using Fusion.Astrodynamics;
using Fusion.Formats;
using Fusion.Pipeline;
using Fusion.Tracking;
using Fusion.Web;

namespace Fusion.Benchmarks;

/// <summary>
/// How long the console's views of all objects take, over HTTP, on a service that holds 30,000 orbits.
/// </summary>
internal static class ConsoleBenchmark
{
    private const int Objects = 30_000,
        Repeats = 9;

    private static readonly string[] Views =
    [
        "/catalogue",
        "/catalogue?search=1234",
        "/catalogue?sort=perigee&descending=true&regime=leo&offset=20000",
        "/",
        "/population",
    ];

    public static async Task RunAsync()
    {
        DirectoryInfo state = Directory.CreateTempSubdirectory("fusion-console-");
        await using (Service service = await Service.StartAsync(new() { State = state.FullName }))
        await using (WebServer web = await WebServer.StartAsync(service, new(new("127.0.0.1", 0))))
        {
            var draws = new Simulation.RandomStream(1);
            await service.AppendAsync(
                Feed.InOrder(
                    Enumerable
                        .Range(1, Objects)
                        .Select(number => new PriorItem(
                            new Prior($"{number}")
                            {
                                State = Equinoctial
                                    .FromKeplerian(
                                        draws.Uniform(6.85e6, 7.9e6),
                                        0.002,
                                        draws.Uniform(0.8, 1.75),
                                        draws.Within(Math.PI),
                                        0,
                                        draws.Within(Math.PI)
                                    )
                                    .ToState(Epoch.Parse("2020-03-01")),
                            }
                        ))
                ),
                "benchmark",
                default
            );
            await service.SettleAsync(default);

            // With this header the service answers in full however long that takes, as it does for an open page.
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
            {
                BaseAddress = new(web.Url),
                DefaultRequestHeaders = { { "Fusion-Revision", "none" } },
            };
            foreach (string view in Views)
            {
                var (times, bytes, cpu) = (new double[Repeats], 0, Environment.CpuUsage.TotalTime);
                for (int i = 0; i < Repeats; i++)
                {
                    long start = Stopwatch.GetTimestamp();
                    bytes = (await http.GetByteArrayAsync(new Uri(view, UriKind.Relative))).Length;
                    times[i] = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
                }

                Console.WriteLine(
                    $"{view}: first {times[0]:F0} ms, median {times.Order().ElementAt(Repeats / 2):F0} ms, "
                        + $"{(Environment.CpuUsage.TotalTime - cpu).TotalMilliseconds / Repeats:F0} ms of CPU "
                        + $"each, {bytes / 1000:N0} kB"
                );
            }
        }

        state.Delete(recursive: true);
    }
}
