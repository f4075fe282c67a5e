using System.Diagnostics;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Microsoft.Extensions.Logging;

namespace Fusion.Pipeline;

/// <summary>Finds, makes and describes topics. Its calls block.</summary>
internal sealed class KafkaTopics : IDisposable
{
    private const int NewTopicPartitions = 8;

    /// <summary>Kafka's usual number: a write then outlives one broker while another is being mended.</summary>
    private const short UsualReplicas = 3;

    /// <summary>For a broker to answer at all, and for a new topic to appear.</summary>
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(15);

    /// <summary>For what only a cluster's controller answers. Some stand-ins for Kafka have none.</summary>
    private static readonly TimeSpan ControllerTimeout = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan PollPeriod = TimeSpan.FromMilliseconds(250);

    private readonly KafkaSettings _settings;
    private readonly IAdminClient _admin;
    private volatile Error? _lastError;

    public KafkaTopics(KafkaSettings settings)
    {
        _settings = settings;
        _admin = Connect(mayCreate: false);
    }

    /// <returns>The topic's number of partitions, or null if there is no such topic.</returns>
    /// <exception cref="IOException">No broker answers.</exception>
    /// <exception cref="InputException">The broker refuses this client, or its use of the topic.</exception>
    public int? Find(string name) => PartitionsOf(MetadataOf(name, _admin).Topics[0]);

    /// <inheritdoc cref="Find"/>
    /// <param name="lastWord">Of the topic's name.</param>
    /// <returns>The topic's number of partitions.</returns>
    public int FindOrCreate(string lastWord)
    {
        string name = _settings.Topic(lastWord);
        Metadata found = MetadataOf(name, _admin);
        if (PartitionsOf(found.Topics[0]) is { } partitions)
        {
            return partitions;
        }

        short replicas = _settings.Replicas ?? (short)Math.Min(UsualReplicas, found.Brokers.Count);
        Error? refusal = Create(name, replicas, TopicPolicy.For(lastWord, _settings.History));
        if (refusal is null)
        {
            return AwaitTopic(name, _admin) ?? throw new IOException($"the new topic {name} has not appeared");
        }

        string refused = $"Kafka at {_settings.Bootstrap} would not make the topic {name}: {refusal.Reason}";
        if (refusal.Code is ErrorCode.InvalidReplicationFactor or ErrorCode.PolicyViolation)
        {
            throw new InputException("--kafka", refused);
        }

        // Where a client may not make a topic, asking for it by name may still make it appear.
        _settings.Say(LogLevel.Warning, $"{refused}. If the broker makes it on demand, it has the broker's defaults");
        using IAdminClient creating = Connect(mayCreate: true);
        return AwaitTopic(name, creating) ?? throw new IOException(refused);
    }

    /// <summary>Tells a topic from an earlier one of its name. Null if the broker does not say.</summary>
    public string? IdOf(string name)
    {
        Task<DescribeTopicsResult> asking = _admin.DescribeTopicsAsync(
            TopicCollection.OfTopicNames([name]),
            new() { RequestTimeout = ControllerTimeout }
        );
        Uuid? id = Answer(asking)?.TopicDescriptions[0].TopicId;
        return id is null || (id.MostSignificantBits == 0 && id.LeastSignificantBits == 0) ? null : id.ToString();
    }

    /// <summary>Null if the broker does not say, as when this client may not read the topic's settings.</summary>
    public TopicPolicy? PolicyOf(string name)
    {
        Task<List<DescribeConfigsResult>> asking = _admin.DescribeConfigsAsync(
            [new ConfigResource { Type = ResourceType.Topic, Name = name }],
            new() { RequestTimeout = ControllerTimeout }
        );
        return Answer(asking) is [var described]
            ? TopicPolicy.From(setting => described.Entries.GetValueOrDefault(setting)?.Value)
            : null;
    }

    public void Dispose() => _admin.Dispose();

    private static T? Answer<T>(Task<T> asking)
        where T : class
    {
        try
        {
            return asking.GetAwaiter().GetResult();
        }
        catch (KafkaException)
        {
            return null;
        }
    }

    /// <summary>No later try would do better: the password, the mechanism or the certificate is wrong.</summary>
    private static bool IsRefusal(Error error) =>
        error.Code is ErrorCode.Local_Authentication or ErrorCode.SaslAuthenticationFailed
        || (error.Code == ErrorCode.Local_Ssl && error.Reason.Contains("certificate", StringComparison.Ordinal));

    private int? PartitionsOf(TopicMetadata topic) =>
        topic.Error.Code == ErrorCode.TopicAuthorizationFailed
            ? throw new InputException("--kafka", $"no ACL at {_settings.Bootstrap} lets this client use {topic.Topic}")
        : topic.Partitions.Count > 0 ? topic.Partitions.Count
        : null;

    private IAdminClient Connect(bool mayCreate) =>
        _settings.Build([], new() { ["allow.auto.create.topics"] = mayCreate ? "true" : "false" }, config =>
            new AdminClientBuilder(config)
                .SetLogHandler((_, _) => { })
                .SetErrorHandler(
                    (_, error) => _lastError = error.Code == ErrorCode.Local_AllBrokersDown ? _lastError : error
                )
                .Build()
        );

    private Metadata MetadataOf(string name, IAdminClient admin)
    {
        long began = Stopwatch.GetTimestamp();

        // The first waits are short, so that a refusal is told at once. They grow, so that a slow link is no failure.
        for (TimeSpan wait = TimeSpan.FromSeconds(1); ; wait *= 2)
        {
            try
            {
                Metadata metadata = admin.GetMetadata(name, wait);
                _lastError = null;
                return metadata;
            }
            catch (KafkaException failure)
            {
                Error cause = _lastError ?? failure.Error;
                if (IsRefusal(cause))
                {
                    throw new InputException("--kafka", $"{_settings.Bootstrap} refused this client: {cause.Reason}");
                }

                if (Stopwatch.GetElapsedTime(began) >= ConnectTimeout)
                {
                    throw new IOException($"Kafka at {_settings.Bootstrap} gave no topic {name}: {cause.Reason}");
                }

                Thread.Sleep(PollPeriod);
            }
        }
    }

    /// <returns>Why it was refused, or null if it now exists.</returns>
    private Error? Create(string name, short replicas, Dictionary<string, string> policy)
    {
        var topic = new TopicSpecification
        {
            Name = name,
            NumPartitions = NewTopicPartitions,
            ReplicationFactor = replicas,
            Configs = policy,
        };
        try
        {
            _admin.CreateTopicsAsync([topic], new() { RequestTimeout = ControllerTimeout }).GetAwaiter().GetResult();
            _settings.Say(
                LogLevel.Information,
                $"made the topic {name}: {NewTopicPartitions} partitions, {replicas} replica(s), "
                    + string.Join(", ", policy.Select(setting => $"{setting.Key}={setting.Value}"))
            );
            return null;
        }
        catch (KafkaException failure)
        {
            Error error = (failure as CreateTopicsException)?.Results[0].Error ?? failure.Error;
            return error.Code == ErrorCode.TopicAlreadyExists ? null : error;
        }
    }

    private int? AwaitTopic(string name, IAdminClient admin)
    {
        long began = Stopwatch.GetTimestamp();
        while (Stopwatch.GetElapsedTime(began) < ConnectTimeout)
        {
            if (PartitionsOf(MetadataOf(name, admin).Topics[0]) is { } partitions)
            {
                return partitions;
            }

            Thread.Sleep(PollPeriod);
        }

        return null;
    }
}
