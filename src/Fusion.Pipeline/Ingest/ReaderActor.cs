using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>
/// Keeps one partition's ingest running on the node that the cluster has chosen. After any failure it begins again at
/// the last closed cycle.
/// </summary>
internal sealed class ReaderActor : ReceiveActor, IDisposable
{
    private readonly Cancelable _stopping = new(Context.System.Scheduler);

    public ReaderActor(Func<PartitionIngest> ingest, NodeMonitor monitor)
    {
        CancellationToken cancel = _stopping.Token;
        Task running = Task.Run(() => RunAsync(ingest, monitor, cancel));
        ReceiveAsync<HandOff>(async _ =>
        {
            _stopping.Cancel();
            await running;
            Context.Stop(Self);
        });
    }

    public void Dispose() => _stopping.Dispose();

    protected override void PostStop() => _stopping.Cancel();

    private static async Task RunAsync(Func<PartitionIngest> create, NodeMonitor monitor, CancellationToken cancel)
    {
        while (!cancel.IsCancellationRequested)
        {
            PartitionIngest ingest = create();
            Task run = ingest.RunAsync(null, cancel);
            await run.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!cancel.IsCancellationRequested)
            {
                monitor.Trouble(ingest.Source, run.Exception?.GetBaseException().Message ?? "its reader stopped");
                await Task.Delay(TimeSpan.FromSeconds(2), cancel)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        monitor.Clear(create().Source, news: null);
    }
}
