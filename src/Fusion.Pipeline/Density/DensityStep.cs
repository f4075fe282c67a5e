using Fusion.Density;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// The density actor's step: the localized EnKF on the arcs of drag that changed in a closed cycle. Its state has the
/// ensemble and the arcs that wait. <see cref="EnvironmentEntity"/> keeps its analyses.
/// </summary>
internal sealed class DensityStep : IStep<DensityState>
{
    public const string Topic = "density";

    private DensityCycle? _cycle;

    public string Name => Topic;

    public DensityState Initial { get; } = new();

    public (DensityState State, DensityAnalysis? Analysis) Advance(
        DensityState state,
        V1.Mark mark,
        IEnumerable<V1.TrackReport> reports,
        V1.Model model
    )
    {
        ObjectArc[] arcs = [.. reports.SelectMany(ArcsOf)];
        if (mark.Time is not { } time || (arcs.Length == 0 && state.Pending.IsEmpty))
        {
            return (state, null);
        }

        var usual = new DensitySettings(Stochastic: model.DensityStochastic);
        _cycle ??= new(model.HasDensityMembers ? usual with { Members = model.DensityMembers } : usual);
        var (next, analysis) = _cycle.Step(state, mark.Sequence, time.ToEpoch(), mark.Flush, arcs);
        return (next with { History = DensityHistory.Empty }, analysis);
    }

    public async Task<(DensityState State, V1.StageOutput Output)> AdvanceAsync(
        DensityState state,
        V1.StageInput input,
        NodeContext node,
        CancellationToken cancel
    )
    {
        V1.TrackReport[] reports = await node.Catalogue.ChangesAsync(
            input.Mark.Sequence,
            V1.ChangeQuery.Types.Part.Drag,
            cancel
        );
        var (next, analysis) = await Workers.Alone(
            () => Advance(state, input.Mark, reports, node.Settings.Model),
            cancel
        );
        return (next, new() { Analysis = analysis?.ToWire() });
    }

    public ByteString Save(DensityState state) => UnsafeByteOperations.UnsafeWrap(state.ToWire().ToByteArray());

    public DensityState Load(ByteString saved) => V1.DensityState.Parser.ParseFrom(saved).ToState();

    /// <summary>A new ensemble goes in a snapshot. Between analyses only the waiting arcs change.</summary>
    public ByteString? SaveChange(DensityState before, DensityState after) =>
        ReferenceEquals(before.Ensemble, after.Ensemble) ? Save(new() { Pending = after.Pending }) : null;

    public DensityState LoadChange(DensityState before, ByteString change) =>
        before with
        {
            Pending = Load(change).Pending,
        };

    private static IEnumerable<ObjectArc> ArcsOf(V1.TrackReport report) =>
        report.Drag.Select(arc => new ObjectArc(
            report.Object,
            arc.ToEvidence(),
            report.HasBallisticM2Kg ? report.BallisticM2Kg : null,
            report.HasBallisticSigmaM2Kg ? report.BallisticSigmaM2Kg : null
        ));
}
