using System.Text;
using Confluent.Kafka;
using Fusion.Formats;
using Google.Protobuf;

namespace Fusion.Pipeline.Tests;

/// <summary>Making topics and writing to them. The broker is a stand-in.</summary>
public sealed class TopicTests : IDisposable
{
    private readonly StandInBroker _broker = new();
    private readonly List<string> _said = [];

    private KafkaSettings Settings => _broker.Settings with { Say = (_, text) => _said.Add(text) };

    public void Dispose() => _broker.Dispose();

    [Fact]
    public async Task Each_new_topic_gets_the_retention_cleanup_and_replicas_that_suit_it_and_is_announced()
    {
        using var log = new KafkaLog(Settings with { Replicas = 2, History = TimeSpan.FromDays(26) });
        await PublishAsync(log, "states", 1);
        await PublishAsync(log, "events", 1);

        const string ThirtyDays = "2592000000";
        Dictionary<string, StandInTopic> topics = _broker.Look(cluster => cluster.Topics);
        Assert.All(topics.Values, topic => Assert.Equal(2, topic.Replicas));
        Assert.Equal(ThirtyDays, topics["fusion.observations"].Settings["retention.ms"]);
        Assert.Equal("delete", topics["fusion.events"].Settings["cleanup.policy"]);
        Assert.Equal("compact", topics["fusion.states"].Settings["cleanup.policy"]);
        Assert.Equal(ThirtyDays, topics["fusion.states"].Settings["min.compaction.lag.ms"]);
        Assert.Equal(3, _said.Count(text => text.StartsWith("made the topic fusion.", StringComparison.Ordinal)));
    }

    [Fact]
    public void Too_many_replicas_are_refused_with_the_brokers_reason()
    {
        _broker.Do(cluster => cluster.CreationError = ErrorCode.InvalidReplicationFactor);
        InputException refusal = Assert.Throws<InputException>(() => new KafkaLog(Settings with { Replicas = 5 }));
        Assert.Contains("fusion.observations: InvalidReplicationFactor", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Recording_a_misspelt_topic_makes_nothing()
    {
        Assert.Throws<InputException>(() => new KafkaLog(Settings with { Prefix = "fuison" }, KafkaUse.Reading));
        Assert.Empty(_broker.Look(cluster => cluster.Topics));
    }

    [Fact]
    public void A_short_retention_is_warned_of_and_compaction_is_refused_at_the_start_and_later()
    {
        _broker.Do(cluster => cluster.Topics["fusion.observations"] = new(1));
        using var log = new KafkaLog(Settings, KafkaUse.Service);
        Assert.Contains("for 7 days, but the history is 10", Assert.Single(_said), StringComparison.Ordinal);

        _broker.Do(cluster => cluster.Log.Settings["cleanup.policy"] = "compact,delete");
        Assert.Throws<IOException>(log.CheckTopic);
        InputException refusal = Assert.Throws<InputException>(() => new KafkaLog(Settings));
        Assert.Contains("fusion.observations is compacted", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(ErrorCode.NoError)]
    [InlineData(ErrorCode.TopicAuthorizationFailed)]
    public async Task Under_a_small_size_limit_known_or_not_only_a_result_that_exceeds_it_alone_is_left_out(
        ErrorCode describing
    )
    {
        _broker.Do(cluster =>
        {
            cluster.SettingsError = describing;
            cluster.Topics["fusion.events"] = new(1) { Settings = { ["max.message.bytes"] = "4000" } };
        });
        using var log = new KafkaLog(Settings);
        Assert.Equal(0, await PublishAsync(log, "events", 3000));
        Assert.Equal(1, await PublishAsync(log, "events", 1, bytes: 5000));
        Assert.Equal(0, await PublishAsync(log, "events", 1));

        // Batches that were on their way when one failed may be stored twice.
        string stored = Encoding.Latin1.GetString(
            _broker.Look(cluster => cluster.Topics["fusion.events"].Partitions[0].From(0, long.MaxValue))
        );
        Assert.All(Enumerable.Range(0, 3000), i => Assert.Contains($"<{i}>", stored, StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_producer_that_fails_for_good_is_replaced_and_nothing_is_lost()
    {
        using var log = new KafkaLog(Settings);
        _broker.Do(cluster => cluster.NextWriteError["fusion.states"] = ErrorCode.OutOfOrderSequenceNumber);
        await PublishAsync(log, "states", 1);
        await PublishAsync(log, "states", 10);
        Assert.Equal(11, _broker.Look(cluster => cluster.Topics["fusion.states"].Records));
        Assert.Contains(_said, text => text.StartsWith("the producer is replaced", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_refused_write_is_an_error_that_names_the_topic_and_the_next_write_goes_through()
    {
        using var log = new KafkaLog(Settings);
        _broker.Do(cluster => cluster.NextWriteError["fusion.states"] = ErrorCode.TopicAuthorizationFailed);
        IOException refusal = await Assert.ThrowsAsync<IOException>(() => PublishAsync(log, "states", 1));
        Assert.Contains("refused a write to fusion.states", refusal.Message, StringComparison.Ordinal);
        await PublishAsync(log, "states", 1);
        Assert.Equal(1, _broker.Look(cluster => cluster.Topics["fusion.states"].Records));
    }

    [Fact]
    public async Task Keys_go_where_Kafkas_own_murmur2_puts_them()
    {
        const int Partitions = 7;
        _broker.Do(cluster => cluster.Topics["keys"] = new(Partitions));
        var config = new ProducerConfig { BootstrapServers = _broker.Address, Partitioner = Partitioner.Murmur2 };
        using IProducer<byte[], Null> producer = new ProducerBuilder<byte[], Null>(config).Build();
        var random = new Random(1);
        byte[][] keys =
        [
            .. Enumerable.Range(1, 300).Select(i => random.GetItems<byte>([0, 1, 65, 127, 128, 255], i % 23 + 1)),
        ];
        DeliveryResult<byte[], Null>[] placed = await Task.WhenAll(
            keys.Select(key => producer.ProduceAsync("keys", new() { Key = key }))
        );
        Assert.Equal(
            placed.Select(record => record.Partition.Value),
            keys.Select(key => KeyPartitioner.PartitionOf(key, Partitions))
        );
    }

    [Fact]
    public void The_losing_side_of_a_split_is_down_before_its_actors_start_elsewhere()
    {
        Akka.Configuration.Config cluster = Node.ServiceConfiguration(Hosting.Resource("service.conf"))
            .GetConfig("akka.cluster");
        Assert.True(
            cluster.GetTimeSpan("split-brain-resolver.down-all-when-unstable")
                < cluster.GetTimeSpan("down-removal-margin")
        );
    }

    /// <returns>How many were too large.</returns>
    private static async Task<int> PublishAsync(KafkaLog log, string topic, int count, int bytes = 60)
    {
        int tooLarge = 0;
        IEnumerable<V1.Publication> results = Enumerable
            .Range(0, count)
            .Select(i => new V1.Publication
            {
                Topic = topic,
                Key = $"<{i}>",
                Value = ByteString.CopyFrom(new byte[bytes]),
            });
        await log.Results.PublishAsync(results, _ => tooLarge++, default).WaitAsync(Programs.Patience);
        return tooLarge;
    }
}
