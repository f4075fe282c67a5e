using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>Makes the records of the result topics.</summary>
internal static class Publications
{
    /// <param name="topic">The last word of the topic's name: "density" goes to <c>fusion.density</c>.</param>
    /// <param name="sequence">Never falls for one key.</param>
    public static V1.Publication Of(string topic, string key, IMessage value, long sequence) =>
        new()
        {
            Topic = topic,
            Key = key,
            Type = value.Descriptor.FullName,
            Value = value.ToByteString(),
            Sequence = sequence,
        };

    public static V1.Publication Of(V1.Rejected rejected, long cycle) =>
        Of("rejected", rejected.Rejection.Source, rejected, cycle);

    /// <summary>A step's events and rejections.</summary>
    public static IEnumerable<V1.Publication> Of(V1.StageOutput output, long cycle) =>
        output
            .Events.Select(announced => Of(announced, cycle))
            .Concat(output.Rejections.Select(rejection => Of(new V1.Rejected { Rejection = rejection }, cycle)));

    /// <summary>
    /// A tracker's state, its events that are new since its last report, and those that no longer stand.
    /// </summary>
    public static IEnumerable<V1.Publication> Of(V1.TrackReport report, V1.TrackReport? before)
    {
        if (report.Damage.Length == 0 && (report.Removed ? before : report)?.Orbit() is { } orbit)
        {
            var update = new V1.StateUpdate
            {
                Object = report.Object,
                Sequence = report.Version,
                Cycle = report.Cycle,
                Orbit = orbit.ToWire(),
                EpochUtc = orbit.State.Epoch.ToString(),
                LastObserved = report.LastObserved,
                Removed = report.Removed,
            };
            yield return Of("states", report.Object, update, report.Version);
        }

        foreach (V1.TrackEvent fresh in report.Events.Except(before?.Events ?? []))
        {
            yield return Of(new V1.ObjectEvent { Object = report.Object, Event = fresh }, report.Cycle);
        }

        IEnumerable<V1.TrackEvent> kept = before?.Events.Where(e => !(e.Time.ToEpoch() < report.Horizon?.ToEpoch()))
            ?? [];
        foreach (V1.TrackEvent gone in kept.ExceptBy(report.Events.Select(Identity), Identity))
        {
            yield return Of(
                new V1.ObjectEvent
                {
                    Object = report.Object,
                    Event = gone,
                    Withdrawn = true,
                },
                report.Cycle
            );
        }

        static (string, long) Identity(V1.TrackEvent e) => (e.Kind, e.Time.TaiNs);
    }

    private static V1.Publication Of(V1.ObjectEvent announced, long cycle) =>
        Of("events", announced.Object, announced, cycle);
}
