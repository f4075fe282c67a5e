using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Confluent.Kafka;

namespace Fusion.Pipeline.Tests;

/// <summary>
/// librdkafka's mock cluster, in this process and on loopback. It speaks the Kafka protocol, and keeps about 5 MiB a
/// partition.
/// </summary>
internal sealed class MockKafka : IDisposable
{
    private const string Native = "librdkafka";

    private readonly nint _client,
        _cluster;

    static MockKafka()
    {
        // Confluent.Kafka chooses among several builds of the library, and this must be the same one.
        Library.Load();
        string file = Process
            .GetCurrentProcess()
            .Modules.Cast<ProcessModule>()
            .First(module => module.ModuleName.Contains(Native, StringComparison.Ordinal))
            .FileName;
        NativeLibrary.SetDllImportResolver(typeof(MockKafka).Assembly, (name, _, _) =>
            name == Native ? NativeLibrary.Load(file) : 0
        );
    }

    public MockKafka(int partitions = 3)
    {
        byte[] error = new byte[512];
        nint settings = rd_kafka_conf_new();
        _ = rd_kafka_conf_set(settings, Text("log_level"), Text("3"), error, 512);
        _cluster = rd_kafka_mock_cluster_new(_client = rd_kafka_new(0, settings, error, 512), 1);
        const string topics = "observations rejected states events modes clouds density population conjunctions";
        foreach (string topic in topics.Split())
        {
            Assert.Equal(
                0,
                rd_kafka_mock_topic_create(
                    _cluster,
                    Text($"fusion.{topic}"),
                    topic == "observations" ? partitions : 1,
                    1
                )
            );
        }

        // Without a controller, every question about a topic's id or settings would wait until it timed out.
        rd_kafka_mock_set_controller_id(_cluster, 1);
        Address = Marshal.PtrToStringUTF8(rd_kafka_mock_cluster_bootstraps(_cluster))!;
    }

    public string Address { get; }

    public KafkaSettings Settings => new(Address);

    public void Stop() => Assert.Equal(0, rd_kafka_mock_broker_set_down(_cluster, 1));

    public void Start() => Assert.Equal(0, rd_kafka_mock_broker_set_up(_cluster, 1));

    /// <summary>Writes to one partition of the log, as somebody else's producer would.</summary>
    public void Produce(int partition, params byte[][] values)
    {
        using IProducer<Null, byte[]> producer = new ProducerBuilder<Null, byte[]>(
            new ProducerConfig { BootstrapServers = Address, EnableIdempotence = true }
        ).Build();
        values
            .ToList()
            .ForEach(value =>
                producer.Produce(new TopicPartition("fusion.observations", partition), new() { Value = value })
            );
        Assert.Equal(0, producer.Flush(TimeSpan.FromSeconds(60)));
    }

    /// <summary>All that a result topic holds now.</summary>
    public List<Message<string, byte[]>> Results(string topic)
    {
        var config = new ConsumerConfig
        {
            BootstrapServers = Address,
            GroupId = "test",
            EnablePartitionEof = true,
            EnableAutoCommit = false,
        };
        using IConsumer<string, byte[]> consumer = new ConsumerBuilder<string, byte[]>(config).Build();
        consumer.Assign(new TopicPartitionOffset($"fusion.{topic}", 0, Offset.Beginning));
        List<Message<string, byte[]>> records = [];
        while (consumer.Consume(TimeSpan.FromSeconds(60)) is { IsPartitionEOF: false } next)
        {
            records.Add(next.Message);
        }

        return records;
    }

    public void Dispose()
    {
        rd_kafka_mock_cluster_destroy(_cluster);
        rd_kafka_destroy(_client);
    }

    private static byte[] Text(string text) => Encoding.UTF8.GetBytes(text + "\0");

    [DllImport(Native)]
    private static extern nint rd_kafka_conf_new();

    [DllImport(Native)]
    private static extern int rd_kafka_conf_set(nint settings, byte[] name, byte[] value, byte[] error, nuint size);

    [DllImport(Native)]
    private static extern nint rd_kafka_new(int type, nint settings, byte[] error, nuint size);

    [DllImport(Native)]
    private static extern void rd_kafka_destroy(nint client);

    [DllImport(Native)]
    private static extern nint rd_kafka_mock_cluster_new(nint client, int brokers);

    [DllImport(Native)]
    private static extern void rd_kafka_mock_cluster_destroy(nint cluster);

    [DllImport(Native)]
    private static extern nint rd_kafka_mock_cluster_bootstraps(nint cluster);

    [DllImport(Native)]
    private static extern void rd_kafka_mock_set_controller_id(nint cluster, int broker);

    [DllImport(Native)]
    private static extern int rd_kafka_mock_topic_create(nint cluster, byte[] topic, int partitions, int replicas);

    [DllImport(Native)]
    private static extern int rd_kafka_mock_broker_set_down(nint cluster, int broker);

    [DllImport(Native)]
    private static extern int rd_kafka_mock_broker_set_up(nint cluster, int broker);
}
