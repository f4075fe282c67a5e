using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Persistence;
using Akka.Persistence.Journal;
using Akka.Persistence.Snapshot;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// A finite job's journal. Unlike Akka's own in-memory one, its cost does not grow with the number of actors.
/// </summary>
/// <remarks>
/// The trackers' batches, which hold every observation, are kept as bytes: a quarter of their size as objects.
/// </remarks>
internal sealed class MemoryJournal : AsyncWriteJournal
{
    private readonly ConcurrentDictionary<
        string,
        (long Highest, ImmutableArray<IPersistentRepresentation> Events)
    > _actors = [];

    public override Task<long> ReadHighestSequenceNrAsync(
        string persistenceId,
        long fromSequenceNr,
        CancellationToken cancellationToken
    ) => Task.FromResult(Of(persistenceId).Highest);

    public override Task ReplayMessagesAsync(
        IActorContext context,
        string persistenceId,
        long fromSequenceNr,
        long toSequenceNr,
        long max,
        Action<IPersistentRepresentation> recoveryCallback
    )
    {
        var events = Of(persistenceId)
            .Events.Where(e => e.SequenceNr >= fromSequenceNr && e.SequenceNr <= toSequenceNr)
            .Take((int)Math.Min(max, int.MaxValue))
            .Select(e => e.Payload is byte[] bytes ? e.WithPayload(V1.TrackerBatch.Parser.ParseFrom(bytes)) : e);
        foreach (IPersistentRepresentation stored in events)
        {
            recoveryCallback(stored);
        }

        return Task.CompletedTask;
    }

    protected override Task<IImmutableList<Exception>> WriteMessagesAsync(
        IEnumerable<AtomicWrite> messages,
        CancellationToken cancellationToken
    )
    {
        foreach (AtomicWrite write in messages)
        {
            var events = ((IEnumerable<IPersistentRepresentation>)write.Payload).Select(e => new Persistent(
                e.Payload is V1.TrackerBatch batch ? batch.ToByteArray() : e.Payload,
                e.SequenceNr,
                e.PersistenceId
            ));
            _actors[write.PersistenceId] = (write.HighestSequenceNr, Of(write.PersistenceId).Events.AddRange(events));
        }

        return Task.FromResult<IImmutableList<Exception>>(null!);
    }

    protected override Task DeleteMessagesToAsync(
        string persistenceId,
        long toSequenceNr,
        CancellationToken cancellationToken
    )
    {
        _actors.AddOrUpdate(persistenceId, (0, []), (_, held) =>
            (held.Highest, held.Events.RemoveAll(e => e.SequenceNr <= toSequenceNr))
        );
        return Task.CompletedTask;
    }

    private (long Highest, ImmutableArray<IPersistentRepresentation> Events) Of(string persistenceId) =>
        _actors.GetValueOrDefault(persistenceId, (0, []));
}

/// <summary>A finite job's snapshots: each actor's newest, held as it is.</summary>
internal sealed class MemorySnapshots : SnapshotStore
{
    private readonly ConcurrentDictionary<string, SelectedSnapshot> _newest = [];

    protected override Task<SelectedSnapshot> LoadAsync(
        string persistenceId,
        SnapshotSelectionCriteria criteria,
        CancellationToken cancellationToken
    ) => Task.FromResult(_newest.GetValueOrDefault(persistenceId)!);

    protected override Task SaveAsync(
        SnapshotMetadata metadata,
        object snapshot,
        CancellationToken cancellationToken
    ) => Task.FromResult(_newest[metadata.PersistenceId] = new(metadata, snapshot));

    protected override Task DeleteAsync(SnapshotMetadata metadata, CancellationToken cancellationToken) =>
        Task.CompletedTask;

    protected override Task DeleteAsync(
        string persistenceId,
        SnapshotSelectionCriteria criteria,
        CancellationToken cancellationToken
    ) => Task.CompletedTask;
}
