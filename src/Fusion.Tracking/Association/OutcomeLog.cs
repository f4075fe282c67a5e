namespace Fusion.Tracking;

/// <summary>Keeps, in the association state, what became of each untagged pass.</summary>
internal static class OutcomeLog
{
    /// <summary>Only the newest outcomes are kept, which bounds the stored state.</summary>
    private const int MostOutcomes = 200_000;

    /// <summary>Every pass that is remembered or waiting, in time order.</summary>
    public static IEnumerable<TrackOutcome> All(AssociationState state) =>
        state
            .Outcomes.Concat(state.Waiting.Select(pass => Outcome(pass.Sightings, "", "kept: " + WhyUnmatched(pass))))
            .Concat(state.Young.SelectMany(track => track.Passes.Select(p => Outcome(p.Sightings, track.Name, p.Note))))
            .OrderBy(outcome => outcome.Start)
            .ThenBy(outcome => outcome.Track, StringComparer.Ordinal);

    /// <param name="name">The object that the pass was given to, or empty.</param>
    public static AssociationState Record(
        AssociationState state,
        ImmutableArray<Sighting> pass,
        string name,
        string note
    )
    {
        ImmutableList<TrackOutcome> kept =
            state.Outcomes.Count == MostOutcomes ? state.Outcomes.RemoveAt(0) : state.Outcomes;
        return state with { Outcomes = kept.Add(Outcome(pass, name, note)) };
    }

    /// <summary>For a track that can no longer be merged.</summary>
    public static AssociationState Record(AssociationState state, YoungTrack track) =>
        track.Passes.Aggregate(state, (next, pass) => Record(next, pass.Sightings, track.Name, pass.Note));

    public static AssociationState RecordExpiry(AssociationState state, WaitingPass pass)
    {
        AssociationState recorded = Record(state, pass.Sightings, "", "let go: " + WhyUnmatched(pass));
        return recorded with { Abandoned = state.Abandoned + pass.Sightings.Length };
    }

    private static string WhyUnmatched(WaitingPass pass)
    {
        int directions = pass.Sightings.Count(s => (s.Observation.Azimuth ?? s.Observation.RightAscension) is not null);
        return directions < OrbitGuess.FewestPoints
            ? "no one object fits it, and with fewer than three directions it cannot fix an orbit of its own"
            : "no one object fits it clearly better than the rest";
    }

    private static TrackOutcome Outcome(ImmutableArray<Sighting> pass, string name, string note) =>
        new(Associator.NameOf(pass), name, pass[0].Time, pass.Length, note);
}
