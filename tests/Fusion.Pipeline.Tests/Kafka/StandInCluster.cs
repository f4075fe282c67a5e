using System.Globalization;
using System.Text;
using Confluent.Kafka;

namespace Fusion.Pipeline.Tests;

/// <summary>
/// What a <see cref="StandInBroker"/> holds, and its answer to each request. The layouts are those of Apache Kafka's
/// protocol guide, in one version each.
/// </summary>
internal sealed class StandInCluster(int port)
{
    private const int BrokerId = 1;
    private const int ApiVersionsKey = 18;
    private const int FetchKey = 1;

    private int _producers;
    private bool _fetchedSomething;

    public Dictionary<string, StandInTopic> Topics { get; } = [];

    public StandInTopic Log => Topics["fusion.observations"];

    /// <summary>What the next write to a topic gets.</summary>
    public Dictionary<string, ErrorCode> NextWriteError { get; } = [];

    public ErrorCode GroupError { get; set; }

    public ErrorCode CreationError { get; set; }

    public ErrorCode SettingsError { get; set; }

    public bool HasNoLeader { get; set; }

    /// <summary>The one that SASL's PLAIN mechanism takes.</summary>
    public string Password { get; set; } = "";

    private (int Key, int Version, Action<FrameReader, FrameWriter> Answer)[] Apis =>
        [
            (0, 3, Produce),
            (FetchKey, 4, Fetch),
            (2, 2, ListOffsets),
            (3, 12, Metadata),
            (8, 2, CommitOffsets),
            (10, 0, (_, reply) => reply.Error(GroupError).Int32(BrokerId).Text("127.0.0.1").Int32(port)),
            (17, 1, (_, reply) => reply.Error(ErrorCode.NoError).Count(1).Text("PLAIN")),
            (ApiVersionsKey, 0, (_, reply) => ListApis(reply.Error(ErrorCode.NoError))),
            (19, 4, CreateTopics),
            (22, 0, (_, reply) => reply.Int32(0).Error(ErrorCode.NoError).Int64(++_producers).Int16(0)),
            (32, 0, DescribeSettings),
            (36, 0, Authenticate),
        ];

    public (byte[] Reply, bool IsEmptyFetch) Answer(FrameReader request)
    {
        var (key, version) = (request.Int16(), request.Int16());
        FrameWriter reply = new FrameWriter().Int32(request.Int32());
        request.Text();
        _fetchedSomething = false;
        if (key == ApiVersionsKey && version > 0)
        {
            ListApis(reply.Error(ErrorCode.UnsupportedVersion));
        }
        else
        {
            Apis.Single(api => api.Key == key && api.Version == version).Answer(request, reply);
        }

        return (reply.ToArray(), key == FetchKey && !_fetchedSomething);
    }

    /// <summary>Repeats an array's length in the reply, and answers each item as it is read.</summary>
    private static void Mirror(FrameReader request, FrameWriter reply, Action item)
    {
        int count = request.Count();
        reply.Count(count);
        for (int i = 0; i < count; i++)
        {
            item();
        }
    }

    /// <param name="answer">Given the topic's name, and the partition unless it cannot be used now.</param>
    private void EachPartition(FrameReader request, FrameWriter reply, Action<string, StandInPartition?> answer) =>
        Mirror(request, reply, () =>
        {
            string name = request.Text();
            Mirror(request, reply.Text(name), () =>
            {
                int index = request.Int32();
                reply.Int32(index);
                answer(name, HasNoLeader ? null : Topics.GetValueOrDefault(name)?.Partitions.ElementAtOrDefault(index));
            });
        });

    private ErrorCode ErrorOf(StandInPartition? partition) =>
        partition is not null ? ErrorCode.NoError
        : HasNoLeader ? ErrorCode.NotLeaderForPartition
        : ErrorCode.UnknownTopicOrPart;

    private void ListApis(FrameWriter reply)
    {
        reply.Count(Apis.Length);
        foreach (var (key, version, _) in Apis)
        {
            // librdkafka takes SASL for unsupported unless the handshake's first version is listed too.
            reply.Int16(key).Int16(key == 17 ? 0 : version).Int16(version);
        }
    }

    private void Authenticate(FrameReader request, FrameWriter reply)
    {
        bool isRight = Encoding.UTF8.GetString(request.Bytes()).Split('\0')[^1] == Password;
        reply
            .Error(isRight ? ErrorCode.NoError : ErrorCode.SaslAuthenticationFailed)
            .Text(isRight ? "" : "the password is wrong")
            .Int32(0);
    }

    private void Metadata(FrameReader request, FrameWriter reply)
    {
        request.Flexible = true;
        reply.Flexible = true;
        request.Tags();
        reply.Tags().Int32(0);
        reply.Count(1).Int32(BrokerId).Text("127.0.0.1").Int32(port).Text("").Tags();
        reply.Text("stand-in").Int32(BrokerId);
        Mirror(request, reply, () =>
        {
            request.Take(16);
            string name = request.Text();
            request.Tags();
            StandInTopic? topic = Topics.GetValueOrDefault(name);
            reply.Error(topic is null ? ErrorCode.UnknownTopicOrPart : ErrorCode.NoError).Text(name);
            reply.Raw((topic?.Id ?? Guid.Empty).ToByteArray()).Flag(false).Count(topic?.Partitions.Count ?? 0);
            for (int index = 0; index < topic?.Partitions.Count; index++)
            {
                // The leader and its epoch; then the replicas, those in step, and those offline.
                reply.Error(ErrorCode.NoError).Int32(index).Int32(BrokerId).Int32(0);
                reply.Count(1).Int32(BrokerId).Count(1).Int32(BrokerId).Count(0).Tags();
            }

            reply.Int32(int.MinValue).Tags();
        });
        reply.Tags();
    }

    private void CreateTopics(FrameReader request, FrameWriter reply) => Mirror(request, reply.Int32(0), () =>
        {
            string name = request.Text();
            var topic = new StandInTopic(request.Int32()) { Replicas = request.Int16() };
            Assert.Equal(0, request.Count());
            for (int left = request.Count(); left > 0; left--)
            {
                topic.Settings[request.Text()] = request.Text();
            }

            ErrorCode error =
                CreationError != ErrorCode.NoError ? CreationError
                : Topics.TryAdd(name, topic) ? ErrorCode.NoError
                : ErrorCode.TopicAlreadyExists;
            reply.Text(name).Error(error).Text(error.ToString());
        });

    private void DescribeSettings(FrameReader request, FrameWriter reply) => Mirror(request, reply.Int32(0), () =>
        {
            ReadOnlySpan<byte> kind = request.Take(1).Span;
            string name = request.Text();
            Assert.Equal(0, request.Count());
            Dictionary<string, string> settings = Topics.GetValueOrDefault(name)?.Settings ?? [];
            reply.Error(SettingsError).Text("").Raw(kind).Text(name).Count(settings.Count);
            foreach (var (setting, value) in settings)
            {
                reply.Text(setting).Text(value).Flag(false).Flag(false).Flag(false);
            }
        });

    private void Produce(FrameReader request, FrameWriter reply)
    {
        // The transaction's name, the acknowledgements wanted, and the time-out.
        request.Text();
        request.Take(6);
        EachPartition(request, reply, (name, partition) =>
        {
            byte[] batch = request.Bytes();
            long offset = partition?.End ?? -1;
            reply.Error(partition is null ? ErrorOf(partition) : Store(name, partition, batch)).Int64(offset).Int64(-1);
        });
        reply.Int32(0);
    }

    private ErrorCode Store(string name, StandInPartition partition, byte[] batch) =>
        NextWriteError.Remove(name, out ErrorCode staged) ? staged
        : batch.Length > int.Parse(Topics[name].Settings["max.message.bytes"], CultureInfo.InvariantCulture)
            ? ErrorCode.MsgSizeTooLarge
        : partition.Append(batch);

    private void Fetch(FrameReader request, FrameWriter reply)
    {
        // The replica, the wait, and the least and most bytes.
        request.Take(16);
        bool committedOnly = request.Flag();
        EachPartition(request, reply.Int32(0), (_, partition) =>
        {
            long offset = request.Int64();
            request.Int32();
            bool isOutside = offset < partition?.Start || offset > partition?.End;
            byte[] batches = isOutside
                ? []
                : partition?.From(offset, committedOnly ? partition.LastStable : partition.End) ?? [];
            _fetchedSomething |= batches.Length > 0;
            reply.Error(isOutside ? ErrorCode.OffsetOutOfRange : ErrorOf(partition));
            reply
                .Int64(partition?.End ?? -1)
                .Int64(partition?.LastStable ?? -1)
                .Count(0)
                .Int32(batches.Length)
                .Raw(batches);
        });
    }

    private void ListOffsets(FrameReader request, FrameWriter reply)
    {
        request.Int32();
        bool committedOnly = request.Flag();
        EachPartition(request, reply.Int32(0), (_, partition) =>
        {
            long? end = committedOnly ? partition?.LastStable : partition?.End;
            long? offset = request.Int64() == Offset.Beginning ? partition?.Start : end;
            reply.Error(ErrorOf(partition)).Int64(-1).Int64(offset ?? -1);
        });
    }

    private void CommitOffsets(FrameReader request, FrameWriter reply)
    {
        // The group and its generation, the member, and the retention.
        request.Text();
        request.Int32();
        request.Text();
        request.Int64();
        EachPartition(request, reply, (_, partition) =>
        {
            long offset = request.Int64();
            request.Text();
            partition?.Committed = GroupError == ErrorCode.NoError ? offset : partition.Committed;
            reply.Error(GroupError);
        });
    }
}
