using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// Makes the records of the result topics. A step puts its own in <see cref="V1.StageOutput.Publications"/>.
/// </summary>
internal static class Publications
{
    /// <param name="topic">The last word of the topic's name: "density" goes to <c>fusion.density</c>.</param>
    /// <param name="sequence">Never falls for one key. A step leaves it out, and gets its cycle's number.</param>
    public static V1.Publication Of(string topic, string key, IMessage value, long sequence = 0) =>
        new()
        {
            Topic = topic,
            Key = key,
            Type = value.Descriptor.FullName,
            Value = value.ToByteString(),
            Sequence = sequence,
        };

    public static V1.Publication Of(V1.ObjectEvent announced, long sequence) =>
        Of("events", announced.Object, announced, sequence);

    public static V1.Publication Of(V1.Rejected rejected, long cycle) =>
        Of("rejected", rejected.Rejection.Source, rejected, cycle);

    /// <summary>The orbit at the report's last pass, or null while there is none.</summary>
    public static OrbitEstimate? Orbit(this V1.TrackReport report) =>
        report.Belief?.ToBelief() is { } belief
            ? OrbitEstimate.From(belief.Chart, belief.Merged(), belief.Epoch, (TrackStatus)report.Status)
            : null;
}
