using Confluent.Kafka;
using Microsoft.Extensions.Logging;

namespace Fusion.Pipeline;

/// <summary>A record, and where it is to go.</summary>
internal sealed record Outgoing(TopicPartition Place, Message<byte[], byte[]> Message)
{
    /// <summary>More than a record's framing and headers, and its batch's header, take together.</summary>
    private const int Overhead = 200;

    /// <summary>Of a batch that holds it alone.</summary>
    public int Bytes => Message.Key.Length + Message.Value.Length + Overhead;
}

/// <summary>
/// Writes records in their order. A producer that has failed is replaced, and what it had not delivered is sent again.
/// </summary>
/// <param name="patient">A write waits for the broker however long it is away, and not just five minutes.</param>
internal sealed class KafkaWriter(KafkaSettings settings, bool patient) : IDisposable
{
    /// <summary>librdkafka's own default, just under a broker's default limit.</summary>
    private const int DefaultBatchBytes = 1_000_000;

    /// <summary>A write fails once this many new producers in a row have delivered none of it.</summary>
    private const int MostFruitlessTries = 20;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(100);

    /// <summary>What a record gets when its producer fails, though nothing is wrong with the record.</summary>
    private static readonly ImmutableArray<ErrorCode> ProducerErrors =
    [
        ErrorCode.Local_Fatal,
        ErrorCode.Local_PurgeQueue,
        ErrorCode.Local_PurgeInflight,
        ErrorCode.Local_GaplessGuarantee,
        ErrorCode.Local_Inconsistent,
        ErrorCode.OutOfOrderSequenceNumber,
        ErrorCode.UnknownProducerId,
        ErrorCode.InvalidProducerEpoch,
        // It has not yet heard of a partition that was added.
        ErrorCode.Local_UnknownPartition,
    ];

    private readonly Lock _replacing = new();
    private Producer? _producer;
    private int _batchBytes = DefaultBatchBytes;
    private bool _disposed;

    /// <summary>A topic's <c>max.message.bytes</c> limits a whole batch, so no batch may be larger.</summary>
    public void LimitBatches(int bytes)
    {
        lock (_replacing)
        {
            if (bytes < _batchBytes)
            {
                _batchBytes = Math.Max(1, bytes);
                Retire(_producer);
            }
        }
    }

    /// <summary>Completes once the records are durable. After a failure some may be stored twice.</summary>
    /// <param name="tooLarge">Told of one that the broker will never take.</param>
    /// <exception cref="IOException">The broker refuses them.</exception>
    public async Task WriteAsync(IReadOnlyList<Outgoing> records, Action<Outgoing> tooLarge, CancellationToken cancel)
    {
        for (int fruitless = 0; records.Count > 0; )
        {
            var (producer, deliveries) = Enqueue(records);
            await Task.WhenAny(Task.WhenAll(deliveries), producer.Silent.Task).WaitAsync(cancel);

            List<Outgoing> undelivered = Undelivered(records, deliveries, producer, tooLarge);
            fruitless = undelivered.Count < records.Count ? 0 : fruitless + 1;
            if (fruitless == MostFruitlessTries)
            {
                throw Refusal(records[0], producer.FatalError ?? "no producer could deliver it");
            }

            records = undelivered;
            await Task.Delay(fruitless * RetryDelay, cancel);
        }
    }

    public void Dispose()
    {
        lock (_replacing)
        {
            _disposed = true;
            Retire(_producer);
        }
    }

    private static Error? ErrorOf(Task delivery) => (delivery.Exception?.InnerException as KafkaException)?.Error;

    /// <returns>A delivery for each record that the producer's queue took. Those come first.</returns>
    private (Producer, List<Task>) Enqueue(IReadOnlyList<Outgoing> records)
    {
        lock (_replacing)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            _producer ??= new(settings, patient, _batchBytes);
            List<Task> deliveries = [];
            foreach (Outgoing record in records)
            {
                deliveries.Add(_producer.Client.ProduceAsync(record.Place, record.Message));
                if (ErrorOf(deliveries[^1])?.Code is ErrorCode.Local_QueueFull or ErrorCode.Local_Fatal)
                {
                    break;
                }
            }

            return (_producer, deliveries);
        }
    }

    /// <summary>What is to be sent again, by a new producer if this one has failed.</summary>
    private List<Outgoing> Undelivered(
        IReadOnlyList<Outgoing> records,
        List<Task> deliveries,
        Producer producer,
        Action<Outgoing> tooLarge
    )
    {
        List<Outgoing> undelivered = [];
        long overLimit = 0;
        foreach (var (record, delivery) in records.Zip(deliveries))
        {
            if (delivery.IsCompletedSuccessfully)
            {
                continue;
            }

            Error? error = ErrorOf(delivery);
            if (error?.Code == ErrorCode.MsgSizeTooLarge && record.Bytes >= producer.BatchBytes)
            {
                // It went in a batch of its own.
                tooLarge(record);
                continue;
            }

            undelivered.Add(record);
            if (error?.Code == ErrorCode.MsgSizeTooLarge)
            {
                overLimit += record.Bytes;
            }
            else if (error is not null && error.Code != ErrorCode.Local_QueueFull)
            {
                ReplaceAfter(error, producer, record);
            }
        }

        if (overLimit > 0)
        {
            // The topic's limit could not be read, or has been lowered since.
            LimitBatches((int)Math.Min(overLimit, producer.BatchBytes) / 2);
        }

        return [.. undelivered, .. records.Skip(deliveries.Count)];
    }

    private void ReplaceAfter(Error error, Producer producer, Outgoing record)
    {
        lock (_replacing)
        {
            if (producer == _producer)
            {
                settings.Say(LogLevel.Warning, $"the producer is replaced: {producer.FatalError ?? error.Reason}");
                Retire(producer);
            }
        }

        if (!error.IsFatal && !ProducerErrors.Contains(error.Code))
        {
            throw Refusal(record, error.Reason);
        }
    }

    private void Retire(Producer? producer)
    {
        _producer = null;
        producer?.Client.Dispose();
        producer?.Silent.TrySetResult();
    }

    private IOException Refusal(Outgoing record, string reason) =>
        new($"Kafka at {settings.Bootstrap} refused a write to {record.Place.Topic}: {reason}");

    /// <summary>
    /// An idempotent producer that stops at its first failed batch, so that no later record overtakes that one.
    /// </summary>
    private sealed class Producer
    {
        /// <summary>
        /// After a fatal error its records are reported on at once, but one that was just then put back for another try
        /// never is. So the reports are awaited only this long.
        /// </summary>
        private static readonly TimeSpan LastReports = TimeSpan.FromSeconds(1);

        public Producer(KafkaSettings settings, bool patient, int batchBytes)
        {
            BatchBytes = batchBytes;
            Dictionary<string, string> vital = new()
            {
                ["enable.idempotence"] = "true",
                ["enable.gapless.guarantee"] = "true",
                ["message.timeout.ms"] = patient ? "0" : "300000",
            };
            if (batchBytes < DefaultBatchBytes)
            {
                vital["batch.size"] = FormattableString.Invariant($"{batchBytes}");
            }

            Client = settings.Build(new() { ["linger.ms"] = "2", ["partitioner"] = "murmur2_random" }, vital, config =>
                new ProducerBuilder<byte[], byte[]>(config)
                    .SetLogHandler((_, _) => { })
                    .SetErrorHandler((_, error) => Note(error))
                    .Build()
            );
        }

        public IProducer<byte[], byte[]> Client { get; }

        public int BatchBytes { get; }

        public string? FatalError { get; private set; }

        /// <summary>Completes when it is disposed or has failed, after which its open deliveries never do.</summary>
        public TaskCompletionSource Silent { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        private void Note(Error error)
        {
            if (error.IsFatal && FatalError is null)
            {
                FatalError = error.Reason;
                _ = Task.Delay(LastReports).ContinueWith(_ => Silent.TrySetResult(), TaskScheduler.Default);
            }
        }
    }
}
