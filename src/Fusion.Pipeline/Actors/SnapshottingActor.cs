using Akka.Persistence;

namespace Fusion.Pipeline;

/// <summary>
/// A persistent actor whose journal stays short: now and then it saves its state, and deletes all that the snapshot
/// replaces.
/// </summary>
internal abstract class SnapshottingActor : ReceivePersistentActor
{
    private long _snapshotAt;

    protected SnapshottingActor(string persistenceId)
    {
        PersistenceId = persistenceId;
        Recover<SnapshotOffer>(offer =>
        {
            _snapshotAt = offer.Metadata.SequenceNr;
            Restore(offer.Snapshot);
        });
        Command<SaveSnapshotSuccess>(saved =>
        {
            DeleteMessages(saved.Metadata.SequenceNr);
            DeleteSnapshots(new SnapshotSelectionCriteria(saved.Metadata.SequenceNr - 1));
        });

        // A failure here loses nothing: the events stay, and the next snapshot tries again.
        Command<object>(
            message =>
                message
                    is SaveSnapshotFailure
                        or DeleteMessagesSuccess
                        or DeleteMessagesFailure
                        or DeleteSnapshotsSuccess
                        or DeleteSnapshotsFailure,
            _ => { }
        );
        Command<HandOff>(_ => Context.Stop(Self));
    }

    public override string PersistenceId { get; }

    /// <param name="snapshot">As it was saved, or its protobuf form if it has been stored.</param>
    protected abstract void Restore(object snapshot);

    protected void SnapshotEvery(int events, Func<object> state)
    {
        if (LastSequenceNr - _snapshotAt >= events)
        {
            _snapshotAt = LastSequenceNr;
            SaveSnapshot(state());
        }
    }
}

/// <summary>
/// Tells a persistent actor to stop. Unlike a poison pill, it waits its turn behind a write in progress.
/// </summary>
internal sealed record HandOff
{
    public static HandOff Instance { get; } = new();
}
