namespace Fusion.Pipeline;

/// <summary>One message as the log holds it.</summary>
/// <param name="Next">The offset to read on from.</param>
internal readonly record struct LogRecord(long Offset, long Next, byte[] Bytes)
{
    /// <summary>When it was written, if the log stores that.</summary>
    public Epoch? Arrived { get; init; }

    /// <summary>It stands for offsets that hold no message, such as those of an aborted transaction.</summary>
    public bool IsFiller { get; init; }
}

/// <summary>The log that decides every answer: local files, or a Kafka topic. Offsets begin at zero.</summary>
internal interface ILog : IDisposable
{
    /// <summary>What messages call it.</summary>
    string Name { get; }

    /// <summary>A topic's may grow.</summary>
    int Partitions { get; }

    /// <summary>
    /// Completes once the messages are durable. Marks and stations go to every partition; the rest go to one, by their
    /// object.
    /// </summary>
    Task AppendAsync(IReadOnlyList<V1.LogMessage> messages, CancellationToken cancel = default);

    /// <summary>The offset of a partition's oldest record, and the one that its next will get.</summary>
    /// <exception cref="IOException">The log cannot be reached.</exception>
    (long Start, long End) Extent(int partition);

    /// <summary>
    /// An offset that the log does not hold is an <see cref="IOException"/> at the first read, never a reason to skip
    /// ahead.
    /// </summary>
    ILogReader Read(int partition, long offset);
}

/// <summary>Reads one partition in order.</summary>
internal interface ILogReader : IDisposable
{
    /// <summary>
    /// Waits for at least one record, and gives as many as are at hand up to <paramref name="most"/>.
    /// </summary>
    /// <param name="until">Give only records before this offset, and none once it is reached.</param>
    Task<IReadOnlyList<LogRecord>> ReadAsync(int most, CancellationToken cancel, long until = long.MaxValue);

    /// <summary>Says that no reader will start before this offset again.</summary>
    void Commit(long next);

    /// <summary>Shows how far it has come in an open cycle, where the log has tools of its own to show that.</summary>
    void Show(long next) { }
}
