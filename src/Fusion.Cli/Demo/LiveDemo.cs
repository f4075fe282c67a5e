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
            var settings = new ServiceSettings
            {
                State = state.FullName,
                Kafka = Kafka,
                Model = _ => NearMissFindings.Model,
            };
            return await ServeCommand.RunAsync(settings, Http, terminal, PlayAsync, cancel);
        }
        finally
        {
            state.Delete(recursive: true);
        }

        async Task PlayAsync(Service service, string url)
        {
            double seconds = truth.Simulator.Stage.Scenario.Duration;
            terminal.Out.WriteLine($"ready http={url} node={service.Node.Address}");
            terminal.Out.WriteLine(
                $"Open {url} in a browser. The {seconds / 3600:F0} hours play in {seconds / Speed:N0} s, "
                    + "and the console stays up until Ctrl+C.\n"
            );
            await terminal.Out.FlushAsync(cancel);

            long lastCycle = await FeedAsync(service, truth, cancel);
            await whenFed(service.Node, lastCycle);
            terminal.Out.WriteLine($"The console is still at {url}.");
            await terminal.Out.FlushAsync(cancel);
        }
    }

    /// <returns>The cycle that closed on the last observation.</returns>
    private async Task<long> FeedAsync(Service service, Simulated truth, CancellationToken cancel)
    {
        InputItem[] inputs = [.. SimulationTables.Inputs(truth)];
        using var feed = new Feed(service) { Speed = Speed };

        // The stations and the catalogue get a cycle of their own, so that the first screen has them.
        await feed.SendAsync(Feed.InOrder(inputs.Where(item => item is not ObservationItem)), cancel);
        await service.SettleAsync(cancel);
        await feed.SendAsync(Feed.InOrder(inputs.Where(item => item is ObservationItem)), cancel);
        return await service.SettleAsync(cancel);
    }
}
