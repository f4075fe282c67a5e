using Akka.Actor;
using Akka.Cluster.Sharding;
using Fusion.Clouds;
using Fusion.Population;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// One cloud: the persistent shell of <see cref="CloudTracker"/>. It journals each batch, and gives the same reply
/// again if a cycle is repeated.
/// </summary>
internal sealed class CloudActor : SnapshottingActor
{
    private const int Shards = 8;
    private const int BatchesPerSnapshot = 4;

    private readonly CloudModel _model;
    private readonly CloudTracker _tracker;
    private readonly NodeMonitor _monitor;
    private Saved? _now;

    public CloudActor(string entityId, NodeSettings settings, NodeMonitor monitor)
        : base($"cloud-{entityId}")
    {
        _model = settings.CloudModel();
        _monitor = monitor;
        _tracker = new(_model);
        Recover<V1.CloudBatch>(Take);
        Command<V1.CloudBatch>(batch => batch.Cycle <= _now?.Cycle, _ => Sender.Tell(_now!.Reply));
        Command<V1.CloudBatch>(batch => Persist(batch, _ =>
            {
                Take(batch);
                Sender.Tell(_now!.Reply);
                SnapshotEvery(BatchesPerSnapshot, () => _now);
            }));
        Command<V1.CloudQuery>(query => Sender.Tell((_now?.Cloud ?? Cloud.Open(query.Origin.ToOrigin())).ToWire()));
    }

    /// <summary>Starts this node's share of the clouds, and gives the way to all of them.</summary>
    public static IActorRef StartRegion(ActorSystem system, NodeSettings settings, NodeMonitor monitor) =>
        ClusterSharding
            .Get(system)
            .Start(
                "cloud",
                id => Props.Create(() => new CloudActor(id, settings, monitor)).WithDispatcher(Node.WorkDispatcher),
                ClusterShardingSettings.Create(system),
                HashCodeMessageExtractor.Create(Shards, message =>
                    ((message as V1.CloudBatch)?.Origin ?? (message as V1.CloudQuery)?.Origin) is { } origin
                        ? TrackerActor.EntityId(origin.Parent)
                        : null
                ),
                ShardAllocationStrategy.LeastShardAllocationStrategy(Shards, 0.5),
                HandOff.Instance
            );

    protected override void Restore(object snapshot) =>
        _now = snapshot is V1.CloudSnapshot stored
            ? new(stored.Cycle, stored.State.ToCloud(), stored.Reply)
            : (Saved)snapshot;

    private void Take(V1.CloudBatch batch)
    {
        Cloud cloud = _now?.Cloud ?? Cloud.Open(batch.Origin.ToOrigin());
        try
        {
            CloudStep step = _tracker.Step(
                cloud,
                batch.Untagged.ToSightings(),
                [.. batch.Rivals.Select(CloudWire.ToOrigin)]
            );
            _now = new(
                batch.Cycle,
                step.Cloud,
                Reply(step, _now is null || step.Left.Length < batch.Untagged.Sightings_.Count)
            );
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The same input would fail again at every recovery, and hold up all tracking.
            _now = new(batch.Cycle, cloud, new() { Left = batch.Untagged });
            _monitor.Fault($"the cloud {cloud.Origin.Parent} in cycle {batch.Cycle}", error.ToString());
        }
    }

    private V1.CloudReply Reply(CloudStep step, bool changed)
    {
        var reply = new V1.CloudReply
        {
            Left = step.Left.ToWire(),
            HandOvers =
            {
                step.HandOvers.Select(given => new V1.CloudReply.Types.HandOver
                {
                    Object = given.Object,
                    Prior = given.Prior?.ToWire(),
                    Sightings = given.Sightings.ToWire(),
                }),
            },
        };
        if (changed)
        {
            string name = step.Cloud.Origin.Parent;
            Shells shells = Shells.Standard;
            CloudEstimate estimate = step.Cloud.At(step.Cloud.Time, _model.Forces);
            reply.Update = estimate.ToUpdate(name);
            reply.Census = new()
            {
                Cloud = name,
                Fragments =
                {
                    Enumerable
                        .Range(0, shells.Count)
                        .Select(i =>
                            CloudProducts.Untracked(
                                estimate,
                                reply.Update.Tracked,
                                shells.Radius(i),
                                shells.Radius(i + 1)
                            )
                        ),
                },
            };
        }

        return reply;
    }

    private sealed record Saved(long Cycle, Cloud Cloud, V1.CloudReply Reply) : IWireForm
    {
        public IMessage ToWire() =>
            new V1.CloudSnapshot
            {
                Cycle = Cycle,
                State = Cloud.ToWire(),
                Reply = Reply,
            };
    }
}
