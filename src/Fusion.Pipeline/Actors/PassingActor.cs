using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>The actor of an entity in a finite job, which has nothing to recover and nothing to store.</summary>
internal sealed class PassingActor<TState> : UntypedActor, IDisposable
    where TState : class
{
    private readonly EntityShell<TState> _shell;

    public PassingActor(IEntity<TState> entity, NodeContext node, Residency? residency)
    {
        _shell = new(Context, entity, node, residency, snapshotIsDue: () => false);
        _shell.Begin(entity.Initial);
    }

    public void Dispose() => _shell.Dispose();

    protected override void PostStop() => _shell.Stop();

    protected override void OnReceive(object message) => _shell.Receive(message);
}
