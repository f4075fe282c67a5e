using System.Globalization;
using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;

namespace Fusion.Pipeline;

/// <summary>
/// Wakes a reader for each partition that the log has now, wherever sharding puts it. Every node has a keeper, so a
/// reader comes back after its node is lost, and one starts for a partition that is added.
/// </summary>
internal sealed class ReaderKeeper : ReceiveActor, IWithTimers
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    public ReaderKeeper(ILog log, IActorRef readers)
    {
        Receive<Joined>(_ =>
        {
            Self.Tell(new Tick());
            Timers.StartPeriodicTimer(nameof(Tick), new Tick(), Period);
        });
        Receive<Tick>(_ =>
        {
            for (int partition = 0; partition < log.Partitions; partition++)
            {
                string id = partition.ToString(CultureInfo.InvariantCulture);
                readers.Tell(new ShardingEnvelope(id, new V1.Resume { Partition = partition }));
            }
        });
    }

    /// <summary>Each reader is a shard of its own, so that they spread evenly.</summary>
    public static IMessageExtractor Extractor { get; } = new ByPartition();

    public ITimerScheduler Timers { get; set; } = null!;

    public static int PartitionOf(string entityId) => int.Parse(entityId, CultureInfo.InvariantCulture);

    protected override void PreStart()
    {
        IActorRef self = Self;
        Cluster.Get(Context.System).RegisterOnMemberUp(() => self.Tell(new Joined()));
    }

    private sealed record Joined;

    private sealed record Tick;

    private sealed class ByPartition : IMessageExtractor
    {
        public string? EntityId(object message) => null;

        public object EntityMessage(object message) => message;

        public string? ShardId(object message) => null;

        public string ShardId(string entityId, object? messageHint = null) => entityId;
    }
}
