using Akka.Actor;
using Akka.Cluster.Sharding;

namespace Fusion.Pipeline;

/// <summary>
/// Stands in for a shard region in a finite job, which has one process and so forms no cluster. It starts each entity
/// at its first message, and keeps it.
/// </summary>
internal sealed class LocalRegion(Func<string, Props> entityProps) : UntypedActor
{
    private readonly Dictionary<string, IActorRef> _entities = [];

    protected override void OnReceive(object message)
    {
        var envelope = (ShardingEnvelope)message;
        if (!_entities.TryGetValue(envelope.EntityId, out IActorRef? entity))
        {
            entity = Context.ActorOf(entityProps(envelope.EntityId), envelope.EntityId);
            _entities.Add(envelope.EntityId, entity);
        }

        entity.Forward(envelope.Message);
    }
}
