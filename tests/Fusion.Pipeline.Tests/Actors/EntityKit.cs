using Akka.Actor;
using Akka.Configuration;
using Akka.Hosting;
using Akka.TestKit.Xunit2;

namespace Fusion.Pipeline.Tests;

/// <summary>Stored actors with no cluster around them, on Akka's own stores in memory.</summary>
public abstract class EntityKit()
    : TestKit(ConfigurationFactory.ParseString(Local).WithFallback(Node.ServiceConfiguration()))
{
    private const string Local = """
        akka.actor.provider = local
        akka.test.single-expect-default = 120s
        akka.persistence.snapshot-store.plugin = akka.persistence.snapshot-store.inmem
        """;

    internal NodeContext NewNode(NodeSettings? settings = null)
    {
        var registry = new ActorRegistry();
        var node = new NodeContext(settings ?? Runs.Uncoupled, null!, Hosting.Durable, default) { Registry = registry };
        registry.Register<EnvironmentEntity>(
            Start($"environment-{Guid.NewGuid():N}", new EnvironmentEntity(node.Settings), node)
        );
        return node;
    }

    internal IActorRef Start<TState>(string id, IEntity<TState> entity, NodeContext node)
        where TState : class => Sys.ActorOf(EntityActor<TState>.Props(id, entity, node));

    internal T Ask<T>(IActorRef actor, object message)
    {
        actor.Tell(message);
        return ExpectMsg<T>();
    }

    internal void HandOver(IActorRef actor)
    {
        Watch(actor).Tell(HandOff.Instance);
        ExpectTerminated(actor);
    }
}
