namespace Fusion.Conjunctions;

/// <summary>An impulse along the track by a conjunction's first object.</summary>
/// <param name="DeltaV">In m/s; positive is forward.</param>
/// <param name="Probability">Of the conjunction, after the burn.</param>
/// <param name="Miss">Likewise, in metres.</param>
public sealed record AvoidanceBurn(Epoch Time, double DeltaV, double Probability, double Miss)
{
    /// <summary>The new path has been screened against a catalogue.</summary>
    public bool IsScreened { get; init; }

    /// <summary>The other object of the riskiest other approach on the new path. Empty if there is none.</summary>
    public string NextObject { get; init; } = "";

    public double NextProbability { get; init; }
}

/// <summary>The smallest burns that bring a conjunction's probability under a threshold.</summary>
public static class Avoidance
{
    /// <summary>
    /// The lead times, in revolutions. At an odd number of halves a burn raises or lowers the far side most, where the
    /// encounter is.
    /// </summary>
    private static readonly double[] Leads = [0.5, 1.5, 2.5, 4.5, 8.5, 14.5];

    /// <summary>
    /// One burn for each lead time, the earliest first. There are none if the probability is under the threshold or
    /// means nothing, or the first object is debris. The burn's own error is left out.
    /// </summary>
    /// <param name="earliest">No burn comes before this.</param>
    public static ImmutableArray<AvoidanceBurn> Plan(Conjunction conjunction, double threshold, Epoch earliest)
    {
        ConjunctionObject mover = conjunction.First;
        if (conjunction.Risk < threshold || !mover.MayManoeuvre || mover.InElements() is not { } orbit)
        {
            return [];
        }

        IEnumerable<Epoch> times = Leads
            .Select(lead => (conjunction.Time - lead * orbit.Orbit.Period).WholeSecond())
            .Where(time => time >= earliest);
        IEnumerable<BurnSearch> searches = times.Reverse().Select(time => new BurnSearch(conjunction, time, threshold));
        return [.. searches.Select(search => search.Smallest()).OfType<AvoidanceBurn>()];
    }

    /// <summary>
    /// The same burns, each with the riskiest other approach of its new path. All are screened in one run.
    /// </summary>
    /// <param name="catalogue">The objects that the conjunctions were found among.</param>
    public static ImmutableArray<AvoidanceBurn>[] Rescreen(
        IReadOnlyList<(Conjunction Conjunction, ImmutableArray<AvoidanceBurn> Burns)> plans,
        IReadOnlyList<ScreenedObject> catalogue,
        Screen screen,
        CancellationToken cancel = default
    )
    {
        ILookup<string, ScreenedObject> byName = catalogue.ToLookup(body => body.Name);
        ScreenedObject[][] paths =
        [
            .. plans.Select(plan => plan.Burns.Select(burn => Path(plan.Conjunction, burn)).ToArray()),
        ];
        if (paths.All(some => some.Length == 0))
        {
            return [.. plans.Select(plan => plan.Burns)];
        }

        Screen again = screen with { IsPrimary = body => body is ManoeuvredObject, OnlyAgainstOthers = true };
        ILookup<ScreenedObject, Approach> found = again
            .Run([.. catalogue, .. paths.SelectMany(some => some)], cancel)
            .Approaches.ToLookup(approach => approach.First);
        var screened = new ImmutableArray<AvoidanceBurn>[plans.Count];
        Parallel.For(0, plans.Count, Screen.OnAllCores(cancel), i =>
            screened[i] = [
                .. plans[i].Burns.Zip(paths[i], (burn, path) => WithNext(burn, plans[i].Conjunction, found[path])),
            ]
        );
        return screened;

        ScreenedObject Path(Conjunction conjunction, AvoidanceBurn burn) =>
            new ManoeuvredObject(
                byName[conjunction.First.Name].First(),
                new(conjunction.First.State, burn.Time, burn.DeltaV)
            );
    }

    private static AvoidanceBurn WithNext(AvoidanceBurn burn, Conjunction avoided, IEnumerable<Approach> approaches)
    {
        Conjunction? worst = approaches
            .Where(approach => !Encounter.IsSame(avoided, approach))
            .Select(approach => Conjunction.Assess(approach, avoided.Radius))
            .MaxBy(other => other.Risk);
        return burn with
        {
            IsScreened = true,
            NextObject = worst?.Second.Name ?? "",
            NextProbability = worst?.Risk ?? 0,
        };
    }
}
