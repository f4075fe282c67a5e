using System.Runtime.InteropServices;
using Fusion.Density;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>Between the density types and their messages. Both ways are exact.</summary>
internal static class DensityWire
{
    public static V1.DensityAnalysis ToWire(this DensityAnalysis a) =>
        new()
        {
            Cycle = a.Cycle,
            Time = a.Time.ToWire(),
            Lasting = Bytes(a.Lasting),
            Passing = Bytes(a.Passing),
            LogSigma = Bytes(a.Sigma),
            VarianceRemoved = Bytes(a.Removed),
            PassingSigma = a.PassingSigma,
            Activity = a.Activity,
            Arcs = a.Arcs,
            RefusedArcs = a.Refused,
            ArcTime = a.ArcTime?.ToWire(),
        };

    public static DensityAnalysis ToAnalysis(this V1.DensityAnalysis w) =>
        new(
            w.Cycle,
            w.Time.ToEpoch(),
            Values<Half>(w.Lasting),
            Values<Half>(w.Passing),
            Values<Half>(w.LogSigma),
            Values<Half>(w.VarianceRemoved),
            w.PassingSigma,
            w.Activity,
            w.Arcs,
            w.RefusedArcs
        )
        {
            ArcTime = w.ArcTime?.ToEpoch(),
        };

    internal static V1.DragArc ToWire(this DragArc arc) =>
        new()
        {
            Start = arc.Start.ToWire(),
            State = arc.State.ToWire(),
            Footprint = { arc.Footprint },
        };

    internal static DragArc ToArc(this V1.DragArc w) => new(w.Start.ToEpoch(), w.State.ToGaussian(), [.. w.Footprint]);

    internal static V1.DragEvidence ToWire(this DragEvidence e) =>
        new()
        {
            Start = e.Start.ToWire(),
            End = e.End.ToWire(),
            LogDrag = e.LogDrag,
            Variance = e.Variance,
            Leans = { e.Leans.SelectMany(lean => (double[])[lean.Toward, lean.Value, lean.Variance]) },
            Footprint =
            {
                e.Footprint.SelectMany(cell =>
                    (double[])[cell.Place.Latitude, cell.Place.LocalTime, cell.Place.Altitude, cell.Phase, cell.Weight]
                ),
            },
        };

    internal static DragEvidence ToEvidence(this V1.DragEvidence w) =>
        new(
            w.Start.ToEpoch(),
            w.End.ToEpoch(),
            w.LogDrag,
            w.Variance,
            [.. w.Leans.Chunk(3).Select(x => new DragLean(x[0], x[1], x[2]))],
            [.. w.Footprint.Chunk(5).Select(x => new FootprintCell(new(x[0], x[1], x[2]), x[3], x[4]))]
        );

    internal static V1.DensityState ToWire(this DensityState state) =>
        new()
        {
            Ensemble = state.Ensemble is not { } e
                ? null
                : new()
                {
                    Size = e.Size,
                    Time = e.Time.ToWire(),
                    Broad = Bytes(e.Broad),
                    Local = Bytes(e.Local),
                    Objects = { e.Objects.Select(entry => ToWire(entry.Key, entry.Value)) },
                    Activity = e.Activity,
                },

            Pending =
            {
                state.Pending.Select(arc =>
                    new V1.DensityState.Types.Arc { Object = arc.Object, Evidence = arc.Evidence.ToWire() }
                        .Set(arc.Ballistic, (w, x) => w.BallisticM2Kg = x)
                        .Set(arc.BallisticSigma, (w, x) => w.BallisticSigmaM2Kg = x)
                ),
            },
            Counted = { state.Counted.ToDictionary(entry => entry.Key, entry => entry.Value.ToWire()) },
        };

    internal static DensityState ToState(this V1.DensityState w) =>
        new()
        {
            Ensemble = w.Ensemble is not { } e
                ? null
                : new(
                    e.Size,
                    e.Time.ToEpoch(),
                    Values<float>(e.Broad),
                    Values<float>(e.Local),
                    e.Objects.ToImmutableSortedDictionary(
                        o => o.Object,
                        o => new BallisticEstimate([.. o.Members], o.Variance, o.Seen.ToEpoch(), o.Refusals),
                        StringComparer.Ordinal
                    ),
                    e.Activity
                ),
            History = new([.. w.Analyses.Select(ToAnalysis)]),
            Pending =
            [
                .. w.Pending.Select(arc => new ObjectArc(
                    arc.Object,
                    arc.Evidence.ToEvidence(),
                    arc.HasBallisticM2Kg ? arc.BallisticM2Kg : null,
                    arc.HasBallisticSigmaM2Kg ? arc.BallisticSigmaM2Kg : null
                )),
            ],
            Counted = w.Counted.ToImmutableDictionary(entry => entry.Key, entry => entry.Value.ToEpoch()),
        };

    private static V1.DensityState.Types.Ballistic ToWire(string name, BallisticEstimate b) =>
        new()
        {
            Object = name,
            Members = { b.Members },
            Variance = b.Variance,
            Seen = b.Seen.ToWire(),
            Refusals = b.Refusals,
        };

    private static ByteString Bytes<T>(T[] values)
        where T : unmanaged => ByteString.CopyFrom(MemoryMarshal.AsBytes(values.AsSpan()));

    private static T[] Values<T>(ByteString bytes)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(bytes.Span).ToArray();
}
