using Akka.Streams;

namespace Fusion.Pipeline;

/// <summary>A run with an end: it feeds a log, lets one node work through it, and writes the results.</summary>
internal sealed record FiniteJob(NodeSettings Settings)
{
    private const int MessagesPerWrite = 20_000;

    /// <summary>Go through Kafka, from the topic's present end. By default the log is a temporary folder.</summary>
    public KafkaSettings? Kafka { get; init; }

    /// <summary>Told the share of the cycles that is done.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Shown the results as they are written. It serves one run.</summary>
    public IResultWatcher? Watcher { get; init; }

    /// <summary>
    /// The messages of some inputs, ready for the log: stations and priors first, then the observations in time order,
    /// with marks.
    /// </summary>
    public IEnumerable<V1.LogMessage> Feed(IEnumerable<InputItem> inputs)
    {
        var marks = new MarkWriter(Settings.Model.CycleLength());
        foreach (V1.LogMessage message in marks.Interleave(Pipeline.Feed.InOrder(inputs)))
        {
            yield return message;
        }

        yield return marks.Flush();
    }

    /// <param name="messages">With their marks, and ending in one.</param>
    public async Task<RunOverview> RunAsync(
        IEnumerable<V1.LogMessage> messages,
        ResultRequest request,
        ResultFolder folder,
        CancellationToken cancel = default
    )
    {
        using ILog log = Kafka is null
            ? new LocalLog(Path.Combine(Path.GetTempPath(), $"fusion-{Guid.NewGuid():N}"), temporary: true)
            : new KafkaLog(Kafka);
        long[] starts = [.. Enumerable.Range(0, log.Partitions).Select(partition => log.Extent(partition).End)];
        Task<(Node Node, Task[] Readers)> starting = Task.Run(() => StartAsync(log, starts), CancellationToken.None);
        try
        {
            List<long> cycles = await WriteAsync(
                Kafka is null ? messages : messages.Prepend(new() { Model = Settings.Model }),
                log,
                cancel
            );
            var (node, readers) = await starting;
            for (int done = 0; done < cycles.Count; done++)
            {
                // A reader never ends but by failing, and a step that fails would leave a result incomplete.
                await await Task.WhenAny([
                    node.Context.Monitor.Faulted,
                    node.FinishedAsync(cycles[done], cancel),
                    .. readers,
                ]);
                Progress?.Report((done + 1.0) / cycles.Count);
            }

            return await ResultExport.WriteAsync(node, cycles.LastOrDefault(), request, folder, Watcher, cancel);
        }
        finally
        {
            var (node, readers) = await starting;
            await node.DisposeAsync();
            await Task.WhenAll(readers).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <returns>The sequences of the marks.</returns>
    private static async Task<List<long>> WriteAsync(
        IEnumerable<V1.LogMessage> messages,
        ILog log,
        CancellationToken cancel
    )
    {
        List<long> cycles = [];
        foreach (V1.LogMessage[] chunk in messages.Chunk(MessagesPerWrite))
        {
            cancel.ThrowIfCancellationRequested();
            await log.AppendAsync(chunk, cancel);
            cycles.AddRange(chunk.Where(message => message.Mark is not null).Select(message => message.Mark.Sequence));
        }

        return cycles;
    }

    private async Task<(Node Node, Task[] Readers)> StartAsync(ILog log, long[] starts)
    {
        Node node = await Node.StartAsync(Settings, log, new Hosting());
        IMaterializer materializer = node.System.Materializer();
        return (
            node,
            [
                .. starts.Select(
                    (start, partition) =>
                        new PartitionIngest(node.Context, partition, materializer).RunAsync(
                            start,
                            node.Context.Stopping
                        )
                ),
            ]
        );
    }
}
