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
        Task<Node> starting = Task.Run(() => new Node(Settings, log, starts), CancellationToken.None);
        try
        {
            List<long> cycles = [];
            foreach (
                V1.LogMessage[] chunk in (
                    Kafka is null ? messages : messages.Prepend(new() { Model = Settings.Model })
                ).Chunk(MessagesPerWrite)
            )
            {
                await log.AppendAsync(chunk, cancel);
                cycles.AddRange(
                    chunk.Where(message => message.Mark is not null).Select(message => message.Mark.Sequence)
                );
            }

            Node node = await starting;
            for (int done = 0; done < cycles.Count; done++)
            {
                await node.LedgerAfterAsync(cycles[done], cancel);
                Progress?.Report((done + 1.0) / cycles.Count);
            }

            return await ResultExport.WriteAsync(node, cycles.LastOrDefault(), request, folder, Watcher, cancel);
        }
        finally
        {
            await (await starting).DisposeAsync();
        }
    }
}
