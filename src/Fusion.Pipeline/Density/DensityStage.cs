using System.Globalization;
using Fusion.Density;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// The density actor's step. Its journal holds the arcs, and only a snapshot now and then holds the ensemble.
/// </summary>
internal sealed class DensityStage(NodeSettings settings) : IStage<(long Cycle, DensityState State)>
{
    internal const string StageName = "density";

    /// <summary>An answer holds at most this many analyses, which keeps it to a few megabytes.</summary>
    private const int Page = 32;

    private readonly DensityCycle _cycle = new(
        new(settings.Model.HasDensityMembers ? settings.Model.DensityMembers : 450, settings.Model.DensityStochastic),
        settings.History
    );

    public string Name => StageName;

    public (long Cycle, DensityState State) Initial => (0, new());

    /// <summary>Asks for the analyses made after a cycle.</summary>
    public static V1.StageQuery After(long cycle) =>
        new() { Stage = StageName, Parameters = { ["after"] = cycle.ToString(CultureInfo.InvariantCulture) } };

    /// <summary>Asks for the one analysis that covers a time, or for the newest.</summary>
    public static V1.StageQuery Covering(Epoch? time) =>
        new() { Stage = StageName, Times = { (time ?? Epoch.Latest - 1).ToWire() } };

    public ((long Cycle, DensityState State) State, V1.StageOutput Output) Advance(
        (long Cycle, DensityState State) state,
        V1.StageInput input
    )
    {
        ObjectArc[] arcs =
        [
            .. input
                .Reports.Where(report => report.Status != V1.Status.Manoeuvring)
                .SelectMany(report =>
                    report.Drag.Select(arc => new ObjectArc(
                        report.Object,
                        arc.ToEvidence(),
                        report.HasBallisticM2Kg ? report.BallisticM2Kg : null,
                        report.HasBallisticSigmaM2Kg ? report.BallisticSigmaM2Kg : null
                    ))
                ),
        ];
        var (next, analysis) = input.Mark.Time is { } time
            ? _cycle.Step(state.State, input.Mark.Sequence, time.ToEpoch(), input.Mark.Flush, arcs)
            : (state.State, null);
        return (
            (input.Mark.Sequence, next),
            new()
            {
                Untagged = input.Untagged,
                Publications =
                {
                    analysis is null ? [] : new[] { Publications.Of(StageName, StageName, analysis.ToWire()) },
                },
            }
        );
    }

    public object Answer((long Cycle, DensityState State) state, V1.StageQuery query)
    {
        DensityHistory history = state.State.History;
        DensityAnalysis[] wanted = query.Parameters.TryGetValue("after", out string? after)
            ? history
                .Analyses[
                    (
                        history.Before(long.Parse(after, CultureInfo.InvariantCulture) + 1) is { } known
                            ? known.Analyses.Length
                            : 0
                    )..
                ]
                .ToArray()
            : [.. query.Times.Select(time => history.Covering(time.ToEpoch())).OfType<DensityAnalysis>()];
        return new V1.DensityAnswer
        {
            Cycle = state.Cycle,
            Analyses = { wanted.Take(Page).Select(DensityWire.ToWire) },
            More = wanted.Length > Page,
        };
    }

    public ByteString Save((long Cycle, DensityState State) state) => state.State.ToWire(state.Cycle).ToByteString();

    public (long Cycle, DensityState State) Load(ByteString saved)
    {
        V1.DensityState stored = V1.DensityState.Parser.ParseFrom(saved);
        return (stored.Cycle, stored.ToState());
    }
}
