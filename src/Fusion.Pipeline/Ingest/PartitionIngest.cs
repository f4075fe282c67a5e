using System.Diagnostics;
using Akka.Streams;
using Akka.Streams.Dsl;

namespace Fusion.Pipeline;

/// <summary>
/// Runs <see cref="IngestStages"/> on one partition. It starts after the last closed cycle, and the shards drop what
/// they have already taken.
/// </summary>
internal sealed class PartitionIngest(NodeContext node, int partition, IMaterializer materializer)
{
    private readonly string _source = node.Log.Source(partition);

    /// <summary>The time of the last mark that it has met.</summary>
    private Epoch? _markTime;

    /// <inheritdoc cref="ServiceSettings.Ahead"/>
    public double? Ahead { get; init; }

    /// <summary>Told of each run that is durable.</summary>
    public Action<V1.ReaderProgress>? Watcher { get; init; }

    /// <summary>Told once the log has been found to go on from the state.</summary>
    public Action? Opened { get; init; }

    /// <param name="start">Where to begin if no cycle has been closed yet; by default, at the oldest record.</param>
    public async Task RunAsync(long? start, CancellationToken cancel)
    {
        V1.Release release = await ResumeAsync(afterCycle: 0, cancel);
        TopicContinuity? continuity = null;
        if (node.IsDurable && node.Log is KafkaLog topic)
        {
            release = await AdmittedAsync(release, cancel);
            continuity = new(topic, release.Place);
            await continuity.CheckAsync(partition, cancel);
        }

        long offset = release.Place.Offsets.TryGetValue(partition, out long stored)
            ? stored
            : start ?? await OldestOffsetAsync();
        _markTime = release.Place.Mark.Time?.ToEpoch();
        Opened?.Invoke();
        Watcher?.Invoke(new() { Partition = partition, NextOffset = offset });

        var router = new PartitionRouter(partition, release);
        using ILogReader reader = node.Log.Read(partition, offset);
        reader.Show(offset);
        using var running = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        CancellationToken token = running.Token;
        Task<IReadOnlyList<LogRecord>> reading = Task.FromResult<IReadOnlyList<LogRecord>>([]);
        try
        {
            Task stream = IngestStages
                .Read(most => reading = Task.Run(() => reader.ReadAsync(most, token), token))
                .Via(token.AsFlow<IReadOnlyList<LogRecord>>())
                .Via(IngestStages.Decode(_source, Ahead))
                .Via(IngestStages.Check(_source, release.ClosedCycle))
                .Via(IngestStages.Batch(router))
                .Via(IngestStages.Deliver(run => DeliverAsync(run, token)))
                .RunWith(
                    IngestStages.Commit(report => MeetAsync(report, router, token), reader.Commit, reader.Show),
                    materializer
                );

            // A stream whose actor system ends under it may never complete.
            Task ingesting = stream.WaitAsync(token);
            await await Task.WhenAny(ingesting, continuity?.WatchAsync(token) ?? ingesting);
        }
        finally
        {
            // The reader must be idle before it is disposed.
            await running.CancelAsync();
            await ((Task)reading).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private Task<V1.Release> ResumeAsync(long afterCycle, CancellationToken cancel) =>
        node.AskAsync<CoordinatorActor, V1.Release>(
            new V1.Resume { Partition = partition, AfterCycle = afterCycle },
            cancel
        );

    private async Task<long> OldestOffsetAsync() => (await Blocking.RunAsync(() => node.Log.Extent(partition))).Start;

    /// <summary>
    /// A partition that was added to the topic waits for its first mark, and then for that mark's cycle.
    /// </summary>
    private async Task<V1.Release> AdmittedAsync(V1.Release release, CancellationToken cancel)
    {
        if (release.Place.Offsets.ContainsKey(partition))
        {
            return release;
        }

        V1.LogMessage first = await node
            .Log.ScanAsync(partition, (await OldestOffsetAsync(), long.MaxValue), Ahead, cancel)
            .FirstAsync(message => message.Mark?.Admits(partition, release.ClosedCycle) ?? false, cancel);
        return await ResumeAsync(first.Mark.Sequence - 1, cancel);
    }

    private async Task DeliverAsync(BatchedRun batched, CancellationToken cancel)
    {
        long began = Stopwatch.GetTimestamp();
        Run run = batched.Run;
        IEnumerable<V1.Rejected> rejected = run
            .Entries.Where(entry => entry.Message.Rejection is not null)
            .Select(entry => new V1.Rejected
            {
                Rejection = entry.Message.Rejection,
                Partition = partition,
                Offset = entry.Offset,
            });
        await node.Catalogue.DeliverAsync(batched.Batches, batched.FollowedCycle, cancel);
        await node.Publisher.PublishAsync(rejected.Select(record => Publications.Of(record, run.Cycle)), cancel);
        Account(run, Stopwatch.GetElapsedTime(began));
    }

    private async Task MeetAsync(V1.PartitionReport report, PartitionRouter router, CancellationToken cancel)
    {
        V1.Release release = await node.AskAsync<CoordinatorActor, V1.Release>(report, cancel);
        router.Release(
            release.ClosedCycle == report.Mark.Sequence
                ? release
                : throw new IOException("another reader has gone on with this partition")
        );
    }

    private void Account(Run run, TimeSpan took)
    {
        if (Watcher is null)
        {
            return;
        }

        node.Monitor.Delivery.Observe(took.TotalSeconds);
        foreach (var (kind, count) in run.Entries.CountBy(entry => entry.Message.BodyCase))
        {
            node.Monitor.Records.WithLabels(kind.ToString().ToLowerInvariant()).Inc(count);
        }

        var time = new EventTime(_markTime);
        V1.Observation[] seen = [.. run.Entries.Select(entry => entry.Message.Observation).OfType<V1.Observation>()];
        Array.ForEach(seen, time.Note);
        _markTime = run.Closing?.Time?.ToEpoch() ?? _markTime;
        Watcher(
            new()
            {
                Partition = partition,
                Cycle = run.Cycle,
                NextOffset = run.Entries[^1].Next,
                Records = run.Entries.Count(entry => entry.Message.IsInput()),
                Newest = seen.Length > 0 ? time.Now?.ToWire() : null,
                Doubted =
                {
                    time.Doubted.Select(row => new V1.ReaderProgress.Types.Doubted
                    {
                        Time = row.Time.ToWire(),
                        Pass = row.Pass,
                    }),
                },
                Stations = { run.Entries.Select(entry => entry.Message.Station).OfType<V1.Station>() },
            }
        );
    }
}
