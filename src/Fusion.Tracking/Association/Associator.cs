namespace Fusion.Tracking;

/// <summary>
/// Associates untagged passes with objects, once a cycle: an index finds the candidates, a gate weighs each, and one
/// global assignment decides them all. A pass that could be of two objects waits; one that is of none starts a new
/// object.
/// </summary>
internal sealed class Associator(TrackingModel model)
{
    /// <summary>The sigma of the manoeuvre that is allowed for when a pass fits no prediction, in m/s.</summary>
    private const double ManoeuvreSigma = 2;

    /// <summary>
    /// A gate widened by a manoeuvre admits more, so it must give log-odds of ten thousand to one, not a hundred.
    /// </summary>
    private const double LeastManoeuvreLogOdds = 2 * PassAssignment.LeastLogOddsLead;

    private const string Matched = "matched";

    /// <summary>What a pass is called: its track name, or else its station and first time.</summary>
    public static string NameOf(ImmutableArray<Sighting> pass) =>
        pass[0].Observation.Track is { Length: > 0 } track
            ? track
            : $"{pass[0].Receiver.Name}@{pass[0].Observation.Time}";

    /// <summary>Every pass that is remembered or waiting, in time order.</summary>
    public static IEnumerable<TrackOutcome> Outcomes(AssociationState state) => OutcomeLog.All(state);

    /// <param name="flush">No more input is coming for now, so nothing should be left open.</param>
    /// <returns>The next state, and the passes to give to trackers.</returns>
    public (AssociationState State, List<(string Object, ImmutableArray<Sighting> Pass)> Given) Step(
        AssociationState state,
        long cycle,
        Epoch? now,
        bool flush,
        ICatalogue catalogue,
        IReadOnlyList<Sighting> untagged
    )
    {
        if (untagged.Count == 0 && state.Open.IsEmpty && state.Waiting.IsEmpty)
        {
            return (state, []);
        }

        (state, IEnumerable<ImmutableArray<Sighting>> ended) = BuildPasses(state, untagged, now, flush);

        var retries = new RetryPolicy(state.Time, now, flush);
        ILookup<bool, WaitingPass> isDue = state.Waiting.ToLookup(retries.Due(state.Waiting, catalogue).Contains);
        IEnumerable<WaitingPass> arrivals = ended.Select(pass => new WaitingPass(pass, cycle)
        {
            Began = now ?? pass[^1].Time,
        });
        WaitingPass[] passes = [.. isDue[true].Concat(arrivals).OrderBy(pass => pass.Sightings[0])];

        UntaggedPass[] geometries = [.. passes.Select(pass => new UntaggedPass(pass.Sightings, model.Forces.Earth))];
        Pairing[] pairings = PassAssignment.Solve(geometries, catalogue.Candidates(geometries, manoeuvreSigma: 0));

        UntaggedPass[] unmatched = [.. geometries.Where((_, i) => pairings[i] is { Object: null, Ambiguous: false })];
        var afterManoeuvre = unmatched.Zip(catalogue.Candidates(unmatched, ManoeuvreSigma)).ToDictionary();

        List<(string, ImmutableArray<Sighting>)> given = [];
        List<WaitingPass> waiting = [.. isDue[false]];
        List<Birth> births = [];
        for (int i = 0; i < passes.Length; i++)
        {
            Decision? decision = Decision.For(pairings[i].Object, Matched);
            if (afterManoeuvre.TryGetValue(geometries[i], out List<Candidate>? manoeuvred))
            {
                bool awaitsTaggedPass = retries.AwaitsTaggedPass(passes[i]);
                decision = DecideUnmatched(geometries[i], manoeuvred, awaitsTaggedPass, births, catalogue);
            }

            if (decision is null)
            {
                waiting.Add(passes[i]);
                continue;
            }

            given.Add((decision.Object, passes[i].Sightings));
            state = OutcomeLog.Record(state, passes[i], decision.Object, decision.Note);
        }

        var (expired, kept) = retries.Expire(waiting);
        state = expired.Aggregate(state with { Waiting = [.. kept], Time = now }, OutcomeLog.RecordExpiry);
        return (state, given);
    }

    /// <summary>
    /// Joins the new points and those still open into passes. The points of a pass that may go on stay in the state.
    /// </summary>
    private (AssociationState State, IEnumerable<ImmutableArray<Sighting>> Ended) BuildPasses(
        AssociationState state,
        IReadOnlyList<Sighting> untagged,
        Epoch? now,
        bool flush
    )
    {
        SortedSet<Sighting> alreadyWaiting = [.. state.Waiting.SelectMany(pass => pass.Sightings)];
        SortedSet<Sighting> points = [.. state.Open];
        int duplicates = 0;
        foreach (Sighting point in untagged)
        {
            if (alreadyWaiting.Contains(point) || !points.Add(point))
            {
                duplicates++;
            }
        }

        ILookup<bool, ImmutableArray<Sighting>> hasEnded = TrackletBuilder
            .Build(points, model.Forces.Earth)
            .ToLookup(pass => flush || now - pass[^1].Time > Passes.LongestGap);
        AssociationState next = state with
        {
            Open = [.. hasEnded[false].SelectMany(pass => pass).Order()],
            Duplicates = state.Duplicates + duplicates,
        };
        return (next, hasEnded[true]);
    }

    /// <summary>
    /// For a pass that fitted no prediction, tries in turn: an object started earlier in this cycle, one that has
    /// manoeuvred, and a new one. Null if the pass must wait.
    /// </summary>
    private Decision? DecideUnmatched(
        UntaggedPass pass,
        List<Candidate> afterManoeuvre,
        bool awaitsTaggedPass,
        List<Birth> births,
        ICatalogue catalogue
    )
    {
        List<Candidate> newborn = NewbornCandidates(pass, births);
        if (newborn.Count > 0)
        {
            return Decision.For(PassAssignment.ClearBest(pass, newborn), Matched);
        }

        List<Candidate> manoeuvred = afterManoeuvre.FindAll(candidate => candidate.LogOdds > LeastManoeuvreLogOdds);
        if (manoeuvred.Count > 0)
        {
            return awaitsTaggedPass
                ? null
                : Decision.For(PassAssignment.ClearBest(pass, manoeuvred), "matched, allowing for a manoeuvre");
        }

        if (TrackInitiator.Orbit(model, pass) is not { } orbit)
        {
            return null;
        }

        string name = TrackInitiator.UnusedName(pass, IsTaken);
        births.Add(new(new CoarseOrbit(name, orbit, model), pass));
        return new(name, "it fits no known object, and starts this one");

        bool IsTaken(string name) =>
            births.Exists(birth => birth.Orbit.Name == name) || catalogue.Find(name) is not null;
    }

    private List<Candidate> NewbornCandidates(UntaggedPass pass, List<Birth> births) =>
        [
            .. births
                .Where(birth => !PassAssignment.Conflict(birth.Pass, pass))
                .Select(birth => birth.Orbit)
                .Where(orbit => pass.MayBeOf(orbit, deltaV: 0))
                .Select(orbit => new Candidate(orbit.Name, PassGate.LogOdds(model, orbit.Belief, pass.Sightings)))
                .Where(candidate => candidate.LogOdds > 0),
        ];

    /// <summary>An object started in this cycle, and the pass that started it.</summary>
    private sealed record Birth(CoarseOrbit Orbit, UntaggedPass Pass);

    /// <summary>The object that a pass is given to, and why.</summary>
    private sealed record Decision(string Object, string Note)
    {
        public static Decision? For(string? name, string note) => name is null ? null : new(name, note);
    }
}
