using Confluent.Kafka;

namespace Fusion.Pipeline;

/// <summary>
/// Reads one partition of a Kafka topic. It is assigned its partition, so Kafka's group protocol takes no part in
/// placement.
/// </summary>
internal sealed class KafkaReader : ILogReader
{
    /// <summary>Closing makes a last commit, which is not worth a long wait for a broker that is away.</summary>
    private static readonly TimeSpan CloseTimeout = TimeSpan.FromSeconds(2);

    private readonly IConsumer<Ignore, byte[]> _consumer;
    private readonly TopicPartition _partition;
    private readonly Action _groupRefused;
    private long _next;

    /// <param name="groupRefused">Told that it may not use its group, which it needs only to show its lag.</param>
    public KafkaReader(IConsumer<Ignore, byte[]> consumer, TopicPartitionOffset start, Action groupRefused)
    {
        _consumer = consumer;
        _partition = start.TopicPartition;
        _groupRefused = groupRefused;
        _next = start.Offset;
        consumer.Assign(start);
    }

    public Task<IReadOnlyList<LogRecord>> ReadAsync(int most, CancellationToken cancel, long until = long.MaxValue) =>
        Blocking.RunAsync<IReadOnlyList<LogRecord>>(() => Read(most, until, cancel));

    /// <summary>Readers resume from the cycle book, so the group's offset only ever shows the lag.</summary>
    public void Commit(long next) => Show(next);

    /// <summary>The client commits the stored offset in the background.</summary>
    public void Show(long next)
    {
        try
        {
            _consumer.StoreOffset(new TopicPartitionOffset(_partition, next));
        }
        catch (KafkaException)
        {
            // The partition is not being fetched yet. The next offset will stand for this one.
        }
    }

    public void Dispose() =>
        Blocking.RunAsync(Close).ContinueWith(done => done.Exception, TaskScheduler.Default).Wait(CloseTimeout);

    private static Epoch? Arrival(Timestamp stamp)
    {
        long milliseconds = Math.Clamp(stamp.UnixTimestampMs, 0, DateTimeOffset.MaxValue.ToUnixTimeMilliseconds());
        return WallClock.At(DateTimeOffset.FromUnixTimeMilliseconds(milliseconds).UtcDateTime);
    }

    private void Close()
    {
        using (_consumer)
        {
            _consumer.Close();
        }
    }

    private List<LogRecord> Read(int most, long until, CancellationToken cancel)
    {
        List<LogRecord> records = [];
        while (records.Count < most && _next < until && Consume(wait: records.Count == 0, cancel) is { } next)
        {
            if (!next.IsPartitionEOF)
            {
                _next = next.Offset + 1;
                if (next.Offset < until)
                {
                    records.Add(
                        new(next.Offset, _next, next.Message.Value ?? []) { Arrived = Arrival(next.Message.Timestamp) }
                    );
                }
            }
            else if (next.Offset > _next)
            {
                // Aborted records and a transaction's own markers take offsets too.
                records.Add(new(_next, next.Offset, []) { IsFiller = true });
                _next = next.Offset;
            }
        }

        return records;
    }

    private ConsumeResult<Ignore, byte[]>? Consume(bool wait, CancellationToken cancel)
    {
        while (true)
        {
            try
            {
                return wait ? _consumer.Consume(cancel) : _consumer.Consume(TimeSpan.Zero);
            }
            catch (KafkaException error) when (error.Error.Code == ErrorCode.GroupAuthorizationFailed)
            {
                _groupRefused();
            }
            catch (KafkaException error)
            {
                string source = $"{_partition.Topic}[{_partition.Partition.Value}]";
                throw new IOException(
                    error.Error.Code is ErrorCode.Local_AutoOffsetReset or ErrorCode.Local_LogTruncation
                        ? $"{source} does not hold offset {_next}: part of the log is gone"
                        : $"{source} cannot be read: {error.Message}",
                    error
                );
            }
        }
    }
}
