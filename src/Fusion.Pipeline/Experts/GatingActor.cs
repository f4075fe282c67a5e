using Akka.Actor;
using Akka.Cluster.Sharding;

namespace Fusion.Pipeline;

/// <summary>
/// One object's experts and their gate: it persists each cycle's magnitudes and replies, and leaves the rest to
/// <see cref="GateState"/>.
/// </summary>
internal sealed class GatingActor : SnapshottingActor
{
    private const int BatchesPerSnapshot = 8;

    private readonly NodeSettings _settings;
    private readonly NodeMonitor _monitor;
    private GateState _state = GateState.Empty;

    public GatingActor(string entityId, NodeSettings settings, NodeMonitor monitor)
        : base($"gate-{entityId}")
    {
        _settings = settings;
        _monitor = monitor;
        Recover<V1.GateBatch>(Take);
        Command<V1.GateBatch>(batch => batch.Cycle <= _state.Reply.Cycle, _ => Sender.Tell(_state.Reply));
        Command<V1.GateBatch>(batch => Persist(batch, _ =>
            {
                Take(batch);
                Sender.Tell(_state.Reply);
                SnapshotEvery(BatchesPerSnapshot, () => _state);
            }));
        Command<V1.GateQuery>(query => Sender.Tell(query.Whole ? _state.Whole() : _state.Reply));
    }

    /// <summary>
    /// Starts this node's share of the gating actors. Each comes to life at its object's first magnitude.
    /// </summary>
    public static IActorRef StartRegion(ActorSystem system, NodeSettings settings, NodeMonitor monitor) =>
        ClusterSharding
            .Get(system)
            .Start(
                "gate",
                id => Props.Create(() => new GatingActor(id, settings, monitor)).WithDispatcher(Node.WorkDispatcher),
                ClusterShardingSettings.Create(system),
                HashCodeMessageExtractor.Create(TrackerActor.Shards, message => message switch
                    {
                        V1.GateBatch batch => TrackerActor.EntityId(batch.Object),
                        V1.GateQuery query => TrackerActor.EntityId(query.Object),
                        _ => null,
                    }),
                ShardAllocationStrategy.LeastShardAllocationStrategy(TrackerActor.Shards, 0.5),
                HandOff.Instance
            );

    protected override void Restore(object snapshot) =>
        _state = snapshot as GateState ?? GateState.From((V1.GateSnapshot)snapshot);

    private void Take(V1.GateBatch batch)
    {
        try
        {
            _state = _state.Take(batch, _settings);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The same batch would fail again at every recovery, and hold up all tracking.
            _state = _state.Skip(batch);
            _monitor.Fault($"the gate of {batch.Object} in cycle {batch.Cycle}", error.ToString());
        }
    }
}
