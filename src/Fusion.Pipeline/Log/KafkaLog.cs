using System.Collections.Concurrent;
using System.Globalization;
using System.Text;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>The log as the Kafka topic <c>fusion.observations</c>, with the result topics beside it.</summary>
internal sealed class KafkaLog : ILog
{
    private const int NewTopicPartitions = 8;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    private readonly KafkaSettings _settings;
    private readonly IProducer<byte[], byte[]> _producer;
    private readonly Lazy<IConsumer<Ignore, byte[]>> _watermarks;
    private readonly ConcurrentDictionary<string, Task> _resultTopics = [];
    private string? _lastError;

    /// <param name="patient">A write waits for the broker however long it is away, and not just five minutes.</param>
    /// <exception cref="IOException">No broker answers.</exception>
    public KafkaLog(KafkaSettings settings, bool patient = false)
    {
        _settings = settings;
        Name = $"{settings.Prefix}.observations";
        _watermarks = new(Consumer);
        try
        {
            Dictionary<string, string> config = settings.Config(
                new()
                {
                    ["linger.ms"] = "2",
                    ["partitioner"] = "murmur2_random",
                    ["reconnect.backoff.max.ms"] = "1000",
                },
                new() { ["enable.idempotence"] = "true", ["message.timeout.ms"] = patient ? "0" : "300000" }
            );
            _producer = new ProducerBuilder<byte[], byte[]>(config)
                .SetLogHandler((_, _) => { })
                .SetErrorHandler(
                    (_, error) => _lastError = error.Code == ErrorCode.Local_AllBrokersDown ? _lastError : error.Reason
                )
                .Build();
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException)
        {
            throw new InputException("the Kafka settings", error.Message);
        }

        try
        {
            Partitions = FindOrCreate(Name);
        }
        catch (KafkaException error)
        {
            _producer.Dispose();
            throw new IOException(
                $"Kafka at {settings.Bootstrap} gave no topic {Name}: {_lastError ?? error.Message}",
                error
            );
        }
    }

    public string Name { get; }

    public int Partitions { get; }

    public async Task AppendAsync(IReadOnlyList<V1.LogMessage> messages, CancellationToken cancel = default)
    {
        var records = messages.SelectMany(InParts).SelectMany(Place);
        foreach (var chunk in records.Chunk(20_000))
        {
            await Deliver(
                () =>
                    Task.WhenAll(
                        chunk.Select(placed =>
                            _producer.ProduceAsync(new TopicPartition(Name, placed.Partition), placed.Record)
                        )
                    ),
                cancel
            );
        }
    }

    public (long Start, long End) Extent(int partition)
    {
        try
        {
            WatermarkOffsets marks = _watermarks.Value.QueryWatermarkOffsets(new(Name, partition), Patience / 3);
            return (marks.Low, marks.High);
        }
        catch (KafkaException error)
        {
            throw new IOException($"Kafka at {_settings.Bootstrap} does not answer: {error.Message}", error);
        }
    }

    public ILogReader Read(int partition, long offset) => new KafkaReader(Consumer(), new(Name, partition, offset));

    public void Dispose()
    {
        _producer.Dispose();
        if (_watermarks.IsValueCreated)
        {
            _watermarks.Value.Dispose();
        }
    }

    /// <summary>Completes once the records are on their result topics.</summary>
    /// <param name="tooLarge">Told of one that the broker will never take, which must not hold up the rest.</param>
    internal async Task PublishAsync(
        IEnumerable<V1.Publication> publications,
        Action<V1.Publication> tooLarge,
        CancellationToken cancel
    )
    {
        foreach (V1.Publication[] chunk in publications.Chunk(5000))
        {
            await Task.WhenAll(chunk.Select(publication => publication.Topic).Distinct().Select(Prepare))
                .WaitAsync(cancel);
            await Deliver(() => Task.WhenAll(chunk.Select(ProduceAsync)), cancel);
        }

        async Task ProduceAsync(V1.Publication p)
        {
            Headers headers = new()
            {
                { "type", Encoding.UTF8.GetBytes(p.Type) },
                { "sequence", Encoding.UTF8.GetBytes(p.Sequence.ToString(CultureInfo.InvariantCulture)) },
            };
            try
            {
                await _producer.ProduceAsync(
                    $"{_settings.Prefix}.{p.Topic}",
                    new()
                    {
                        Key = Encoding.UTF8.GetBytes(p.Key),
                        Value = p.Value.ToByteArray(),
                        Headers = headers,
                    },
                    CancellationToken.None
                );
            }
            catch (KafkaException error) when (error.Error.Code == ErrorCode.MsgSizeTooLarge)
            {
                tooLarge(p);
            }
        }
    }

    /// <summary>Makes a result topic, once. If that fails, the write to it says why.</summary>
    internal Task Prepare(string topic) =>
        _resultTopics.GetOrAdd(topic, word =>
            Task.Factory.StartNew(
                    () => FindOrCreate($"{_settings.Prefix}.{word}"),
                    CancellationToken.None,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                )
                .ContinueWith(done => done.Exception, TaskScheduler.Default)
        );

    /// <summary>Brokers take a megabyte unless told otherwise, so a large model's tables follow it in parts.</summary>
    private static IEnumerable<V1.LogMessage> InParts(V1.LogMessage message)
    {
        if (message.Model is not { } model || model.CalculateSize() <= Decoder.MostBytes)
        {
            return [message];
        }

        IEnumerable<V1.Model> parts = model.Tables().Split().Select(new V1.Model { Continued = true }.WithTables);
        return parts.Prepend(model.WithTables(new())).Select(part => new V1.LogMessage { Model = part });
    }

    private async Task Deliver(Func<Task> produce, CancellationToken cancel)
    {
        try
        {
            await produce().WaitAsync(cancel);
        }
        catch (KafkaException error)
        {
            throw new IOException($"Kafka at {_settings.Bootstrap} refused a write: {error.Message}", error);
        }
    }

    private IEnumerable<(int Partition, Message<byte[], byte[]> Record)> Place(V1.LogMessage message)
    {
        // Untagged observations are keyed by station, which keeps each pass together.
        string? key = message.Observation is { } seen
            ? (seen.Object.Length > 0 ? seen.Object : seen.Station)
            : message.Prior?.Object ?? message.Rebuild?.Object ?? message.Rejection?.Source;
        byte[] bytes = message.ToByteArray();
        var record =
            bytes.Length > Decoder.MostBytes && message.Model is null
                ? new() { Key = [], Value = Decoder.Decode(new(0, 0, bytes), Name).Message.ToByteArray() }
                : new Message<byte[], byte[]> { Key = Encoding.UTF8.GetBytes(key ?? ""), Value = bytes };
        return (
            message.Mark is not null || message.Station is not null
                ? Enumerable.Range(0, Partitions)
                : [(int)(LogFormat.Checksum(record.Key) % Partitions)]
        ).Select(partition => (partition, record));
    }

    /// <summary>
    /// A gap in the log is an error, never a reason to skip ahead; and no offset is committed behind our back.
    /// </summary>
    private IConsumer<Ignore, byte[]> Consumer() => new ConsumerBuilder<Ignore, byte[]>(
            _settings.Config(
                new()
                {
                    ["group.id"] = _settings.Prefix,
                    ["fetch.wait.max.ms"] = "100",
                    ["queued.max.messages.kbytes"] = "8192",
                    ["fetch.queue.backoff.ms"] = "20",
                    ["reconnect.backoff.max.ms"] = "1000",
                },
                new()
                {
                    ["enable.auto.offset.store"] = "false",
                    ["auto.offset.reset"] = "error",
                    ["enable.partition.eof"] = "true",
                }
            )
        ).SetLogHandler((_, _) => { }).SetErrorHandler((_, _) => { }).Build();

    /// <returns>The topic's number of partitions.</returns>
    private int FindOrCreate(string name)
    {
        using IAdminClient admin = new DependentAdminClientBuilder(_producer.Handle).Build();
        if (admin.GetMetadata(Patience).Topics.All(topic => topic.Topic != name))
        {
            // Where creation is not allowed, asking for the topic by name may still make it appear.
            Task creation = admin.CreateTopicsAsync(
                [new TopicSpecification { Name = name, NumPartitions = NewTopicPartitions }],
                new() { RequestTimeout = TimeSpan.FromSeconds(3) }
            );
            creation.ContinueWith(done => done.Exception, TaskScheduler.Default).Wait();
        }

        for (int attempt = 0; ; attempt++)
        {
            TopicMetadata topic = admin.GetMetadata(name, Patience).Topics[0];
            if (topic.Partitions.Count > 0 || attempt == 20)
            {
                return topic.Partitions.Count > 0 ? topic.Partitions.Count : throw new KafkaException(topic.Error);
            }

            Thread.Sleep(250);
        }
    }
}
