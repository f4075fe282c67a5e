namespace Fusion.Pipeline;

/// <summary>
/// Sends results to their Kafka topics. The local log has none, and then the records are not even made.
/// </summary>
internal sealed class Publisher(KafkaLog? kafka, NodeMonitor monitor)
{
    /// <summary>False where nothing is sent, so that a step need not make its records.</summary>
    public bool IsOn => kafka is not null;

    public Task PublishAsync(IEnumerable<V1.Publication> publications, CancellationToken cancel) =>
        kafka?.Results.PublishAsync(publications, ReportTooLarge, cancel) ?? Task.CompletedTask;

    private void ReportTooLarge(Outgoing record) =>
        monitor.Fault(
            $"the topic {record.Place.Topic}",
            $"a result of {record.Message.Value.Length:N0} bytes is more than Kafka takes"
        );
}
