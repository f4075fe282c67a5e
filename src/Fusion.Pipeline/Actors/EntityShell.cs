using Akka.Actor;
using Akka.Cluster.Sharding;

namespace Fusion.Pipeline;

/// <summary>Tells an actor to stop. Unlike a poison pill, it lets a write in progress finish.</summary>
internal sealed record HandOff
{
    public static HandOff Instance { get; } = new();
}

/// <summary>What came of a command. The shell sends it to its own actor.</summary>
/// <param name="Row">Null if nothing is to be stored.</param>
internal sealed record Worked<TState>(TState State, object Reply, IActorRef Asker, SealedRow? Row, bool IsSnapshot);

/// <summary>
/// The one shell round every entity. It orders commands, has each worked out on another thread, and answers queries
/// from the newest state. Only its actor's thread may call it.
/// </summary>
internal sealed class EntityShell<TState> : IDisposable
    where TState : class
{
    /// <summary>Askers ask again, so beyond this many waiting messages the rest are dropped.</summary>
    private const int MostWaiting = 1000;

    /// <summary>
    /// How long work in hand may delay a hand-off. It may itself be waiting for an actor that is being moved.
    /// </summary>
    private static readonly TimeSpan HandOffGrace = TimeSpan.FromSeconds(1);

    private readonly IActorContext _context;
    private readonly IEntity<TState> _entity;
    private readonly NodeContext _node;
    private readonly Residency? _residency;
    private readonly Func<bool> _snapshotIsDue;
    private readonly CancellationTokenSource _working;
    private readonly Queue<(object Message, IActorRef Asker)> _waiting = [];
    private readonly List<(object Query, Task<object> Answer)> _answering = [];

    /// <summary>Null until what was stored has been read.</summary>
    private TState? _state;
    private bool _busy = true;

    /// <param name="residency">Counts the actors of its kind in memory, and says when they are too many.</param>
    public EntityShell(
        IActorContext context,
        IEntity<TState> entity,
        NodeContext node,
        Residency? residency,
        Func<bool> snapshotIsDue
    )
    {
        _context = context;
        _entity = entity;
        _node = node;
        _residency = residency;
        _snapshotIsDue = snapshotIsDue;
        _working = CancellationTokenSource.CreateLinkedTokenSource(node.Stopping);
        residency?.Enter();
    }

    /// <summary>Lets the waiting messages in, once the state is known.</summary>
    public void Begin(TState state)
    {
        _state = state;
        _busy = false;
        TakeWaiting();
    }

    /// <summary>Takes any message but an outcome that is still to be stored.</summary>
    public void Receive(object message)
    {
        switch (message)
        {
            case Worked<TState> worked:
                Adopt(worked);
                break;
            case Failed failed:
                Finish(failed.Reply, failed.Asker);
                break;
            default:
                Take(message);
                break;
        }
    }

    /// <summary>Makes an outcome the state, and replies.</summary>
    public void Adopt(Worked<TState> worked)
    {
        _state = worked.State;
        Finish(worked.Reply, worked.Asker);
    }

    /// <summary>For when the actor has stopped. It ends the work in hand.</summary>
    public void Stop()
    {
        _residency?.Leave();
        _working.Cancel();
    }

    public void Dispose() => _working.Dispose();

    private void Take(object message)
    {
        if (message is HandOff && _state is null)
        {
            _context.Stop(_context.Self);
        }
        else if (_state is not null && message is not HandOff && !_entity.IsCommand(message))
        {
            Answer(_state, message, _context.Sender);
        }
        else if (message is HandOff || _waiting.Count < MostWaiting)
        {
            if (message is HandOff)
            {
                _working.CancelAfter(HandOffGrace);
            }

            _waiting.Enqueue((message, _context.Sender));
            TakeWaiting();
        }
    }

    private void TakeWaiting()
    {
        while (!_busy && _state is { } state && _waiting.TryDequeue(out var next))
        {
            var (message, asker) = next;
            if (message is HandOff)
            {
                _busy = true;
                _context.Stop(_context.Self);
            }
            else if (_entity.IsCommand(message))
            {
                _busy = true;
                bool snapshot = _snapshotIsDue();
                CancellationToken cancel = _working.Token;
                Task.Run(() => WorkAsync(state, message, asker, snapshot, cancel)).PipeTo(_context.Self);
            }
            else
            {
                Answer(state, message, asker);
            }
        }
    }

    /// <summary>Runs off the actor's thread, and so touches none of its changing fields.</summary>
    private async Task<object> WorkAsync(
        TState state,
        object command,
        IActorRef asker,
        bool snapshot,
        CancellationToken cancel
    )
    {
        try
        {
            Outcome<TState> outcome = await _entity.StepAsync(state, command, cancel);
            if (!_node.IsDurable || outcome is { Event: null, NeedsSnapshot: false })
            {
                return new Worked<TState>(outcome.State, outcome.Reply, asker, null, IsSnapshot: false);
            }

            snapshot |= outcome.NeedsSnapshot;
            SealedRow row = SealedRow.Of(snapshot ? _entity.Snapshot(outcome.State) : outcome.Event!());
            return new Worked<TState>(outcome.State, outcome.Reply, asker, row, snapshot);
        }
        catch (Exception error)
        {
            return new Failed(cancel.IsCancellationRequested ? null : Failures.Of(error), asker);
        }
    }

    private void Finish(object? reply, IActorRef asker)
    {
        // It asks to leave before it replies, so that the next command is held for its successor and not lost.
        LeaveIfCrowded();
        if (reply is not null)
        {
            asker.Tell(reply);
        }

        _busy = false;
        TakeWaiting();
    }

    /// <summary>A query that is asked again while it is being worked on shares the one answer.</summary>
    private void Answer(TState state, object query, IActorRef asker)
    {
        _answering.RemoveAll(earlier => earlier.Answer.IsCompleted);
        Task<object>? answer = _entity.SharesAnswer(query)
            ? _answering.Find(earlier => earlier.Query.Equals(query)).Answer
            : null;
        if (answer is null)
        {
            answer = Task.Run(() => Failures.OrAsync(() => _entity.AnswerAsync(state, query, _node.Stopping)));
            if (_entity.SharesAnswer(query))
            {
                _answering.Add((query, answer));
            }
        }

        LeaveIfCrowded();
        answer.PipeTo(asker);
    }

    private void LeaveIfCrowded()
    {
        if (_residency is { IsCrowded: true })
        {
            _context.Parent.Tell(new Passivate(HandOff.Instance));
        }
    }

    /// <param name="Reply">Null if the work was cancelled. The asker then asks the actor's successor.</param>
    private sealed record Failed(V1.Failure? Reply, IActorRef Asker);
}
