using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// What one kind of stored actor does, with no actor in it. <see cref="EntityActor{TState}"/> is the shell around each.
/// A state is immutable, and no member is called on the actor's thread.
/// </summary>
internal interface IEntity<TState>
    where TState : class
{
    TState Initial { get; }

    /// <summary>A snapshot is considered once so many events follow the last.</summary>
    int EventsPerSnapshot { get; }

    /// <summary>Commands are taken one at a time. Anything else is a query, and is answered beside them.</summary>
    bool IsCommand(object message);

    /// <summary>A command that comes again must change nothing, and get a reply that does no harm.</summary>
    Task<Outcome<TState>> StepAsync(TState state, object command, CancellationToken cancel);

    Task<object> AnswerAsync(TState state, object query, CancellationToken cancel);

    /// <summary>Whether a query is costly, and has the same answer if it comes again while it is worked on.</summary>
    bool SharesAnswer(object query) => false;

    /// <summary>The state after a stored event. It runs no filter: the event holds what was decided.</summary>
    TState Apply(TState state, IMessage stored);

    IMessage Snapshot(TState state);

    TState Restore(IMessage snapshot);

    /// <summary>
    /// The state to go on with if what was stored cannot be read. Null if nothing can stand in for it.
    /// </summary>
    TState? WhenDamaged(string reason) => null;
}

/// <summary>What came of a command: the next state, the reply, and how to store the change.</summary>
internal sealed record Outcome<TState>(TState State, object Reply)
{
    /// <summary>Makes the event. With none, and no <see cref="NeedsSnapshot"/>, nothing has changed.</summary>
    public Func<IMessage>? Event { get; init; }

    /// <summary>So much has changed that the whole state is stored in place of an event.</summary>
    public bool NeedsSnapshot { get; init; }
}
