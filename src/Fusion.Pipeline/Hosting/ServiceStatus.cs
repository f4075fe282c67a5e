using System.Globalization;
using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;

namespace Fusion.Pipeline;

/// <param name="Lag">How far its reader is behind its end: records on Kafka, bytes on the local log.</param>
internal sealed record PartitionStatus(int Partition, string Node, long Offset, long Lag);

/// <param name="Trackers">Those that are in memory. Null if the node did not say in time.</param>
internal sealed record MemberStatus(string Node, string Status, bool Reachable, int? Shards, int? Trackers);

/// <param name="Cycle">The newest that has been gathered.</param>
/// <param name="Waiting">Observations whose station is not known yet.</param>
/// <param name="RecordsPerSecond">Through all readers, over the last seconds.</param>
internal sealed record ClusterStatus(
    long Cycle,
    Epoch? CycleTimeUtc,
    int Objects,
    int Stations,
    int Waiting,
    long Rejected,
    double RecordsPerSecond,
    IReadOnlyList<PartitionStatus> Partitions,
    IReadOnlyList<MemberStatus> Nodes
);

/// <summary>
/// Looks at the log and the cluster every few seconds, for the health, the metrics and the status of one node.
/// </summary>
internal sealed class ServiceStatus(Node node, ILog log)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly long[] _ends = new long[log.Partitions];
    private readonly Queue<(long Milliseconds, V1.Standing Standing)> _recent = [];
    private double _rate;

    public async Task<ClusterStatus> ReadAsync(CancellationToken cancel)
    {
        V1.Standing standing = await node.StandingAsync(cancel);
        Task<ClusterShardingStats> asking = node.Entities.Trackers.Ask<ClusterShardingStats>(
            new GetClusterShardingStats(TimeSpan.FromSeconds(2)),
            TimeSpan.FromSeconds(3),
            cancel
        );
        await ((Task)asking).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        ClusterShardingStats? shards = asking.IsCompletedSuccessfully ? await asking : null;
        ClusterEvent.CurrentClusterState cluster = Cluster.Get(node.System).State;
        return new(
            standing.Mark.Sequence,
            standing.Mark.Time?.ToEpoch(),
            standing.Objects,
            standing.Stations.Count,
            standing.Waiting,
            standing.RejectedObservations,
            _rate,
            Partitions(standing),
            [
                .. from member in cluster.Members
                let held = shards?.Regions.GetValueOrDefault(member.Address)?.Stats
                select new MemberStatus(
                    $"{member.Address.Host}:{member.Address.Port}",
                    member.Status.ToString().ToLowerInvariant(),
                    !cluster.Unreachable.Contains(member),
                    held?.Count,
                    held?.Values.Sum()
                ),
            ]
        );
    }

    internal bool MeasureLog()
    {
        for (int partition = 0; partition < _ends.Length; partition++)
        {
            _ends[partition] = log.Extent(partition).End;
        }

        return true;
    }

    internal async Task<bool> MeasureClusterAsync(CancellationToken cancel)
    {
        V1.Standing standing;
        try
        {
            standing = await node.Entities.Coordinator.Ask<V1.Standing>(new V1.StandingQuery(), Patience, cancel);
        }
        catch (AskTimeoutException)
        {
            throw new TimeoutException(
                "the coordinator does not answer: it is moving to another node, or waiting for the database"
            );
        }

        // A new coordinator counts from zero.
        _recent.Enqueue((Environment.TickCount64, standing));
        var (then, before) = _recent.Count > 5 ? _recent.Dequeue() : _recent.Peek();
        _rate = Math.Max(0, standing.Records - before.Records) * 1000.0 / Math.Max(1, Environment.TickCount64 - then);
        NodeMonitor monitor = node.Entities.Monitor;
        Partitions(standing)
            .ForEach(part =>
                monitor.Lag.WithLabels(part.Partition.ToString(CultureInfo.InvariantCulture)).Set(part.Lag)
            );
        monitor.Gauges.WithLabels("cycle").Set(standing.Mark.Sequence);
        monitor.Gauges.WithLabels("objects").Set(standing.Objects);
        monitor.Gauges.WithLabels("waiting").Set(standing.Waiting);
        monitor.Gauges.WithLabels("rejected").Set(standing.RejectedObservations);
        monitor.Gauges.WithLabels("nodes").Set(Cluster.Get(node.System).State.Members.Count);
        return true;
    }

    private List<PartitionStatus> Partitions(V1.Standing standing) =>
        [
            .. from partition in Enumerable.Range(0, _ends.Length)
            let reader = standing.Readers.FirstOrDefault(reader => reader.Partition == partition)
            let offset = Math.Max(reader?.NextOffset ?? 0, standing.Offsets.GetValueOrDefault(partition))
            select new PartitionStatus(partition, reader?.Node ?? "", offset, Math.Max(0, _ends[partition] - offset)),
        ];
}
