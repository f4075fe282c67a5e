using Confluent.Kafka;

namespace Fusion.Pipeline;

/// <summary>
/// Reads one partition of a Kafka topic. It is assigned its partition, so Kafka's group protocol takes no part in
/// placement.
/// </summary>
internal sealed class KafkaReader : ILogReader
{
    private readonly IConsumer<Ignore, byte[]> _consumer;
    private readonly TopicPartition _partition;
    private long _next;

    public KafkaReader(IConsumer<Ignore, byte[]> consumer, TopicPartitionOffset start)
    {
        _consumer = consumer;
        _partition = start.TopicPartition;
        _next = start.Offset;
        consumer.Assign(start);
    }

    /// <summary>The client's reads block, so each has a thread of its own.</summary>
    public Task<IReadOnlyList<LogRecord>> ReadAsync(int most, CancellationToken cancel, long until = long.MaxValue) =>
        Task.Factory.StartNew<IReadOnlyList<LogRecord>>(
            () => Read(most, until, cancel),
            cancel,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    /// <summary>
    /// The client commits the stored offset in the background. It only shows operators the lag: readers resume from the
    /// coordinator's journal.
    /// </summary>
    public void Commit(long next) => _consumer.StoreOffset(new TopicPartitionOffset(_partition, next));

    /// <summary>Closing makes a last commit, which is not worth a long wait for a broker that is away.</summary>
    public void Dispose() =>
        Task
            .Factory.StartNew(
                () =>
                {
                    using (_consumer)
                    {
                        _consumer.Close();
                    }
                },
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
            .ContinueWith(done => done.Exception, TaskScheduler.Default)
            .Wait(TimeSpan.FromSeconds(2));

    private List<LogRecord> Read(int most, long until, CancellationToken cancel)
    {
        List<LogRecord> records = [];
        try
        {
            while (
                records.Count < most
                && _next < until
                && (records.Count == 0 ? _consumer.Consume(cancel) : _consumer.Consume(TimeSpan.Zero)) is { } next
            )
            {
                // A transaction's own markers take offsets too, so the end may be reached with no record at it.
                _next = next.IsPartitionEOF ? next.Offset : next.Offset + 1;
                if (!next.IsPartitionEOF && next.Offset < until)
                {
                    long stamp = Math.Clamp(
                        next.Message.Timestamp.UnixTimestampMs,
                        0,
                        DateTimeOffset.MaxValue.ToUnixTimeMilliseconds()
                    );
                    records.Add(
                        new(next.Offset, _next, next.Message.Value ?? [])
                        {
                            Arrived = WallClock.At(DateTimeOffset.FromUnixTimeMilliseconds(stamp).UtcDateTime),
                        }
                    );
                }
            }
        }
        catch (KafkaException error)
        {
            throw new IOException(
                error.Error.Code == ErrorCode.Local_AutoOffsetReset
                    ? $"{_partition} does not hold offset {_next}: part of the log is gone"
                    : $"{_partition} cannot be read: {error.Message}",
                error
            );
        }

        return records;
    }
}
