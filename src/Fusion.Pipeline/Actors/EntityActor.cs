using Akka.Actor;
using Akka.Persistence;

namespace Fusion.Pipeline;

/// <summary>
/// The actor of every stored entity. It stores the outcome of each command in its <see cref="EntityShell{TState}"/>,
/// which only then replies. If a write fails it stops, and comes back from what was stored.
/// </summary>
internal sealed class EntityActor<TState> : UntypedPersistentActor, IDisposable
    where TState : class
{
    /// <summary>The most events that a recovery reads, however small they are beside the snapshot.</summary>
    private const int MostEvents = 500;

    private readonly IEntity<TState> _entity;
    private readonly NodeContext _node;
    private readonly EntityShell<TState> _shell;
    private StoredRows _stored = new();
    private Worked<TState>? _awaitingSnapshot;
    private (int Events, long EventBytes, long SnapshotBytes) _journal;

    /// <param name="residency">Counts the actors of its kind in memory, and says when they are too many.</param>
    public EntityActor(string persistenceId, IEntity<TState> entity, NodeContext node, Residency? residency)
    {
        PersistenceId = persistenceId;
        _entity = entity;
        _node = node;
        _shell = new(Context, entity, node, residency, () => SnapshotIsDue);
    }

    public override string PersistenceId { get; }

    private bool SnapshotIsDue =>
        _journal.Events >= _entity.EventsPerSnapshot
        && (2 * _journal.EventBytes >= _journal.SnapshotBytes || _journal.Events >= MostEvents);

    /// <summary>A finite job stores nothing, and gets a <see cref="PassingActor{TState}"/>.</summary>
    public static Props Props(
        string persistenceId,
        IEntity<TState> entity,
        NodeContext node,
        Residency? residency = null
    ) =>
        node.IsDurable
            ? ActorMaker.Props(() => new EntityActor<TState>(persistenceId, entity, node, residency))
            : ActorMaker.Props(() => new PassingActor<TState>(entity, node, residency));

    public void Dispose() => _shell.Dispose();

    protected override void PostStop()
    {
        _shell.Stop();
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
                _shell.Begin(loaded.State);
                break;
            case Worked<TState> { Row: { } row } worked:
                Store(worked, row);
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
                _shell.Receive(message);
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
            _shell.Begin(_entity.Initial);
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

    private void Store(Worked<TState> worked, SealedRow row)
    {
        if (worked.IsSnapshot)
        {
            _awaitingSnapshot = worked;
            Persist(SealedRow.SnapshotFollows, _ => SaveSnapshot(row));
        }
        else
        {
            _journal.Events++;
            _journal.EventBytes += row.Bytes.Length;
            Persist(row, _ => _shell.Adopt(worked));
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
            _shell.Adopt(worked);
        }
    }

    private sealed record Loaded(TState State);
}
