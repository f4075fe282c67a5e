using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// Takes what the trackers left for their gating actors in a closed cycle, magnitudes and settled passes, from the
/// catalogue shards to those actors. Its state is the list of hypotheses.
/// </summary>
internal sealed class ExpertsStep : IStep<V1.Hypotheses>
{
    /// <summary>Gates asked at once.</summary>
    private const int MostInFlight = 32;

    public string Name => "experts";

    public V1.Hypotheses Initial { get; } = new();

    public async Task<(V1.Hypotheses State, V1.StageOutput Output)> AdvanceAsync(
        V1.Hypotheses state,
        V1.StageInput input,
        NodeContext node,
        CancellationToken cancel
    )
    {
        long cycle = input.Mark.Sequence;
        V1.Hypotheses list = input.Hypotheses ?? state;
        V1.TrackReport[] fed = await node.Catalogue.ChangesAsync(cycle, V1.ChangeQuery.Types.Part.Photometry, cancel);
        IEnumerable<Task<V1.Modes>> askings = fed.Select(report =>
            node.AskAsync<V1.Modes>(
                EntityIds.Gate,
                report.Object,
                report.Photometry.Sightings is null ? report.Photometry : new(report.Photometry) { Hypotheses = list },
                cancel
            )
        );

        var output = new V1.StageOutput();
        await foreach (V1.Modes modes in askings.InOrder(MostInFlight))
        {
            output.Publications.AddRange(
                node.Publisher.IsOn ? [Publications.Of("modes", modes.Object, modes, cycle)] : []
            );
            output.Events.AddRange(
                modes.Changes.Select(change => new V1.ObjectEvent { Object = modes.Object, Event = change })
            );
        }

        return (list, output);
    }

    public ByteString Save(V1.Hypotheses state) => state.ToByteString();

    public V1.Hypotheses Load(ByteString saved) => V1.Hypotheses.Parser.ParseFrom(saved);
}
