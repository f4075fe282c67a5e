using Akka;
using Akka.Streams.Dsl;
using Akka.Util;

namespace Fusion.Pipeline;

/// <summary>Records of one cycle that can go to the trackers together.</summary>
/// <param name="Closing">The mark that ends the cycle, if it is the run's last record.</param>
internal sealed record Run(long Cycle, IReadOnlyList<Entry> Entries, V1.Mark? Closing);

/// <summary>A run, sorted into a batch for each object.</summary>
/// <param name="Report">The partition's part of the cycle, if the run ends it.</param>
internal sealed record BatchedRun(
    Run Run,
    IReadOnlyCollection<V1.TrackerBatch> Batches,
    long FollowedCycle,
    V1.PartitionReport? Report
);

/// <summary>
/// The stages from a partition to the trackers. Each pulls on demand, so a slow tracker slows the reading.
/// </summary>
internal static class IngestStages
{
    /// <summary>In one read. A pass that is cut between two is fitted twice, so reads are large.</summary>
    private const int MostRecords = 20_000;

    /// <summary>Reads decoded at once, ahead of the one that is being delivered.</summary>
    private const int DecodeParallelism = 2;

    public static Source<IReadOnlyList<LogRecord>, NotUsed> Read(Func<int, Task<IReadOnlyList<LogRecord>>> read) =>
        Source
            .UnfoldAsync(NotUsed.Instance, async same =>
                Option<(NotUsed, IReadOnlyList<LogRecord>)>.Create((same, await read(MostRecords)))
            )
            .Named("read");

    /// <summary>Bytes to messages that the actors can trust. A bad record becomes a rejection.</summary>
    public static Flow<IReadOnlyList<LogRecord>, Entry[], NotUsed> Decode(string source, double? ahead) =>
        Flow.Create<IReadOnlyList<LogRecord>>()
            .SelectAsync(DecodeParallelism, records => Task.Run(() => Decoder.DecodeAll(records, source, ahead)))
            .Named("decode");

    /// <summary>Checks the marks' order, and cuts the messages into runs.</summary>
    /// <param name="closedCycle">The cycle before the first record's.</param>
    public static Flow<Entry[], Run, NotUsed> Check(string source, long closedCycle) =>
        Flow.Create<Entry[]>()
            .StatefulSelectMany<Entry[], Entry[], Run, NotUsed>(() => new RunCutter(source, closedCycle).Cut)
            .Named("check");

    /// <summary>The first run of a cycle waits here until the last cycle is closed.</summary>
    public static Flow<Run, BatchedRun, NotUsed> Batch(PartitionRouter router) =>
        Flow.Create<Run>().SelectAsync(1, router.RouteAsync).Named("batch");

    /// <summary>
    /// One run at a time, so that each tracker gets its offsets in order. Its shards work side by side.
    /// </summary>
    /// <param name="deliver">Completes once all that came of a run is durable.</param>
    public static Flow<BatchedRun, BatchedRun, NotUsed> Deliver(Func<BatchedRun, Task> deliver) =>
        Flow.Create<BatchedRun>()
            .SelectAsync(1, async run =>
            {
                await deliver(run);
                return run;
            })
            .Named("deliver");

    /// <summary>
    /// Meets the other partitions at each mark, and commits the offset after it once the cycle is closed.
    /// </summary>
    /// <param name="show">Given the offset after each other run.</param>
    public static Sink<BatchedRun, Task<Done>> Commit(
        Func<V1.PartitionReport, Task> meet,
        Action<long> commit,
        Action<long> show
    ) =>
        Flow.Create<BatchedRun>()
            .SelectAsync(1, async batched =>
            {
                long next = batched.Run.Entries[^1].Next;
                if (batched.Report is not { } report)
                {
                    show(next);
                    return next;
                }

                await meet(report);
                await Task.Run(() => commit(next));
                return next;
            })
            .ToMaterialized(Sink.Ignore<long>(), Keep.Right)
            .Named("commit");

    private sealed class RunCutter(string source, long closed)
    {
        /// <summary>A run ends at a mark, and after a station so that no batch holds two definitions of one.</summary>
        public List<Run> Cut(Entry[] entries)
        {
            List<Run> runs = [];
            List<Entry> open = [];
            foreach (Entry entry in entries)
            {
                V1.Mark? mark = entry.Message.Mark;
                open.Add(
                    mark?.Sequence > closed + 1
                        ? entry with
                        {
                            Message = new() { Rejection = mark.OutOfTurn(source) },
                        }
                        : entry
                );

                // A mark that is repeated closes nothing.
                V1.Mark? closing = mark?.Sequence == closed + 1 ? mark : null;
                if (closing is not null || entry.Message.Station is not null)
                {
                    runs.Add(new(closed + 1, open, closing));
                    open = [];
                    closed = closing?.Sequence ?? closed;
                }
            }

            return open.Count == 0 ? runs : [.. runs, new(closed + 1, open, null)];
        }
    }
}
