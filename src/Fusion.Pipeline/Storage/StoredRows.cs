using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>One actor's newest snapshot and the events after it, as its recovery finds them.</summary>
internal sealed class StoredRows
{
    private readonly List<(long Sequence, object Row)> _events = [];
    private (long Sequence, object? Row) _snapshot;
    private long _lastSequence;

    public bool IsEmpty => _snapshot.Row is null && _lastSequence == 0;

    public (int Events, long EventBytes, long SnapshotBytes) Sizes =>
        (_events.Count, _events.Sum(stored => SizeOf(stored.Row)), SizeOf(_snapshot.Row));

    public void AddSnapshot(object row, long sequence) => _snapshot = (sequence, row);

    public void AddEvent(object row, long sequence) => _events.Add((sequence, row));

    /// <param name="sequence">The highest that the journal has ever held.</param>
    public void End(long sequence) => _lastSequence = sequence;

    /// <exception cref="InvalidDataException">A row is damaged or missing.</exception>
    public TState Read<TState>(IEntity<TState> entity)
        where TState : class
    {
        TState state = _snapshot.Row is { } snapshot
            ? Take($"snapshot {_snapshot.Sequence}", snapshot, entity.Restore)
            : entity.Initial;
        long expected = _snapshot.Sequence + 1;
        foreach (var (sequence, row) in _events.TakeWhile(stored => stored.Sequence == expected))
        {
            state = Take($"journal row {sequence}", row, stored =>
                stored is V1.SnapshotFollows ? state : entity.Apply(state, stored)
            );
            expected++;
        }

        return expected > _lastSequence ? state : throw new InvalidDataException($"journal row {expected} is missing");
    }

    private static long SizeOf(object? row) => (row as SealedRow)?.Bytes.Length ?? 0;

    private static TState Take<TState>(string place, object row, Func<IMessage, TState> take)
    {
        try
        {
            return take(((SealedRow)row).Open());
        }
        catch (Exception error) when (Failures.IsLasting(error) || error is InvalidProtocolBufferException)
        {
            throw new InvalidDataException($"{place} is damaged: {error.Message}", error);
        }
    }
}
