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
    /// <summary>In m/s. Burns are tried from the one up to the other.</summary>
    private const double SmallestBurn = 1e-4,
        LargestBurn = 10;

    /// <summary>
    /// Each trial is this many times the last. The probability need not fall steadily, so they are close.
    /// </summary>
    private const double TrialGrowth = 1.6;

    /// <summary>The burn is then found to this share.</summary>
    private const double Precision = 0.01;

    /// <summary>
    /// Where the 2-D formula holds, a trial that it puts this many times over the threshold needs no better figure.
    /// </summary>
    private const double PlanarMargin = 1.5;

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
        return [.. times.Reverse().Select(time => Smallest(conjunction, time, threshold)).OfType<AvoidanceBurn>()];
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

    private static AvoidanceBurn? Smallest(Conjunction conjunction, Epoch time, double threshold)
    {
        for (double size = SmallestBurn; size <= LargestBurn; size *= TrialGrowth)
        {
            AvoidanceBurn?[] both = [Narrowed(size), Narrowed(-size)];
            if (both.OfType<AvoidanceBurn>().MinBy(burn => Math.Abs(burn.DeltaV)) is { } smallest)
            {
                return smallest;
            }
        }

        return null;

        // Bisects between a burn that is enough and the trial before it, which was not.
        AvoidanceBurn? Narrowed(double deltaV)
        {
            AvoidanceBurn? enough = IfEnough(deltaV);
            double tooLittle = deltaV / TrialGrowth;
            while (enough is not null && enough.DeltaV / tooLittle > 1 + Precision)
            {
                double middle = (enough.DeltaV + tooLittle) / 2;
                AvoidanceBurn? tried = IfEnough(middle);
                tooLittle = tried is null ? middle : tooLittle;
                enough = tried ?? enough;
            }

            return enough;
        }

        AvoidanceBurn? IfEnough(double deltaV)
        {
            ConjunctionObject moved = new BurnEffect(conjunction.First.State, time, deltaV).Apply(conjunction.First);
            bool isPlanar = !conjunction.IsSlow && !conjunction.PlanarFails();
            if (
                isPlanar
                && new Conjunction(moved, conjunction.Second).Plane.Probability(conjunction.Radius)
                    > PlanarMargin * threshold
            )
            {
                return null;
            }

            Conjunction after = Conjunction.Assess(moved, conjunction.Second, conjunction.Radius);
            return after.Probability < threshold ? new(time, deltaV, after.Probability.Value, after.Miss) : null;
        }
    }
}
