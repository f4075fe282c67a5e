namespace Fusion.Tracking;

/// <summary>
/// Gives untagged passes to objects, once a cycle: an index finds the candidates, a gate weighs each, and one global
/// assignment settles them all.
/// A pass that could be of two objects waits; one that is of none starts a new object. The outcome depends on the state
/// and the input alone: an instance only remembers its index, and must not be shared between threads.
/// </summary>
internal sealed class Associator(TrackingModel model)
{
    /// <summary>A pass waits this many cycles for an object, and is then let go.</summary>
    public const int CyclesToWait = 168;

    /// <summary>The outcomes that are remembered, and the passes that may wait at once.</summary>
    public const int MostOutcomes = 200_000,
        MostWaiting = 20_000;

    /// <summary>
    /// A pass near an object that may have manoeuvred waits this many cycles for a tagged pass to show it.
    /// </summary>
    private const int CyclesForManoeuvre = 6;

    /// <summary>
    /// For this many cycles a pass is tried again whenever a candidate's orbit changes. Candidates must be flown back
    /// to it, which costs ever more, so until it is old it is then tried only at a flush and when its wait has doubled.
    /// At any age it is tried for an object that is new to the catalogue.
    /// </summary>
    private const int EagerCycles = 12,
        OldCycles = 4 * EagerCycles;

    /// <summary>
    /// The log-odds by which an answer must lead every other, a hundred to one; and the size of manoeuvre that is
    /// looked for, in m/s.
    /// </summary>
    private const double Lead = 4.6,
        Impulse = 2;

    private OrbitIndex _index = new();
    private ImmutableDictionary<string, Belief> _indexed = [];
    private readonly HashSet<string> _stale = [];

    /// <summary>What a pass is called: its track name, or else its station and first time.</summary>
    public static string NameOf(ImmutableArray<Sighting> pass) =>
        pass[0].Observation.Track is { Length: > 0 } track
            ? track
            : $"{pass[0].Receiver.Name}@{pass[0].Observation.Time}";

    /// <param name="changed">
    /// The objects whose orbits changed in this cycle; null for one that has none any more.
    /// </param>
    /// <param name="flush">No more input is coming for now, so nothing should be left open.</param>
    /// <returns>The next state, and the passes to give to trackers.</returns>
    public (AssociationState State, List<(string Object, ImmutableArray<Sighting> Pass)> Given) Step(
        AssociationState state,
        long cycle,
        Epoch? now,
        bool flush,
        IReadOnlyList<(string Name, Belief? Belief)> changed,
        IReadOnlyList<Sighting> untagged
    )
    {
        ImmutableDictionary<string, Belief> before = state.Catalogue;
        state = Catalogued(state, changed);
        if (untagged.Count == 0 && state.Open.IsEmpty && state.Waiting.IsEmpty)
        {
            return (state, []);
        }

        SortedSet<Sighting> held = [.. state.Waiting.SelectMany(pass => pass.Sightings)],
            points = [.. state.Open];
        int repeats = untagged.Count(point => held.Contains(point) || !points.Add(point));
        ILookup<bool, ImmutableArray<Sighting>> ended = Chainer
            .Chain(points, model.Forces.Earth)
            .ToLookup(pass => flush || now - pass[^1].Time > Passes.LongestGap);
        state = state with
        {
            Open = [.. ended[false].SelectMany(pass => pass).Order()],
            Duplicates = state.Duplicates + repeats,
        };

        // A waiting pass is looked at again only when something has happened that could change its fate.
        RefreshIndex(state);
        RoughOrbit[] moved = [.. changed.Select(entry => _index[entry.Name]).OfType<RoughOrbit>()],
            added = [.. moved.Where(orbit => !before.ContainsKey(orbit.Name))];
        ILookup<bool, WaitingPass> due = state.Waiting.ToLookup(pass =>
            IsDue(cycle - pass.Since, flush)
            || (
                (cycle - pass.Since <= EagerCycles ? moved : added) is { Length: > 0 } orbits
                && Geometry(pass) is var geometry
                && orbits.Any(orbit => geometry.MayBe(orbit, 0))
            )
        );
        WaitingPass[] passes =
        [
            .. due[true]
                .Concat(ended[true].Select(pass => new WaitingPass(pass, cycle)))
                .OrderBy(pass => pass.Sightings[0]),
        ];
        UntaggedPass[] geometries = [.. passes.Select(Geometry)];
        Pairing[] matches = PassAssignment.Settle(geometries, Weigh(geometries, default), Lead);

        List<(string, ImmutableArray<Sighting>)> given = [];
        List<WaitingPass> waiting = [.. due[false]];
        List<(string, UntaggedPass)> started = [];
        for (int i = 0; i < passes.Length; i++)
        {
            bool patient = !flush && cycle < passes[i].Since + CyclesForManoeuvre;
            var (name, note) =
                matches[i].Object is { } found ? (found, "matched")
                : matches[i].Ambiguous ? (null, "")
                : Otherwise(ref state, geometries[i], started, patient);
            if (name is null)
            {
                waiting.Add(passes[i]);
                continue;
            }

            given.Add((name, passes[i].Sightings));
            state = Settled(state, passes[i], name, note);
        }

        return (Expire(state, waiting, cycle), given);
    }

    /// <summary>Every pass that is remembered or waiting, in time order.</summary>
    public static IEnumerable<TrackOutcome> Outcomes(AssociationState state) =>
        state
            .Outcomes.Concat(state.Waiting.Select(pass => Outcome(pass, "", "kept: " + WhyUnmatched(pass))))
            .OrderBy(outcome => outcome.Start)
            .ThenBy(outcome => outcome.Track, StringComparer.Ordinal);

    private static bool IsDue(long waited, bool flush) =>
        waited is CyclesForManoeuvre or 2 * EagerCycles or OldCycles || (flush && waited < OldCycles);

    private static string WhyUnmatched(WaitingPass pass) =>
        pass.Sightings.Count(s => (s.Observation.Azimuth ?? s.Observation.RightAscension) is not null) < 3
            ? "no one object fits it, and with fewer than three directions it cannot fix an orbit of its own"
            : "no one object fits it clearly better than the rest";

    private static TrackOutcome Outcome(WaitingPass pass, string name, string note) =>
        new(NameOf(pass.Sightings), name, pass.Sightings[0].Time, pass.Sightings.Length, note);

    private static AssociationState Settled(AssociationState state, WaitingPass pass, string name, string note) =>
        state with
        {
            Outcomes = (state.Outcomes.Count == MostOutcomes ? state.Outcomes.RemoveAt(0) : state.Outcomes).Add(
                Outcome(pass, name, note)
            ),
        };

    private static AssociationState Expire(AssociationState state, List<WaitingPass> waiting, long cycle)
    {
        WaitingPass[] ordered = [.. waiting.OrderBy(pass => pass.Since).ThenBy(pass => pass.Sightings[0])];
        int expired = Math.Max(ordered.Length - MostWaiting, ordered.Count(pass => cycle - pass.Since >= CyclesToWait));
        return ordered[..expired]
            .Aggregate(state with { Waiting = [.. ordered[expired..]] }, (next, pass) =>
                Settled(next, pass, "", "let go: " + WhyUnmatched(pass)) with
                {
                    Abandoned = next.Abandoned + pass.Sightings.Length,
                }
            );
    }

    private UntaggedPass Geometry(WaitingPass pass) => new(pass.Sightings, model.Forces.Earth);

    /// <summary>
    /// Each pass's candidates that pass the gate. Objects are weighed side by side, but each on one thread, since it
    /// remembers how far it has been flown.
    /// </summary>
    private List<(string Object, double Odds)>[] Weigh(UntaggedPass[] passes, Shock shock)
    {
        (int Pass, RoughOrbit Orbit)[] pairs =
        [
            .. passes.SelectMany(
                (pass, i) =>
                    !PassMeasurements.RowsOf(pass.Sightings).Any()
                        ? []
                        : _index
                            .Candidates(pass, shock.Sigma)
                            .Where(orbit => shock.Sigma == 0 || orbit.Belief.Epoch < pass.Start)
                            .Select(orbit => (i, orbit))
            ),
        ];
        double[] odds = new double[pairs.Length];
        Parallel.ForEach(
            Enumerable.Range(0, pairs.Length).GroupBy(k => pairs[k].Orbit),
            new() { MaxDegreeOfParallelism = Environment.ProcessorCount },
            ofOneObject =>
            {
                foreach (int k in ofOneObject)
                {
                    var (pass, orbit) = (passes[pairs[k].Pass], pairs[k].Orbit);
                    odds[k] = (shock.Sigma > 0 ? orbit.Belief : orbit.Approaching(pass.Start, model)) is { } belief
                        ? PassGate.Odds(model, belief, pass.Sightings, shock)
                        : 0;
                }
            }
        );
        var passed = Enumerable
            .Range(0, pairs.Length)
            .Where(k => odds[k] > 0)
            .ToLookup(k => pairs[k].Pass, k => (pairs[k].Orbit.Name, odds[k]));
        return [.. passes.Select((_, i) => passed[i].ToList())];
    }

    /// <summary>
    /// For a pass that fitted no prediction: an object started earlier in this same cycle, one that has manoeuvred, or
    /// a new one.
    /// </summary>
    private (string? Name, string Note) Otherwise(
        ref AssociationState state,
        UntaggedPass pass,
        List<(string Name, UntaggedPass Pass)> started,
        bool patient
    )
    {
        List<(string Object, double Odds)> newcomers =
        [
            .. started
                .Where(other => !PassAssignment.Clash(other.Pass, pass) && pass.MayBe(_index[other.Name]!, 0))
                .Select(other => (other.Name, Odds: PassGate.Odds(model, _index[other.Name]!.Belief, pass.Sightings)))
                .Where(candidate => candidate.Odds > 0),
        ];
        if (newcomers.Count > 0)
        {
            return (PassAssignment.Settle([pass], [newcomers], Lead)[0].Object, "matched");
        }

        if (
            Weigh([pass], new Shock(Impulse))[0]
                .Where(candidate => candidate.Odds > 2 * Lead && started.All(other => other.Name != candidate.Object))
                .ToList() is
            { Count: > 0 } near
        )
        {
            return patient
                ? (null, "")
                : (PassAssignment.Settle([pass], [near], Lead)[0].Object, "matched, allowing for a manoeuvre");
        }

        if (
            FirstOrbit
                .Candidates(model, new Prior(""), pass.Sightings)
                .Where(first => first.Fit.Screening.Widening < 3)
                .MaxBy(first => first.Score)
            is not { } start
        )
        {
            return (null, "");
        }

        string stem = $"NEW-{string.Concat(pass.Start.ToString()[..19].Where(char.IsAsciiLetterOrDigit))}",
            fresh = stem;
        for (int n = 2; state.Catalogue.ContainsKey(fresh); n++)
        {
            fresh = $"{stem}-{n}";
        }

        state = Catalogued(state, [(fresh, start.Posterior.Summary())]);
        RefreshIndex(state);
        started.Add((fresh, pass));
        return (fresh, "it fits no known object, and starts this one");
    }

    private AssociationState Catalogued(AssociationState state, IReadOnlyList<(string Name, Belief? Belief)> changed)
    {
        if (!ReferenceEquals(state.Catalogue, _indexed))
        {
            _index = new();
            _stale.UnionWith(state.Catalogue.Keys);
        }

        _stale.UnionWith(changed.Select(entry => entry.Name));
        _indexed = changed.Aggregate(state.Catalogue, (catalogue, entry) =>
            entry.Belief is null ? catalogue.Remove(entry.Name) : catalogue.SetItem(entry.Name, entry.Belief)
        );
        return state with { Catalogue = _indexed };
    }

    /// <summary>
    /// The index is brought up to date only when there is a pass to look up, so a feed that is all tagged pays nothing
    /// for it.
    /// </summary>
    private void RefreshIndex(AssociationState state)
    {
        foreach (string name in _stale)
        {
            _index.Set(
                name,
                state.Catalogue.TryGetValue(name, out Belief? belief) ? new RoughOrbit(name, belief, model) : null
            );
        }

        _stale.Clear();
    }
}
