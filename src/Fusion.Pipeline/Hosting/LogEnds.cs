using System.Diagnostics;

namespace Fusion.Pipeline;

/// <param name="Readable">Where a reader must stop for now.</param>
/// <param name="Written">The offset that the next record will get.</param>
/// <param name="Since">When an open transaction was first seen to hold it there, as a stopwatch's timestamp.</param>
internal sealed record PartitionEnd(int Partition, long Readable, long Written, long Since)
{
    /// <summary>An ordinary transaction ends well within this.</summary>
    private static readonly TimeSpan LongTransaction = TimeSpan.FromSeconds(5);

    public bool IsHeld { get; private init; }

    public PartitionEnd Next(long readable, long written)
    {
        bool stillHeld = Readable < Written && readable == Readable;
        return new(Partition, readable, written, stillHeld ? Since : Stopwatch.GetTimestamp())
        {
            IsHeld = stillHeld && Stopwatch.GetElapsedTime(Since) >= LongTransaction,
        };
    }
}

/// <summary>
/// Where each partition ends. One that another producer's open transaction holds is a trouble, since no cycle can
/// close.
/// </summary>
internal sealed class LogEnds(ILog log, NodeMonitor monitor)
{
    private const string Part = "transaction";

    private volatile PartitionEnd[] _partitions = [.. Enumerable.Range(0, log.Partitions).Select(Unmeasured)];

    public IReadOnlyList<PartitionEnd> Partitions => _partitions;

    /// <exception cref="IOException">The log cannot be reached.</exception>
    public void Measure()
    {
        _partitions = [.. Enumerable.Range(0, log.Partitions).Select(Measure)];
        string[] held =
        [
            .. _partitions
                .Where(end => end.IsHeld)
                .Select(end => $"{log.Source(end.Partition)} at offset {end.Readable}"),
        ];
        if (held.Length == 0)
        {
            monitor.Clear(Part, "it has ended");
            return;
        }

        monitor.Trouble(
            Part,
            $"some producer's open transaction holds {string.Join(" and ", held)}, "
                + "so no cycle can close until it commits, aborts or times out"
        );
    }

    private static PartitionEnd Unmeasured(int partition) => new(partition, Readable: 0, Written: 0, Since: 0);

    private PartitionEnd Measure(int partition)
    {
        PartitionEnd before = _partitions.ElementAtOrDefault(partition) ?? Unmeasured(partition);
        if (log is KafkaLog topic)
        {
            var (readable, written) = topic.Ends(partition);
            return before.Next(readable, written);
        }

        long end = log.Extent(partition).End;
        return before.Next(end, end);
    }
}
