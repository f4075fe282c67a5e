using System.Globalization;
using Akka.Cluster;

namespace Fusion.Pipeline;

/// <param name="Lag">How far its reader is behind its end: records on Kafka, bytes on the local log.</param>
/// <param name="HeldByTransaction">Some producer's open transaction hides its newest records.</param>
internal sealed record PartitionStatus(int Partition, string Node, long Offset, long Lag, bool HeldByTransaction);

/// <param name="Trackers">Those that are in memory.</param>
internal sealed record MemberStatus(string Node, string Status, bool Reachable, int? Shards, int? Trackers);

/// <param name="Cycle">The newest that has been gathered.</param>
/// <param name="Waiting">Observations that are held back: for their station, or for their time to be borne out.</param>
/// <param name="WaitingFor">The first such row of each station, with its file, its line and the reason.</param>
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
    IReadOnlyList<MemberStatus> Nodes,
    IReadOnlyList<string> WaitingFor
);

/// <summary>
/// Looks at the log and the cluster every few seconds, for the health, the metrics and the status of one node.
/// </summary>
internal sealed class ServiceStatus(Node node)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly LogEnds _ends = new(node.Context.Log, node.Context.Monitor);
    private readonly Queue<(long Milliseconds, V1.Standing Standing)> _recent = [];
    private double _rate;

    public async Task<ClusterStatus> ReadAsync(CancellationToken cancel)
    {
        V1.Standing standing = await node.StandingAsync(cancel);
        var (shards, rejected) = await CountAsync(cancel);
        ClusterEvent.CurrentClusterState cluster = Cluster.Get(node.System).State;
        return new(
            standing.Mark.Sequence,
            standing.Mark.Time?.ToEpoch(),
            shards.Sum(shard => shard.Objects),
            standing.Stations.Count,
            standing.Waiting,
            rejected,
            _rate,
            Partitions(standing),
            [
                .. from member in cluster.Members
                let address = new Endpoint(member.Address.Host!.Trim('[', ']'), member.Address.Port!.Value).ToString()
                let held = shards.Where(shard => shard.Node == address).ToArray()
                select new MemberStatus(
                    $"{member.Address.Host}:{member.Address.Port}",
                    member.Status.ToString().ToLowerInvariant(),
                    !cluster.Unreachable.Contains(member),
                    held.Length,
                    held.FirstOrDefault()?.NodeTrackers ?? 0
                ),
            ],
            [.. standing.Awaited.Select(row => row.ToRejection().ToString())]
        );
    }

    internal void MeasureLog() => _ends.Measure();

    internal async Task MeasureClusterAsync(CancellationToken cancel)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        patience.CancelAfter(Patience);
        try
        {
            var (shards, rejected) = await CountAsync(patience.Token);
            Measure(await node.StandingAsync(patience.Token), shards.Sum(shard => shard.Objects), rejected);
            await node.MeasureStationsAsync(patience.Token);
            await node.MeasureConjunctionsAsync(patience.Token);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new TimeoutException(
                "the coordinator or a catalogue shard does not answer: "
                    + "it is moving to another node, or waiting for the database"
            );
        }
    }

    private async Task<(V1.ShardSummary[] Shards, long Rejected)> CountAsync(CancellationToken cancel)
    {
        V1.ShardSummary[] shards = await node.Context.Catalogue.AskAllAsync<V1.ShardSummary>(
            new V1.ShardSummaryQuery(),
            cancel
        );
        V1.Findings findings = await node.Context.AskAsync<FindingsStep, V1.Findings>(new V1.StandingQuery(), cancel);
        return (shards, findings.RejectedObservations);
    }

    private void Measure(V1.Standing standing, int objects, long rejected)
    {
        // A new coordinator counts from zero.
        _recent.Enqueue((Environment.TickCount64, standing));
        var (then, before) = _recent.Count > 5 ? _recent.Dequeue() : _recent.Peek();
        _rate = Math.Max(0, standing.Records - before.Records) * 1000.0 / Math.Max(1, Environment.TickCount64 - then);
        NodeMonitor monitor = node.Context.Monitor;
        Partitions(standing)
            .ForEach(part =>
                monitor.Lag.WithLabels(part.Partition.ToString(CultureInfo.InvariantCulture)).Set(part.Lag)
            );
        monitor.Gauges.WithLabels("cycle").Set(standing.Mark.Sequence);
        monitor.Gauges.WithLabels("objects").Set(objects);
        monitor.Gauges.WithLabels("waiting").Set(standing.Waiting);
        monitor.Gauges.WithLabels("rejected").Set(rejected);
        monitor.Gauges.WithLabels("nodes").Set(Cluster.Get(node.System).State.Members.Count);
    }

    private List<PartitionStatus> Partitions(V1.Standing standing) =>
        [
            .. from end in _ends.Partitions
            let partition = end.Partition
            let reader = standing.Readers.FirstOrDefault(reader => reader.Partition == partition)
            let offset = Math.Max(reader?.NextOffset ?? 0, standing.Offsets.GetValueOrDefault(partition))
            select new PartitionStatus(
                partition,
                reader?.Node ?? "",
                offset,
                Math.Max(0, end.Written - offset),
                end.IsHeld
            ),
        ];
}
