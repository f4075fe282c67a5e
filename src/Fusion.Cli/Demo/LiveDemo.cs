using Fusion.Simulation;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>
/// <c>fusion demo --serve</c>: the demo's observations go to a live service at a pace that can be watched, and the
/// service then stays up.
/// </summary>
/// <param name="Speed">Times real time.</param>
internal sealed record LiveDemo(WebSettings Http, KafkaSettings? Kafka, double Speed)
{
    /// <summary>Two days in a little over three minutes.</summary>
    public const double UsualSpeed = 900;

    /// <param name="whenFed">
    /// Called once everything has been sent and has taken effect, with the cycle that closed on it.
    /// </param>
    public async Task<int> RunAsync(
        Simulated truth,
        Terminal terminal,
        Func<Node, long, Task> whenFed,
        CancellationToken cancel
    )
    {
        DirectoryInfo state = Directory.CreateTempSubdirectory("fusion-demo-state-");
        try
        {
            return await ServeCommand.RunAsync(
                new() { State = state.FullName, Kafka = Kafka },
                Http,
                terminal,
                async (service, url) =>
                {
                    double hours = truth.Simulator.Stage.Scenario.Duration / 3600;
                    terminal.Out.WriteLine($"ready http={url} node={service.Node.Address}");
                    terminal.Out.WriteLine(
                        $"Open {url} in a browser. The {hours:F0} hours play in {hours * 3600 / Speed:N0} s, and the console stays up until Ctrl+C.\n"
                    );
                    await terminal.Out.FlushAsync(cancel);

                    // The stations and the catalogue get a cycle of their own, so that the first screen has them.
                    ILookup<bool, InputItem> observed = SimulationTables
                        .Inputs(truth)
                        .ToLookup(item => item is ObservationItem);
                    using var feed = new Feed(service) { Speed = Speed };
                    await feed.SendAsync(Feed.InOrder(observed[false]), cancel);
                    await service.SettleAsync(cancel);
                    await feed.SendAsync(Feed.InOrder(observed[true]), cancel);
                    await whenFed(service.Node, await service.SettleAsync(cancel));
                    terminal.Out.WriteLine($"The console is still at {url}.");
                    await terminal.Out.FlushAsync(cancel);
                },
                cancel
            );
        }
        finally
        {
            state.Delete(recursive: true);
        }
    }
}
