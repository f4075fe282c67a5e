using System.Text;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>Where a Kafka cluster is, and how to talk to it.</summary>
/// <param name="Prefix">The first word of every topic's name.</param>
public sealed record KafkaSettings(string Bootstrap, string Prefix = "fusion")
{
    /// <summary>Further librdkafka settings, such as those for SASL and TLS.</summary>
    public ImmutableDictionary<string, string> Client { get; init; } = [];

    internal Dictionary<string, string> Config(params ReadOnlySpan<(string Key, string Value)> own)
    {
        Dictionary<string, string> config = new(Client) { ["bootstrap.servers"] = Bootstrap };
        foreach (var (key, value) in own)
        {
            config[key] = value;
        }

        return config;
    }
}

/// <summary>The log as the Kafka topic <c>fusion.observations</c>.</summary>
public sealed class KafkaLog : ILog
{
    private const int NewTopicPartitions = 8;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    private readonly KafkaSettings _settings;
    private readonly IProducer<byte[], byte[]> _producer;

    /// <exception cref="KafkaException">No broker answers.</exception>
    public KafkaLog(KafkaSettings settings)
    {
        (_settings, Name) = (settings, $"{settings.Prefix}.observations");
        _producer = new ProducerBuilder<byte[], byte[]>(settings.Config(("enable.idempotence", "true"), ("linger.ms", "2"))).SetLogHandler((_, _) => { }).Build();
        try
        {
            Partitions = FindOrCreateTopic();
        }
        catch (KafkaException error)
        {
            _producer.Dispose();
            throw new IOException($"Kafka at {settings.Bootstrap} gave no topic {Name}: {error.Message}", error);
        }
    }

    public string Name { get; }

    public int Partitions { get; }

    public async Task AppendAsync(IReadOnlyList<V1.LogMessage> messages, CancellationToken cancel = default)
    {
        List<Task> deliveries = [];
        foreach (V1.LogMessage message in messages)
        {
            // Untagged observations are keyed by station, which keeps each pass together.
            string? key = message.Observation is { } seen ? (seen.Object.Length > 0 ? seen.Object : seen.Station) : message.Prior?.Object ?? message.Rejection?.Source;
            var record = new Message<byte[], byte[]> { Key = Encoding.UTF8.GetBytes(key ?? ""), Value = message.ToByteArray() };
            foreach (int partition in key is null ? Enumerable.Range(0, Partitions) : [(int)(LogFormat.Checksum(record.Key) % Partitions)])
            {
                deliveries.Add(_producer.ProduceAsync(new TopicPartition(Name, partition), record, cancel));
            }

            if (deliveries.Count >= 20_000)
            {
                await Task.WhenAll(deliveries);
                deliveries.Clear();
            }
        }

        await Task.WhenAll(deliveries);
    }

    public (long Start, long End) Extent(int partition)
    {
        using IConsumer<Ignore, byte[]> consumer = Consumer();
        WatermarkOffsets marks = consumer.QueryWatermarkOffsets(new(Name, partition), Patience);
        return (marks.Low, marks.High);
    }

    public ILogReader Read(int partition, long offset) => new Reader(Consumer(), new(Name, partition, offset));

    public void Dispose() => _producer.Dispose();

    /// <summary>A gap in the log is an error, never a reason to skip ahead; and no offset is committed behind our back.</summary>
    private IConsumer<Ignore, byte[]> Consumer() => new ConsumerBuilder<Ignore, byte[]>(_settings.Config(("group.id", _settings.Prefix), ("enable.auto.offset.store", "false"),
        ("auto.offset.reset", "error"), ("fetch.wait.max.ms", "20"), ("queued.max.messages.kbytes", "8192"), ("fetch.queue.backoff.ms", "20"))).SetLogHandler((_, _) => { }).Build();

    private int FindOrCreateTopic()
    {
        using IAdminClient admin = new DependentAdminClientBuilder(_producer.Handle).Build();
        if (admin.GetMetadata(Patience).Topics.All(topic => topic.Topic != Name))
        {
            // Where creation is not allowed, asking for the topic by name may still make it appear.
            Task creation = admin.CreateTopicsAsync([new TopicSpecification { Name = Name, NumPartitions = NewTopicPartitions }], new() { RequestTimeout = TimeSpan.FromSeconds(3) });
            creation.ContinueWith(done => done.Exception, TaskScheduler.Default).Wait();
        }

        for (int attempt = 0; ; attempt++)
        {
            TopicMetadata topic = admin.GetMetadata(Name, Patience).Topics[0];
            if (topic.Partitions.Count > 0 || attempt == 20)
            {
                return topic.Partitions.Count > 0 ? topic.Partitions.Count : throw new KafkaException(topic.Error);
            }

            Thread.Sleep(250);
        }
    }

    private sealed class Reader : ILogReader
    {
        private readonly IConsumer<Ignore, byte[]> _consumer;
        private readonly TopicPartition _partition;

        public Reader(IConsumer<Ignore, byte[]> consumer, TopicPartitionOffset start)
        {
            (_consumer, _partition) = (consumer, start.TopicPartition);
            consumer.Assign(start);
        }

        /// <summary>The client's reads block, so each has a thread of its own.</summary>
        public Task<IReadOnlyList<LogRecord>> ReadAsync(int most, CancellationToken cancel) => Task.Factory.StartNew<IReadOnlyList<LogRecord>>(() =>
        {
            List<LogRecord> records = [];
            for (var next = _consumer.Consume(cancel); next is not null; next = records.Count < most ? _consumer.Consume(TimeSpan.Zero) : null)
            {
                records.Add(new(next.Offset, next.Offset + 1, next.Message.Value ?? []));
            }

            return records;
        }, cancel, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        /// <summary>The client commits the stored offset in the background. It only shows operators the lag: readers resume from the coordinator's journal.</summary>
        public void Commit(long next) => _consumer.StoreOffset(new TopicPartitionOffset(_partition, next));

        public void Dispose()
        {
            _consumer.Close();
            _consumer.Dispose();
        }
    }
}
