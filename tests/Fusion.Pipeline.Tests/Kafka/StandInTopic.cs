using System.Buffers.Binary;
using Confluent.Kafka;

namespace Fusion.Pipeline.Tests;

/// <summary>A topic of the <see cref="StandInBroker"/>.</summary>
internal sealed class StandInTopic(int partitions)
{
    public Guid Id { get; } = Guid.NewGuid();

    public int Replicas { get; init; } = 1;

    /// <summary>At first, Apache Kafka's defaults.</summary>
    public Dictionary<string, string> Settings { get; } =
        new()
        {
            ["cleanup.policy"] = "delete",
            ["retention.ms"] = "604800000",
            ["max.message.bytes"] = "1048588",
        };

    public List<StandInPartition> Partitions { get; } =
    [.. Enumerable.Range(0, partitions).Select(_ => new StandInPartition())];

    public long Records => Partitions.Sum(partition => partition.End);
}

/// <summary>
/// Record batches as their producers sent them. It checks their sequence numbers, as a real broker does.
/// </summary>
internal sealed class StandInPartition
{
    // Places in a record batch's header.
    private const int LastOffsetDeltaAt = 23;
    private const int ProducerAt = 43;
    private const int EpochAt = 51;
    private const int SequenceAt = 53;

    private readonly List<(long End, byte[] Bytes)> _batches = [];
    private readonly Dictionary<(long Producer, short Epoch), int> _nextSequence = [];
    private long? _transactionBegan;

    public long Start { get; private set; }

    public long End => _batches.Count == 0 ? Start : _batches[^1].End;

    public long LastStable => _transactionBegan ?? End;

    /// <summary>Of the one consumer group.</summary>
    public long Committed { get; set; } = -1;

    public ErrorCode Append(byte[] batch)
    {
        int records = BinaryPrimitives.ReadInt32BigEndian(batch.AsSpan(LastOffsetDeltaAt)) + 1;
        int sequence = BinaryPrimitives.ReadInt32BigEndian(batch.AsSpan(SequenceAt));
        var producer = (
            BinaryPrimitives.ReadInt64BigEndian(batch.AsSpan(ProducerAt)),
            BinaryPrimitives.ReadInt16BigEndian(batch.AsSpan(EpochAt))
        );
        if (sequence >= 0 && _nextSequence.TryGetValue(producer, out int expected) && sequence != expected)
        {
            return ErrorCode.OutOfOrderSequenceNumber;
        }

        _nextSequence[producer] = sequence + records;
        BinaryPrimitives.WriteInt64BigEndian(batch, End);
        _batches.Add((End + records, batch));
        return ErrorCode.NoError;
    }

    public byte[] From(long offset, long until) =>
        [.. _batches.Where(batch => batch.End > offset && batch.End <= until).SelectMany(batch => batch.Bytes)];

    /// <summary>Retention takes every record.</summary>
    public void Expire()
    {
        Start = End;
        _batches.Clear();
    }

    /// <summary>A replica that had nothing takes over.</summary>
    public void Truncate()
    {
        _batches.Clear();
        _nextSequence.Clear();
    }

    public void BeginTransaction() => _transactionBegan = End;

    /// <summary>Its marker takes an offset, though no consumer is given it.</summary>
    public void CommitTransaction()
    {
        const int TransactionalControl = 0x30;
        byte[] commitRecord = [32, 0, 0, 0, 8, 0, 0, 0, 1, 12, 0, 0, 0, 0, 0, 0, 0];
        byte[] body = new FrameWriter()
            .Int32(0) // The leader's epoch.
            .Raw([2]) // The format's version.
            .Int32(0) // The checksum, which librdkafka does not test.
            .Int16(TransactionalControl)
            .Int32(0) // The last offset's delta.
            .Int64(0)
            .Int64(0) // The first and last times.
            .Int64(int.MaxValue)
            .Int16(0)
            .Int32(-1) // The producer, its epoch, and no sequence.
            .Int32(1)
            .Raw(commitRecord)
            .ToArray();
        Append(new FrameWriter().Int64(0).Int32(body.Length).Raw(body).ToArray());
        _transactionBegan = null;
    }
}
