using System.Diagnostics;
using Confluent.Kafka;

namespace Fusion.Pipeline;

/// <summary>Asks where a topic's partitions begin and end, as a consumer of one isolation level sees them.</summary>
internal sealed class Watermarks(KafkaSettings settings, Func<IConsumer<Ignore, byte[]>> connect) : IDisposable
{
    private static readonly TimeSpan QueryTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LeaderPollPeriod = TimeSpan.FromMilliseconds(200);

    private readonly Lazy<IConsumer<Ignore, byte[]>> _consumer = new(connect);

    /// <param name="forLeader">How long to wait if the partition has no leader.</param>
    /// <exception cref="IOException">There is no answer.</exception>
    public (long Start, long End) Of(int partition, TimeSpan forLeader)
    {
        long began = Stopwatch.GetTimestamp();
        for (bool isFirstTry = true; ; isFirstTry = false)
        {
            try
            {
                if (!isFirstTry)
                {
                    RefreshMetadata();
                }

                var place = new TopicPartition(settings.Observations, partition);
                WatermarkOffsets offsets = _consumer.Value.QueryWatermarkOffsets(place, QueryTimeout);
                return (offsets.Low, offsets.High);
            }
            catch (KafkaException error)
                when (IsLeaderless(error.Error) && (isFirstTry || Stopwatch.GetElapsedTime(began) < forLeader))
            {
                Thread.Sleep(LeaderPollPeriod);
            }
            catch (KafkaException error)
            {
                string source = $"{settings.Observations}[{partition}]";
                throw new IOException(
                    $"Kafka at {settings.Bootstrap} does not answer for {source}: {error.Message}",
                    error
                );
            }
        }
    }

    public void Dispose()
    {
        if (_consumer.IsValueCreated)
        {
            _consumer.Value.Dispose();
        }
    }

    private static bool IsLeaderless(Error error) =>
        error.Code
            is ErrorCode.NotLeaderForPartition
                or ErrorCode.LeaderNotAvailable
                or ErrorCode.OffsetNotAvailable
                or ErrorCode.UnknownTopicOrPart
                or ErrorCode.Local_UnknownPartition;

    /// <summary>Left alone, the client would not hear of an added partition for minutes.</summary>
    private void RefreshMetadata()
    {
        using IAdminClient admin = new DependentAdminClientBuilder(_consumer.Value.Handle).Build();
        admin.GetMetadata(settings.Observations, QueryTimeout);
    }
}
