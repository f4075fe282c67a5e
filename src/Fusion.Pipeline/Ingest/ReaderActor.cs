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
    /// meanwhile. It counts as working again once it has read for as long.
    /// </summary>
    private const int RestartDelays = 4;

    private readonly CancellationTokenSource _stopping = new();
    private readonly NodeContext _node;
    private readonly int _partition;
    private readonly double _ahead;
    private readonly IMaterializer _materializer = Context.Materializer();

    public ReaderActor(NodeContext node, int partition, double ahead)
    {
        _node = node;
        _partition = partition;
        _ahead = ahead;
        CancellationToken cancel = _stopping.Token;
        Task running = Task.Run(() => KeepRunningAsync(cancel));
        Receive<V1.Resume>(_ => { });
        ReceiveAsync<HandOff>(async _ =>
        {
            await _stopping.CancelAsync();
            await running;
            Context.Stop(Self);
        });
    }

    private string Source => _node.Log.Source(_partition);

    private TimeSpan RestartDelay => RestartDelays * _node.Hosting.RestartDelay;

    public void Dispose() => _stopping.Dispose();

    protected override void PostStop() => _stopping.Cancel();

    private void Announce(V1.ReaderProgress progress)
    {
        progress.Node = _node.Address.ToString();
        _node.Tell<CoordinatorActor>(progress);
        _node.Tell<ClockActor>(progress);
    }

    private async Task KeepRunningAsync(CancellationToken cancel)
    {
        while (!cancel.IsCancellationRequested)
        {
            // A topic that is made again may have fewer partitions.
            if (_partition < _node.Log.Partitions)
            {
                await RunOnceAsync(cancel);
            }
            else
            {
                _node.Monitor.Clear(Source, news: null);
            }

            await Task.Delay(RestartDelay, cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        _node.Monitor.Clear(Source, news: null);
    }

    private async Task RunOnceAsync(CancellationToken cancel)
    {
        var opened = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var ingest = new PartitionIngest(_node, _partition, _materializer)
        {
            Ahead = _ahead,
            Watcher = Announce,
            Opened = opened.SetResult,
        };
        Task run = ingest.RunAsync(start: null, cancel);
        await Task.WhenAny(run, opened.Task);
        if (await Task.WhenAny(run, Task.Delay(RestartDelay, cancel)) != run)
        {
            _node.Monitor.Clear(Source);
        }

        await run.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!cancel.IsCancellationRequested)
        {
            _node.Monitor.Trouble(Source, run.Exception?.GetBaseException().Message ?? "its reader stopped");
        }
    }
}
