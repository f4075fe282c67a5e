using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// Gives untagged passes to the objects that they are of. The shards gate them; only the assignment and the births are
/// here.
/// </summary>
internal sealed class AssociationStep : IStep<AssociationState>
{
    /// <summary>As many waiting passes as an analyst would look through.</summary>
    private const int MostWaitingShown = 50;

    public string Name => "association";

    public AssociationState Initial { get; } = new();

    public (AssociationState State, V1.StageOutput Output) Advance(
        AssociationState state,
        V1.StageInput input,
        TrackingModel model,
        ICatalogue catalogue
    )
    {
        V1.Mark mark = input.Mark;
        var (next, given, merged) = new Associator(model).Step(
            state,
            mark.Sequence,
            mark.Time?.ToEpoch(),
            mark.Flush,
            catalogue,
            input.Untagged.ToSightings()
        );
        var batcher = new Batcher(Name, mark.Sequence);
        foreach (var (name, pass) in given)
        {
            string track = Associator.NameOf(pass);
            batcher.Add(
                name,
                pass.Select(sighting => sighting with { Observation = sighting.Observation with { Track = track } })
            );
        }

        merged.ForEach(merge => batcher.Merge(merge.Object, merge.Into));
        return (next, new() { Deliveries = { batcher.Batches } });
    }

    public async Task<(AssociationState State, V1.StageOutput Output)> AdvanceAsync(
        AssociationState state,
        V1.StageInput input,
        NodeContext node,
        CancellationToken cancel
    )
    {
        TrackingModel model = (await node.Environment.InCycleAsync(input.Mark.Sequence, cancel)).Settings.Tracking;
        var catalogue = new ShardedCatalogue(node, input.Mark.Sequence, cancel);
        return await Workers.Alone(() => Advance(state, input, model, catalogue), cancel);
    }

    public IMessage Answer(AssociationState state, object query) =>
        new V1.AssociationAnswer
        {
            Outcomes = { Associator.Outcomes(state).Select(ToWire) },
            Duplicates = state.Duplicates,
            Unassociated = state.Unassociated,
            NewestWaiting =
            {
                state.Waiting.TakeLast(MostWaitingShown).Reverse().Select(pass => pass.Sightings.ToWire()),
            },
        };

    public ByteString Save(AssociationState state) => SaveChange(Initial, state);

    public AssociationState Load(ByteString saved) => LoadChange(Initial, saved);

    public ByteString SaveChange(AssociationState before, AssociationState after)
    {
        int kept = after.Outcomes.KeptFrom(before.Outcomes);
        return new V1.AssociationState
        {
            Open = after.Open.ToWire(),
            Waiting =
            {
                after.Waiting.Select(pass => new V1.AssociationState.Types.Waiting
                {
                    Sightings = pass.Sightings.ToWire(),
                    SinceCycle = pass.Since,
                    Began = pass.Began.ToWire(),
                    SeenBeside = { pass.SeenBeside },
                }),
            },
            Young = { after.Young.Select(ToWire) },
            KeptOutcomes = kept,
            Outcomes = { after.Outcomes.Skip(kept).Select(ToWire) },
            Duplicates = after.Duplicates,
            Abandoned = after.Abandoned,
            Time = after.Time?.ToWire(),
        }.ToByteString();
    }

    public AssociationState LoadChange(AssociationState before, ByteString change)
    {
        V1.AssociationState w = V1.AssociationState.Parser.ParseFrom(change);
        return new()
        {
            Open = w.Open.ToSightings(),
            Waiting = [.. w.Waiting.Select(ToWaiting)],
            Young = [.. w.Young.Select(ToYoung)],
            Outcomes = before.Outcomes.Newest(w.KeptOutcomes).AddRange(w.Outcomes.Select(ToOutcome)),
            Duplicates = w.Duplicates,
            Abandoned = w.Abandoned,
            Time = w.Time?.ToEpoch(),
        };
    }

    private static WaitingPass ToWaiting(V1.AssociationState.Types.Waiting w)
    {
        var pass = new WaitingPass(w.Sightings.ToSightings(), w.SinceCycle) { SeenBeside = [.. w.SeenBeside] };
        return w.Began is null ? pass : pass with { Began = w.Began.ToEpoch() };
    }

    private static V1.AssociationState.Types.YoungTrack ToWire(YoungTrack track) =>
        new()
        {
            Object = track.Name,
            Passes = { track.Passes.Select(pass => pass.Sightings.ToWire()) },
            Notes = { track.Passes.Select(pass => pass.Note) },
        };

    private static YoungTrack ToYoung(V1.AssociationState.Types.YoungTrack w) =>
        new(w.Object, [.. w.Passes.Zip(w.Notes, (pass, note) => new YoungPass(pass.ToSightings(), note))]);

    private static V1.TrackOutcome ToWire(TrackOutcome o) =>
        new()
        {
            Track = o.Track,
            Object = o.Object,
            Start = o.Start.ToWire(),
            Observations = o.Observations,
            Note = o.Note,
        };

    private static TrackOutcome ToOutcome(V1.TrackOutcome w) =>
        new(w.Track, w.Object, w.Start.ToEpoch(), w.Observations, w.Note);
}
