using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>One actor of format version 1: its snapshot, and the inputs that it had journalled since.</summary>
internal sealed record Version1Actor(IMessage? Snapshot, List<IMessage> Inputs);

/// <summary>Reads the rows of format version 1, and replaces them, in the tables of Akka.Persistence.Sql.</summary>
internal sealed class Version1Rows(StateStore store, CancellationToken cancel)
{
    public async Task<List<string>> IdsAsync()
    {
        List<object[]> rows = await store.QueryAsync(
            "select persistence_id from journal union select persistence_id from snapshot",
            cancel
        );
        return [.. rows.Select(row => (string)row[0]).Order(StringComparer.Ordinal)];
    }

    /// <exception cref="InvalidDataException">A row is damaged.</exception>
    public async Task<Version1Actor> ReadAsync(string id)
    {
        List<object[]> snapshots = await store.QueryAsync(
            "select sequence_number, manifest, snapshot from snapshot where persistence_id = @p0 "
                + "order by sequence_number desc limit 1",
            cancel,
            id
        );
        long after = snapshots is [var newest] ? (long)newest[0] : 0;
        List<object[]> events = await store.QueryAsync(
            "select sequence_number, manifest, message from journal "
                + "where persistence_id = @p0 and sequence_number > @p1 and not deleted order by sequence_number",
            cancel,
            id,
            after
        );
        return new(snapshots.Select(Parse).FirstOrDefault(), [.. events.Select(Parse)]);
    }

    public async Task DeleteAsync(string id)
    {
        await store.RunAsync("delete from journal where persistence_id = @p0", cancel, id);
        await store.RunAsync("delete from snapshot where persistence_id = @p0", cancel, id);
    }

    /// <summary>Leaves an actor with this snapshot alone.</summary>
    public async Task ReplaceAsync(string id, IMessage snapshot)
    {
        SealedRow row = SealedRow.Of(snapshot);
        await DeleteAsync(id);
        await store.RunAsync(
            "insert into snapshot (persistence_id, sequence_number, created, snapshot, manifest, serializer_id) "
                + "values (@p0, @p1, @p2, @p3, @p4, @p5)",
            cancel,
            id,
            0L,
            DateTime.UtcNow.Ticks,
            row.Bytes,
            row.Type,
            RowSerializer.Id
        );
    }

    private static IMessage Parse(object[] row)
    {
        try
        {
            return WireSerializer.Parse(row[1] as string ?? "", row[2] as byte[] ?? []);
        }
        catch (Exception error)
            when (error is InvalidProtocolBufferException or System.Runtime.Serialization.SerializationException)
        {
            throw new InvalidDataException($"row {row[0]} is damaged: {error.Message}", error);
        }
    }
}
