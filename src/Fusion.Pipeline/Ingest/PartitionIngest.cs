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

    /// <inheritdoc cref="ServiceSettings.Ahead"/>
    public double? Ahead { get; init; }

    /// <summary>Told of each run that is durable.</summary>
    public Action<V1.ReaderProgress>? Watcher { get; init; }

    /// <param name="start">Where to begin if no cycle has been closed yet; by default, at the oldest record.</param>
    public async Task RunAsync(long? start, CancellationToken cancel)
    {
        V1.Release release = await node.AskAsync<CoordinatorActor, V1.Release>(
            new V1.Resume { Partition = partition },
            cancel
        );
        long offset = release.ClosedCycle > 0 ? release.NextOffset : start ?? node.Log.Extent(partition).Start;
        Watcher?.Invoke(new() { Partition = partition, NextOffset = offset });

        var router = new PartitionRouter(partition, release);
        using ILogReader reader = node.Log.Read(partition, offset);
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
                .RunWith(IngestStages.Commit(report => MeetAsync(report, router, token), reader.Commit), materializer);

            // A stream whose actor system ends under it may never complete.
            await stream.WaitAsync(token);
        }
        finally
        {
            // The reader must be idle before it is disposed.
            await running.CancelAsync();
            await ((Task)reading).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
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

        node.Monitor.Clear(_source);
        node.Monitor.Delivery.Observe(took.TotalSeconds);
        foreach (var (kind, count) in run.Entries.CountBy(entry => entry.Message.BodyCase))
        {
            node.Monitor.Records.WithLabels(kind.ToString().ToLowerInvariant()).Inc(count);
        }

        Watcher(
            new()
            {
                Partition = partition,
                Cycle = run.Cycle,
                NextOffset = run.Entries[^1].Next,
                Records = run.Entries.Count(entry => entry.Message.IsInput()),
                Newest = run.Entries.Max(entry => entry.Message.Observation?.Time.ToEpoch())?.ToWire(),
            }
        );
    }
}
