using Akka.Streams;

namespace Fusion.Pipeline;

/// <summary>A <see cref="FiniteJob"/>'s log, and the node that reads it, which starts in the background.</summary>
internal sealed class JobNode : IAsyncDisposable
{
    /// <param name="kafka">Null for a temporary folder.</param>
    public JobNode(NodeSettings settings, KafkaSettings? kafka)
    {
        // A second core compiles the filter meanwhile.
        _ = Environment.ProcessorCount > 1 ? Task.Run(Rehearsal.Run) : null;
        Log = kafka is null
            ? new LocalLog(Path.Combine(Path.GetTempPath(), $"fusion-{Guid.NewGuid():N}"), temporary: true)
            : new KafkaLog(kafka);
        try
        {
            long[] starts = [.. Enumerable.Range(0, Log.Partitions).Select(partition => Log.Extent(partition).End)];
            Started = Task.Run(() => StartAsync(settings, starts));
        }
        catch
        {
            Log.Dispose();
            throw;
        }
    }

    public ILog Log { get; }

    /// <summary>The node, with a task for each partition's reader.</summary>
    public Task<(Node Node, Task[] Readers)> Started { get; }

    public async ValueTask DisposeAsync()
    {
        using (Log)
        {
            var (node, readers) = await Started;
            await node.DisposeAsync();
            await Task.WhenAll(readers).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<(Node Node, Task[] Readers)> StartAsync(NodeSettings settings, long[] starts)
    {
        Node node = await Node.StartAsync(settings, Log, new Hosting());
        IMaterializer materializer = node.System.Materializer();
        return (node, [.. starts.Select(ReadAsync)]);

        Task ReadAsync(long start, int partition) =>
            new PartitionIngest(node.Context, partition, materializer).RunAsync(start, node.Context.Stopping);
    }
}
