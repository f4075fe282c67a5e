namespace Fusion.Pipeline;

/// <summary>A run with an end: it feeds a log, lets one node work through it, and writes the results.</summary>
internal sealed record FiniteJob(NodeSettings Settings)
{
    /// <summary>A write to Kafka waits for the broker, so it is large.</summary>
    private const int MessagesPerSend = 20_000;

    /// <summary>One to a file is small, so that its messages die young.</summary>
    private const int MessagesPerWrite = 2000;

    /// <summary>Go through Kafka, from the topic's present end. By default the log is a temporary folder.</summary>
    public KafkaSettings? Kafka { get; init; }

    /// <summary>A node that the caller started before reading its files, and disposes of. It serves one run.</summary>
    public JobNode? Early { get; init; }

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
        await using JobNode? own = Early is null ? new(Settings, Kafka) : null;
        JobNode running = Early ?? own!;
        List<long> cycles = await WriteAsync(
            Kafka is null ? messages : messages.Prepend(new() { Model = Settings.Model }),
            running.Log,
            cancel
        );
        var (node, readers) = await running.Started;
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

    /// <returns>The sequences of the marks.</returns>
    private static async Task<List<long>> WriteAsync(
        IEnumerable<V1.LogMessage> messages,
        ILog log,
        CancellationToken cancel
    )
    {
        List<long> cycles = [];
        foreach (V1.LogMessage[] chunk in messages.Chunk(log is KafkaLog ? MessagesPerSend : MessagesPerWrite))
        {
            cancel.ThrowIfCancellationRequested();
            await log.AppendAsync(chunk, cancel);
            cycles.AddRange(chunk.Where(message => message.Mark is not null).Select(message => message.Mark.Sequence));
        }

        return cycles;
    }
}
