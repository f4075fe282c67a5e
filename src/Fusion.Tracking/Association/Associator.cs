namespace Fusion.Tracking;

/// <summary>
/// Associates untagged passes with objects, once a cycle: an index finds the candidates, a gate weighs each, and one
/// global assignment decides them all. A pass that could be of two objects waits; one that is of none starts a new
/// object, or is linked with a young one.
/// </summary>
internal sealed class Associator(TrackingModel model)
{
    /// <summary>The sigma of the manoeuvre that is allowed for when a pass fits no prediction, in m/s.</summary>
    private const double ManoeuvreSigma = 2;

    /// <summary>
    /// A gate widened by a manoeuvre admits more, so it must give log-odds of ten thousand to one, not a hundred.
    /// </summary>
    private const double LeastManoeuvreLogOdds = 2 * PassAssignment.LeastLogOddsLead;

    private const string Matched = "matched",
        Starts = "it fits no known object, and starts this one";

    /// <summary>What a pass is called: its track name, or else its station and first time.</summary>
    public static string NameOf(ImmutableArray<Sighting> pass) =>
        pass[0].Observation.Track is { Length: > 0 } track
            ? track
            : $"{pass[0].Receiver.Name}@{pass[0].Observation.Time}";

    /// <summary>Every pass that is remembered or waiting, in time order.</summary>
    public static IEnumerable<TrackOutcome> Outcomes(AssociationState state) => OutcomeLog.All(state);

    /// <param name="flush">No more input is coming for now, so nothing should be left open.</param>
    public AssociationResult Step(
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
            return new(state, [], []);
        }

        (state, IEnumerable<ImmutableArray<Sighting>> ended) = BuildPasses(state, untagged, now, flush);

        var retries = new RetryPolicy(state.Time, now, flush);
        ILookup<bool, WaitingPass> isDue = state.Waiting.ToLookup(retries.Due(state.Waiting, catalogue).Contains);
        IEnumerable<WaitingPass> arrivals = ended.Select(pass => new WaitingPass(pass, cycle)
        {
            Began = now ?? pass[^1].Time,
        });
        WaitingPass[] passes = [.. isDue[true].Concat(arrivals).OrderBy(pass => pass.Sightings[0])];

        var nursery = new Nursery(model, state.Young, passes.Length > 0 ? catalogue : null);
        UntaggedPass[] geometries = [.. passes.Select(pass => new UntaggedPass(pass.Sightings, model.Forces.Earth))];
        List<Candidate>[] candidates = catalogue.Candidates(geometries, manoeuvreSigma: 0, nursery.Ungated);
        foreach (var (pass, found) in passes.Zip(candidates))
        {
            found.RemoveAll(candidate => pass.SeenBeside.Contains(candidate.Object));
        }

        Pairing[] pairings = PassAssignment.Solve(geometries, candidates);

        UntaggedPass[] unmatched = [.. geometries.Where((_, i) => pairings[i] is { Object: null, Ambiguous: false })];
        var afterManoeuvre = unmatched
            .Zip(catalogue.Candidates(unmatched, ManoeuvreSigma, nursery.Ungated))
            .ToDictionary();

        List<(string Object, ImmutableArray<Sighting> Pass)> given = [];
        List<WaitingPass> waiting = [.. isDue[false]];
        var births = new Births(model, catalogue, nursery);
        for (int i = 0; i < passes.Length; i++)
        {
            Decision? decision = Decision.For(pairings[i].Object, Matched);
            if (afterManoeuvre.TryGetValue(geometries[i], out List<Candidate>? manoeuvred))
            {
                // An object that the station saw beside this pass has not manoeuvred into it.
                manoeuvred.RemoveAll(candidate => IsSeenBeside(candidate.Object, geometries[i]));
                manoeuvred.RemoveAll(candidate => passes[i].After(given).SeenBeside.Contains(candidate.Object));
                manoeuvred.RemoveAll(candidate => candidate.LogOdds <= LeastManoeuvreLogOdds);
                List<Candidate> newborn = births.Candidates(geometries[i]);
                if (newborn.Count + manoeuvred.Count == 0 && births.Start(geometries[i], Starts))
                {
                    continue;
                }

                decision = DecideUnmatched(geometries[i], newborn, manoeuvred, retries.AwaitsTaggedPass(passes[i]));
            }

            if (decision is null)
            {
                waiting.Add(passes[i]);
            }
            else
            {
                Give(passes[i], decision);
            }
        }

        foreach (KnownOrbit[] objects in Formations(geometries, candidates, pairings, catalogue))
        {
            var recent = waiting
                .Where(retries.IsRecent)
                .ToDictionary(pass => new UntaggedPass(pass.Sightings, model.Forces.Earth));
            var formation = new Formation(model, objects, pass => recent[pass].After(given).SeenBeside);
            foreach (var (pass, name, note) in formation.Resolve(recent.Keys))
            {
                waiting.Remove(recent[pass]);
                Give(recent[pass], new(name, note));
            }
        }

        var (expired, kept) = retries.Expire(waiting.Select(pass => pass.After(given)));
        state = expired.Aggregate(state with { Waiting = [.. kept], Time = now }, OutcomeLog.RecordExpiry);
        return nursery.Close(new(state, given, []), now);

        void Give(WaitingPass pass, Decision decision)
        {
            given.Add((decision.Object, pass.Sightings));
            nursery.Confirm(decision.Object);
            state = OutcomeLog.Record(state, pass.Sightings, decision.Object, decision.Note);
        }

        bool IsSeenBeside(string name, UntaggedPass pass) =>
            geometries.Where((_, j) => pairings[j].Object == name).Any(own => PassAssignment.Conflict(own, pass));
    }

    /// <summary>The sets of objects that the ambiguous passes of one look compete for. No object is in two.</summary>
    private static List<KnownOrbit[]> Formations(
        UntaggedPass[] passes,
        List<Candidate>[] candidates,
        Pairing[] pairings,
        ICatalogue catalogue
    )
    {
        List<KnownOrbit[]> formations = [];
        HashSet<string> taken = [];
        foreach (List<int> look in PassAssignment.Clusters(passes, candidates).Reverse())
        {
            string[] names = [.. look.SelectMany(i => candidates[i]).Select(found => found.Object).Distinct()];
            bool isTangled =
                look.Count(i => pairings[i].Ambiguous) > 1 && names.Length is > 1 and <= Formation.MostObjects;
            if (isTangled && !taken.Overlaps(names))
            {
                taken.UnionWith(names);
                formations.Add([.. names.Select(catalogue.Find).OfType<KnownOrbit>()]);
            }
        }

        return formations;
    }

    /// <summary>
    /// For a pass that fitted no prediction: an object started earlier in this cycle, or else one that has manoeuvred.
    /// Null if the pass must wait.
    /// </summary>
    private static Decision? DecideUnmatched(
        UntaggedPass pass,
        List<Candidate> newborn,
        List<Candidate> manoeuvred,
        bool awaitsTaggedPass
    )
    {
        if (newborn.Count > 0)
        {
            return Decision.For(PassAssignment.ClearBest(pass, newborn), Matched);
        }

        return awaitsTaggedPass
            ? null
            : Decision.For(PassAssignment.ClearBest(pass, manoeuvred), "matched, allowing for a manoeuvre");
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

    /// <summary>The object that a pass is given to, and why.</summary>
    private sealed record Decision(string Object, string Note)
    {
        public static Decision? For(string? name, string note) => name is null ? null : new(name, note);
    }
}
