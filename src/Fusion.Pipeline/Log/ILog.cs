namespace Fusion.Pipeline;

/// <summary>One message as the log holds it.</summary>
/// <param name="Next">The offset to read on from.</param>
public readonly record struct LogRecord(long Offset, long Next, byte[] Bytes)
{
    /// <summary>When it was written, if the log stores that.</summary>
    public Epoch? Arrived { get; init; }
}

/// <summary>The log that decides every answer: a local file, or a Kafka topic.</summary>
public interface ILog : IDisposable
{
    /// <summary>What messages call it.</summary>
    string Name { get; }

    int Partitions { get; }

    /// <summary>Completes once the messages are durable. Marks, stations and settings go to every partition; the rest go to one, by their object.</summary>
    Task AppendAsync(IReadOnlyList<V1.LogMessage> messages, CancellationToken cancel = default);

    /// <summary>The offset of a partition's oldest record, and the one that its next will get.</summary>
    (long Start, long End) Extent(int partition);

    ILogReader Read(int partition, long offset);
}

/// <summary>Reads one partition in order.</summary>
public interface ILogReader : IDisposable
{
    /// <summary>Waits for at least one record, and gives as many as are at hand up to <paramref name="most"/>.</summary>
    Task<IReadOnlyList<LogRecord>> ReadAsync(int most, CancellationToken cancel);

    /// <summary>Says that all that came of the records before this offset is durable.</summary>
    void Commit(long next);
}
