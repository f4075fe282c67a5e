using System.Text;
using Confluent.Kafka;
using Google.Protobuf;
using Microsoft.Extensions.Logging;

namespace Fusion.Pipeline;

/// <summary>What a <see cref="KafkaLog"/> is opened for.</summary>
internal enum KafkaUse
{
    /// <summary>By a finite job or a sender. It makes the topic, and gives up on a broker that stays away.</summary>
    Job,

    /// <summary>It makes the topic, and its writes wait for the broker however long that takes.</summary>
    Service,

    /// <summary>To record it. It changes nothing in the cluster.</summary>
    Reading,
}

/// <summary>The log as the Kafka topic <c>fusion.observations</c>, with the result topics beside it.</summary>
internal sealed class KafkaLog : ILog
{
    private const int RecordsPerWrite = 20_000;

    /// <summary>A new topic has no leader for a moment, and an election takes some seconds.</summary>
    private static readonly TimeSpan LeaderTimeout = TimeSpan.FromMinutes(1);

    private readonly KafkaSettings _settings;
    private readonly KafkaTopics _topics;
    private readonly KafkaWriter _writer;
    private readonly Watermarks _committed;
    private readonly Watermarks _uncommitted;
    private volatile int _partitions;
    private volatile string _id = "";
    private int _groupRefusals;

    /// <exception cref="IOException">No broker answers.</exception>
    /// <exception cref="InputException">The broker refuses this client, or the topic cannot be a log.</exception>
    public KafkaLog(KafkaSettings settings, KafkaUse use = KafkaUse.Job)
    {
        _settings = settings;
        _topics = new(settings);
        _writer = new(settings, patient: use == KafkaUse.Service);
        _committed = new(settings, () => Consumer());
        _uncommitted = new(settings, () => Consumer("read_uncommitted"));
        try
        {
            _partitions = use == KafkaUse.Reading ? FindOrRefuse() : _topics.FindOrCreate("observations");
            TopicPolicy? policy = Describe(withId: use == KafkaUse.Service);
            Judge(policy, use);
            Results = new(settings, _topics, patient: use == KafkaUse.Service, describes: policy is not null);
        }
        catch
        {
            _topics.Dispose();
            throw;
        }
    }

    public string Name => _settings.Observations;

    /// <summary>As of the last <see cref="CountPartitions"/>.</summary>
    public int Partitions => _partitions;

    /// <summary>The topic's id as of the last <see cref="CheckTopic"/>. Empty if the broker gives none.</summary>
    public string Id => _id;

    public ResultTopics Results { get; }

    private string Compacted =>
        $"the topic {Name} is compacted, so Kafka drops all but the newest observation of each object, and the marks; "
        + "set its cleanup.policy to delete";

    public async Task AppendAsync(IReadOnlyList<V1.LogMessage> messages, CancellationToken cancel = default)
    {
        foreach (Outgoing[] chunk in messages.SelectMany(InParts).SelectMany(Place).Chunk(RecordsPerWrite))
        {
            await _writer.WriteAsync(chunk, RefuseTooLarge, cancel);
        }

        void RefuseTooLarge(Outgoing record) =>
            throw new IOException($"a message of {record.Bytes:N0} bytes is over the max.message.bytes of {Name}");
    }

    /// <summary>It ends where an open transaction begins, as a reader does.</summary>
    public (long Start, long End) Extent(int partition) => _committed.Of(partition, LeaderTimeout);

    /// <summary>
    /// Where a reader must stop for now, and where the partition really ends. It waits for no leader.
    /// </summary>
    public (long Readable, long Written) Ends(int partition)
    {
        // In this order, a record that arrives between the two questions is not taken for a hidden one.
        long written = _uncommitted.Of(partition, TimeSpan.Zero).End;
        long readable = _committed.Of(partition, TimeSpan.Zero).End;
        return (readable, Math.Max(readable, written));
    }

    public ILogReader Read(int partition, long offset) =>
        new KafkaReader(Consumer(), new(Name, partition, offset), WarnOfGroup);

    /// <summary>Learns of partitions that have been added.</summary>
    /// <exception cref="IOException">The topic cannot be found now.</exception>
    public void CountPartitions()
    {
        try
        {
            _partitions = _topics.Find(Name)
                ?? throw new IOException($"the topic {Name} is gone; make it again, or start a node, which makes it");
        }
        catch (InputException refusal)
        {
            throw new IOException(refusal.Message, refusal);
        }
    }

    /// <summary>Learns whether the topic has been made again, and what its settings are now.</summary>
    /// <exception cref="IOException">It has been made a compacted one.</exception>
    public void CheckTopic()
    {
        if (Describe(withId: true) is { IsCompacted: true })
        {
            throw new IOException(Compacted);
        }
    }

    public void Dispose()
    {
        _writer.Dispose();
        Results.Dispose();
        _topics.Dispose();
        _committed.Dispose();
        _uncommitted.Dispose();
    }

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

    private int FindOrRefuse() =>
        _topics.Find(Name) ?? throw new InputException("--topics", $"{_settings.Bootstrap} has no topic {Name}");

    private TopicPolicy? Describe(bool withId)
    {
        Task<string?> id = withId ? Task.Run(() => _topics.IdOf(Name)) : Task.FromResult<string?>(null);
        TopicPolicy? policy = _topics.PolicyOf(Name);
        _id = id.GetAwaiter().GetResult() ?? _id;
        _writer.LimitBatches(policy?.MostBatchBytes ?? int.MaxValue);
        return policy;
    }

    private void Judge(TopicPolicy? policy, KafkaUse use)
    {
        switch (policy, use)
        {
            case ({ IsCompacted: true }, KafkaUse.Reading):
                _settings.Say(LogLevel.Warning, Compacted);
                break;
            case ({ IsCompacted: true }, _):
                throw new InputException("--kafka", Compacted);
            case (null, KafkaUse.Service):
                _settings.Say(LogLevel.Warning, $"the settings of {Name} cannot be read, so they are not checked");
                break;
            case ({ Retention: { } kept }, KafkaUse.Service) when kept < _settings.History:
                _settings.Say(
                    LogLevel.Warning,
                    $"{Name} keeps its records for {kept.TotalDays:0.#} days, but the history is "
                        + $"{_settings.History.TotalDays:0.#}: a rebuild or a recording will lack the rest; "
                        + "raise its retention.ms"
                );
                break;
        }
    }

    private IEnumerable<Outgoing> Place(V1.LogMessage message)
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
        IEnumerable<int> partitions = message switch
        {
            { Mark.Partitions: > 0 } => Enumerable.Range(0, message.Mark.Partitions),
            { Mark: not null } or { Station: not null } => Enumerable.Range(0, Partitions),
            _ => [KeyPartitioner.PartitionOf(record.Key, Partitions)],
        };
        return partitions.Select(partition => new Outgoing(new(Name, partition), record));
    }

    private void WarnOfGroup()
    {
        if (Interlocked.Exchange(ref _groupRefusals, 1) == 0)
        {
            string group = _settings.Client.GetValueOrDefault("group.id", _settings.Prefix);
            _settings.Say(
                LogLevel.Warning,
                $"no ACL lets this client use the group {group}, so Kafka's tools cannot show its lag; reading goes on"
            );
        }
    }

    /// <summary>
    /// A gap in the log is an error, never a reason to skip ahead; and no offset is committed behind our back.
    /// </summary>
    private IConsumer<Ignore, byte[]> Consumer(string isolation = "read_committed") =>
        _settings.Build(
            new()
            {
                ["group.id"] = _settings.Prefix,
                ["auto.commit.interval.ms"] = "1000",
                ["fetch.wait.max.ms"] = "100",
                ["queued.max.messages.kbytes"] = "8192",
                ["fetch.queue.backoff.ms"] = "20",
            },
            new()
            {
                ["enable.auto.offset.store"] = "false",
                ["auto.offset.reset"] = "error",
                ["enable.partition.eof"] = "true",
                ["isolation.level"] = isolation,
            },
            config =>
                new ConsumerBuilder<Ignore, byte[]>(config)
                    .SetLogHandler((_, _) => { })
                    .SetErrorHandler((_, _) => { })
                    .SetOffsetsCommittedHandler((_, committed) => NoteCommit(committed.Error))
                    .Build()
        );

    private void NoteCommit(Error outcome)
    {
        if (outcome.Code == ErrorCode.GroupAuthorizationFailed)
        {
            WarnOfGroup();
        }
    }
}
