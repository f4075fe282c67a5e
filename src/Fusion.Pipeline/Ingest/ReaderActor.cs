using Akka.Actor;
using Akka.Streams;

namespace Fusion.Pipeline;

/// <summary>
/// Keeps one partition's ingest running on the node that the cluster has chosen. After any failure it begins again at
/// the last closed cycle.
/// </summary>
internal sealed class ReaderActor : ReceiveActor, IDisposable
{
    /// <summary>
    /// After a failure it waits this many times <see cref="Hosting.RestartDelay"/>, and the node is not ready
    /// meanwhile.
    /// </summary>
    private const int RestartDelays = 4;

    private readonly CancellationTokenSource _stopping = new();

    public ReaderActor(NodeContext node, int partition, double ahead)
    {
        var ingest = new PartitionIngest(node, partition, Context.Materializer())
        {
            Ahead = ahead,
            Watcher = progress => Announce(node, progress),
        };
        CancellationToken cancel = _stopping.Token;
        Task running = Task.Run(() => KeepRunningAsync(ingest, node, node.Log.Source(partition), cancel));
        ReceiveAsync<HandOff>(async _ =>
        {
            await _stopping.CancelAsync();
            await running;
            Context.Stop(Self);
        });
    }

    public void Dispose() => _stopping.Dispose();

    protected override void PostStop() => _stopping.Cancel();

    private static void Announce(NodeContext node, V1.ReaderProgress progress)
    {
        progress.Node = node.Address.ToString();
        node.Tell<CoordinatorActor>(progress);
        node.Tell<ClockActor>(progress);
    }

    private static async Task KeepRunningAsync(
        PartitionIngest ingest,
        NodeContext node,
        string source,
        CancellationToken cancel
    )
    {
        while (!cancel.IsCancellationRequested)
        {
            Task run = ingest.RunAsync(null, cancel);
            await run.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!cancel.IsCancellationRequested)
            {
                node.Monitor.Trouble(source, run.Exception?.GetBaseException().Message ?? "its reader stopped");
                await Task.Delay(RestartDelays * node.Hosting.RestartDelay, cancel)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        node.Monitor.Clear(source, news: null);
    }
}
