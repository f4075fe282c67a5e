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

    /// <summary>A tracker's state, and its events that are new since its last report.</summary>
    public static IEnumerable<V1.Publication> Of(V1.TrackReport report, V1.TrackReport? before)
    {
        if (report.Damage.Length == 0 && report.Orbit() is { } orbit)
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
            yield return Of("states", report.Object, update, report.Version);
        }

        foreach (V1.TrackEvent fresh in report.Events.Except(before?.Events ?? []))
        {
            yield return Of(new V1.ObjectEvent { Object = report.Object, Event = fresh }, report.Cycle);
        }
    }

    private static V1.Publication Of(V1.ObjectEvent announced, long cycle) =>
        Of("events", announced.Object, announced, cycle);
}
