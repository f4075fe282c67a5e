using System.Collections.Concurrent;

namespace Fusion.Pipeline;

/// <summary>Sends results to their Kafka topics. The local log has none, and then nothing is even prepared.</summary>
internal sealed class Publisher(KafkaLog? kafka, NodeMonitor monitor)
{
    /// <summary>Each object's events as this node last sent them. After a restart they go again.</summary>
    private readonly ConcurrentDictionary<string, V1.TrackEvent[]> _announced = [];

    public Task PublishAsync(IEnumerable<V1.Publication> publications, CancellationToken cancel) =>
        kafka?.PublishAsync(
            publications,
            p =>
                monitor.Fault(
                    $"the topic {p.Topic}",
                    $"a result of {p.Value.Length:N0} bytes is more than Kafka takes"
                ),
            cancel
        )
        ?? Task.CompletedTask;

    /// <summary>Each tracker's state, and its events that are new.</summary>
    public async Task PublishAsync(IReadOnlyCollection<V1.TrackReport> reports, CancellationToken cancel)
    {
        await PublishAsync(reports.SelectMany(Records), cancel);
        foreach (V1.TrackReport report in reports.Where(report => kafka is not null && report.Events.Count > 0))
        {
            _announced[report.Object] = [.. report.Events];
        }
    }

    private IEnumerable<V1.Publication> Records(V1.TrackReport report)
    {
        if (report.Orbit() is { } orbit)
        {
            var update = new V1.StateUpdate
            {
                Object = report.Object,
                Sequence = report.Version,
                Cycle = report.Cycle,
                Orbit = orbit.ToWire(),
                EpochUtc = orbit.State.Epoch.ToString(),
                LastObserved = report.LastObserved,
            };
            yield return Publications.Of("states", report.Object, update, report.Version);
        }

        foreach (V1.TrackEvent fresh in report.Events.Except(_announced.GetValueOrDefault(report.Object, [])))
        {
            yield return Publications.Of(new V1.ObjectEvent { Object = report.Object, Event = fresh }, report.Cycle);
        }
    }
}
