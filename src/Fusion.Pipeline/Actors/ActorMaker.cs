using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>Akka's usual way to make an actor takes an expression apart, which a catalogue would do for each.</summary>
internal static class ActorMaker
{
    public static Props Props<TActor>(Func<TActor> make)
        where TActor : ActorBase => Akka.Actor.Props.CreateBy(new Producer<TActor>(make));

    private sealed class Producer<TActor>(Func<TActor> make) : IIndirectActorProducer
        where TActor : ActorBase
    {
        public Type ActorType => typeof(TActor);

        public ActorBase Produce() => make();

        public void Release(ActorBase actor) { }
    }
}
