using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>The association actor's step: untagged passes go to the trackers of the objects that they are of.</summary>
internal sealed class AssociationStage(TrackingModel model) : IStage<AssociationState>
{
    public const string StageName = "association";

    private readonly Associator _associator = new(model);

    public string Name => StageName;

    public AssociationState Initial { get; } = new();

    public (AssociationState State, V1.StageOutput Output) Advance(AssociationState state, V1.StageInput input)
    {
        (string, Belief?)[] changed =
        [
            .. input.Reports.Select(report =>
                (
                    report.Object,
                    report.Status == V1.Status.Decayed ? null : report.Belief?.ToBelief().AgainstBackground()
                )
            ),
        ];
        var (next, given) = _associator.Step(
            state,
            input.Mark.Sequence,
            input.Mark.Time?.ToEpoch(),
            input.Mark.Flush,
            changed,
            input.Untagged.ToSightings()
        );
        var batcher = new Batcher(Name, input.Mark.Sequence);
        foreach (var (name, pass) in given)
        {
            string track = Associator.NameOf(pass);
            batcher.Add(
                name,
                pass.Select(sighting => sighting with { Observation = sighting.Observation with { Track = track } })
            );
        }

        return (next, new() { Deliveries = { batcher.Batches } });
    }

    public object Answer(AssociationState state, V1.StageQuery query) =>
        new V1.AssociationAnswer
        {
            Outcomes = { Associator.Outcomes(state).Select(ToWire) },
            Duplicates = state.Duplicates,
            Unassociated = state.Unassociated,
        };

    public ByteString Save(AssociationState state) =>
        new V1.AssociationState
        {
            Catalogue = { state.Catalogue.ToDictionary(entry => entry.Key, entry => entry.Value.ToWire()) },
            Open = state.Open.ToWire(),
            Waiting =
            {
                state.Waiting.Select(pass => new V1.AssociationState.Types.Waiting
                {
                    Sightings = pass.Sightings.ToWire(),
                    SinceCycle = pass.Since,
                }),
            },
            Outcomes = { state.Outcomes.Select(ToWire) },
            Duplicates = state.Duplicates,
            Abandoned = state.Abandoned,
        }.ToByteString();

    public AssociationState Load(ByteString saved)
    {
        V1.AssociationState w = V1.AssociationState.Parser.ParseFrom(saved);
        return new()
        {
            Catalogue = w.Catalogue.ToImmutableDictionary(entry => entry.Key, entry => entry.Value.ToBelief()),
            Open = w.Open.ToSightings(),
            Waiting = [.. w.Waiting.Select(pass => new WaitingPass(pass.Sightings.ToSightings(), pass.SinceCycle))],
            Outcomes =
            [
                .. w.Outcomes.Select(o => new TrackOutcome(
                    o.Track,
                    o.Object,
                    o.Start.ToEpoch(),
                    o.Observations,
                    o.Note
                )),
            ],
            Duplicates = w.Duplicates,
            Abandoned = w.Abandoned,
        };
    }

    private static V1.TrackOutcome ToWire(TrackOutcome o) =>
        new()
        {
            Track = o.Track,
            Object = o.Object,
            Start = o.Start.ToWire(),
            Observations = o.Observations,
            Note = o.Note,
        };
}
