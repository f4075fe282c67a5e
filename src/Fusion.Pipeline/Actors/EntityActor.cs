using Akka.Actor;
using Akka.Cluster.Sharding;
using Akka.Persistence;

namespace Fusion.Pipeline;

/// <summary>Tells an actor to stop. Unlike a poison pill, it lets a write in progress finish.</summary>
internal sealed record HandOff
{
    public static HandOff Instance { get; } = new();
}

/// <summary>
/// The one shell of every stored actor. It orders commands, has each worked out on another thread, stores the outcome,
/// and only then replies. If a write fails it stops, and comes back from what was stored.
/// </summary>
internal sealed class EntityActor<TState> : UntypedPersistentActor, IDisposable
    where TState : class
{
    /// <summary>Askers ask again, so beyond this many waiting messages the rest are dropped.</summary>
    private const int MostWaiting = 1000;

    /// <summary>The most events that a recovery reads, however small they are beside the snapshot.</summary>
    private const int MostEvents = 500;

    /// <summary>
    /// How long work in hand may delay a hand-off. It may itself be waiting for an actor that is being moved.
    /// </summary>
    private static readonly TimeSpan HandOffGrace = TimeSpan.FromSeconds(1);

    private readonly IEntity<TState> _entity;
    private readonly NodeContext _node;
    private readonly Residency? _residency;
    private readonly CancellationTokenSource _working;
    private readonly Queue<(object Message, IActorRef Asker)> _waiting = [];
    private readonly List<(object Query, Task<object> Answer)> _answering = [];
    private StoredRows _stored = new();

    /// <summary>Null until what was stored has been read.</summary>
    private TState? _state;
    private bool _busy = true;
    private Worked? _awaitingSnapshot;
    private (int Events, long EventBytes, long SnapshotBytes) _journal;

    /// <param name="residency">Counts the actors of its kind in memory, and says when they are too many.</param>
    public EntityActor(string persistenceId, IEntity<TState> entity, NodeContext node, Residency? residency)
    {
        PersistenceId = persistenceId;
        _entity = entity;
        _node = node;
        _residency = residency;
        _working = CancellationTokenSource.CreateLinkedTokenSource(node.Stopping);
    }

    public override string PersistenceId { get; }

    public override Recovery Recovery => _node.IsDurable ? Recovery.Default : Recovery.None;

    private bool SnapshotIsDue =>
        _journal.Events >= _entity.EventsPerSnapshot
        && (2 * _journal.EventBytes >= _journal.SnapshotBytes || _journal.Events >= MostEvents);

    public static Props Props(
        string persistenceId,
        IEntity<TState> entity,
        NodeContext node,
        Residency? residency = null
    ) => Akka.Actor.Props.CreateBy(new Maker(persistenceId, entity, node, residency));

    public void Dispose() => _working.Dispose();

    protected override void PreStart()
    {
        _residency?.Enter();
        base.PreStart();
    }

    protected override void PostStop()
    {
        _residency?.Leave();
        _working.Cancel();
        base.PostStop();
    }

    protected override void OnRecover(object message)
    {
        switch (message)
        {
            case SnapshotOffer offer:
                _stored.AddSnapshot(offer.Snapshot, offer.Metadata.SequenceNr);
                break;
            case RecoveryCompleted:
                Load();
                break;
            default:
                _stored.AddEvent(message, LastSequenceNr);
                break;
        }
    }

    protected override void OnCommand(object message)
    {
        switch (message)
        {
            case Loaded loaded:
                Become(loaded.State);
                break;
            case Worked worked:
                Store(worked);
                break;
            case Failed failed:
                Finish(failed.Reply, failed.Asker);
                break;
            case SaveSnapshotSuccess saved:
                SnapshotStored(saved.Metadata.SequenceNr);
                break;
            case SaveSnapshotFailure:
                Context.Stop(Self);
                break;
            case Status.Failure failure:
                RefuseToGoOn(failure.Cause);
                break;
            case DeleteMessagesSuccess or DeleteMessagesFailure or DeleteSnapshotsSuccess or DeleteSnapshotsFailure:
                // Rows that were not deleted go with the next snapshot.
                break;
            default:
                Take(message);
                break;
        }
    }

    private void Load()
    {
        StoredRows stored = _stored;
        _stored = new();
        stored.End(LastSequenceNr);
        _journal = stored.Sizes;
        if (stored.IsEmpty)
        {
            Become(_entity.Initial);
            return;
        }

        Task.Run(() => new Loaded(Read(stored))).PipeTo(Self);
    }

    private TState Read(StoredRows stored)
    {
        try
        {
            return stored.Read(_entity);
        }
        catch (InvalidDataException damage) when (_entity.WhenDamaged(damage.Message) is { } standIn)
        {
            _node.Monitor.Fault(PersistenceId, $"what was stored of it is set aside: {damage.Message}");
            return standIn;
        }
    }

    /// <summary>
    /// It stays, so that it is not read again and again, and answers nobody. The node is then not ready.
    /// </summary>
    private void RefuseToGoOn(Exception cause) =>
        _node.Monitor.Trouble(
            $"stored {PersistenceId}",
            $"{cause.GetBaseException().Message}; restore the state from a backup, or begin a new one from the log"
        );

    private void Become(TState state)
    {
        _state = state;
        _busy = false;
        TakeWaiting();
    }

    private void Take(object message)
    {
        if (message is HandOff && _state is null)
        {
            Context.Stop(Self);
        }
        else if (_state is not null && message is not HandOff && !_entity.IsCommand(message))
        {
            Answer(_state, message, Sender);
        }
        else if (message is HandOff || _waiting.Count < MostWaiting)
        {
            if (message is HandOff)
            {
                _working.CancelAfter(HandOffGrace);
            }

            _waiting.Enqueue((message, Sender));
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
                Context.Stop(Self);
            }
            else if (_entity.IsCommand(message))
            {
                _busy = true;
                bool snapshot = SnapshotIsDue;
                CancellationToken cancel = _working.Token;
                Task.Run(() => WorkAsync(state, message, asker, snapshot, cancel)).PipeTo(Self);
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
                return new Worked(outcome.State, outcome.Reply, asker, null, IsSnapshot: false);
            }

            snapshot |= outcome.NeedsSnapshot;
            SealedRow row = SealedRow.Of(snapshot ? _entity.Snapshot(outcome.State) : outcome.Event!());
            return new Worked(outcome.State, outcome.Reply, asker, row, snapshot);
        }
        catch (Exception error)
        {
            return new Failed(cancel.IsCancellationRequested ? null : Failures.Of(error), asker);
        }
    }

    private void Store(Worked worked)
    {
        if (worked.Row is not { } row)
        {
            Adopt(worked);
        }
        else if (worked.IsSnapshot)
        {
            _awaitingSnapshot = worked;
            Persist(SealedRow.SnapshotFollows, _ => SaveSnapshot(row));
        }
        else
        {
            _journal.Events++;
            _journal.EventBytes += row.Bytes.Length;
            Persist(row, _ => Adopt(worked));
        }
    }

    private void SnapshotStored(long sequence)
    {
        DeleteMessages(sequence);

        // Akka's store in memory takes a limit of zero for no limit, and would delete the new snapshot too.
        if (sequence > 1)
        {
            DeleteSnapshots(new SnapshotSelectionCriteria(sequence - 1));
        }

        if (_awaitingSnapshot is { Row: { } row } worked)
        {
            _awaitingSnapshot = null;
            _journal = (0, 0, row.Bytes.Length);
            Adopt(worked);
        }
    }

    private void Adopt(Worked worked)
    {
        _state = worked.State;
        Finish(worked.Reply, worked.Asker);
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
            Context.Parent.Tell(new Passivate(HandOff.Instance));
        }
    }

    /// <summary>Akka's usual way to make an actor takes an expression apart, which a catalogue would do for each.</summary>
    private sealed class Maker(string persistenceId, IEntity<TState> entity, NodeContext node, Residency? residency)
        : IIndirectActorProducer
    {
        public Type ActorType => typeof(EntityActor<TState>);

        public ActorBase Produce() => new EntityActor<TState>(persistenceId, entity, node, residency);

        public void Release(ActorBase actor) { }
    }

    private sealed record Loaded(TState State);

    /// <param name="Row">Null if nothing is to be stored.</param>
    private sealed record Worked(TState State, object Reply, IActorRef Asker, SealedRow? Row, bool IsSnapshot);

    /// <param name="Reply">Null if the work was cancelled. The asker then asks the actor's successor.</param>
    private sealed record Failed(V1.Failure? Reply, IActorRef Asker);
}
