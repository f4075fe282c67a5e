namespace Fusion.Conjunctions;

/// <summary>
/// Finds the smallest burn at one time that brings a conjunction's probability under a threshold. Ever larger burns are
/// tried, forward and backward, and the first that is enough is narrowed down.
/// </summary>
internal sealed class BurnSearch(Conjunction conjunction, Epoch time, double threshold)
{
    /// <summary>In m/s. Burns are tried from the one up to the other.</summary>
    private const double SmallestBurn = 1e-4,
        LargestBurn = 10;

    /// <summary>
    /// Each trial is between these times the last. The probability need not fall steadily, so they are close once it
    /// has begun to move.
    /// </summary>
    private const double LeastGrowth = 1.6,
        MostGrowth = 8;

    /// <summary>The burn is found to this share.</summary>
    private const double Precision = 0.01;

    /// <summary>After so many secant steps the probability is not smooth, and bisection takes over.</summary>
    private const int MostSecantSteps = 6;

    /// <summary>A trial that a rough figure puts this many times over the threshold needs no better one.</summary>
    private const double RoughMargin = 1.5;

    /// <summary>Null if no burn is enough.</summary>
    public AvoidanceBurn? Smallest()
    {
        Trial none = Try(0);
        Trial[] before = [none, none];
        for (double size = SmallestBurn; ; size = Math.Min(LargestBurn, size * Growth(none, before)))
        {
            Trial[] both = [Try(size), Try(-size)];
            AvoidanceBurn? smallest = before
                .Zip(both, Narrowed)
                .OfType<AvoidanceBurn>()
                .MinBy(burn => Math.Abs(burn.DeltaV));
            if (smallest is not null || size == LargestBurn)
            {
                return smallest;
            }

            before = both;
        }
    }

    /// <summary>
    /// The logarithm of a Gaussian is quadratic in its shift. So a burn k times as large changes it at most k² times
    /// as much, and burns that could not yet be enough are passed over.
    /// </summary>
    private static double Growth(Trial none, Trial[] both)
    {
        double change = both.Max(trial => Math.Abs(trial.Excess - none.Excess));
        double growth = Math.Sqrt(none.Excess / change);
        return growth > LeastGrowth ? Math.Min(growth, MostGrowth) : LeastGrowth;
    }

    /// <summary>The least burn between one that is too little and one that is enough. Null if it is not.</summary>
    private AvoidanceBurn? Narrowed(Trial tooLittle, Trial enough)
    {
        if (enough.Burn is null || tooLittle.DeltaV == 0)
        {
            return enough.Burn;
        }

        var (older, newer) = (tooLittle, enough);
        for (int step = 0; enough.DeltaV / tooLittle.DeltaV > 1 + Precision; step++)
        {
            // It aims a little past the root, so that the next trial closes the bracket from the other side.
            double root = newer.DeltaV - newer.Excess * (newer.DeltaV - older.DeltaV) / (newer.Excess - older.Excess);
            double aim = root * (newer.Burn is null ? 1 + Precision / 3 : 1 - Precision / 3);
            bool isInside = aim / tooLittle.DeltaV > 1 && aim / enough.DeltaV < 1;
            double next = isInside && step < MostSecantSteps ? aim : (tooLittle.DeltaV + enough.DeltaV) / 2;
            (older, newer) = (newer, Try(next));
            (tooLittle, enough) = newer.Burn is null ? (newer, enough) : (tooLittle, newer);
        }

        return enough.Burn;
    }

    private Trial Try(double deltaV)
    {
        ConjunctionObject moved = new BurnEffect(conjunction.First.State, time, deltaV).Apply(conjunction.First);
        bool isPlanar = !conjunction.IsSlow && !conjunction.PlanarFails();
        if (isPlanar)
        {
            double planar = new Conjunction(moved, conjunction.Second).Plane.Probability(conjunction.Radius);
            if (planar > RoughMargin * threshold)
            {
                return new(deltaV, Math.Log(planar / threshold), null);
            }
        }

        Conjunction after = Conjunction.Assess(
            moved,
            conjunction.Second,
            conjunction.Radius,
            roughOver: RoughMargin * threshold
        );
        double probability = after.Probability ?? 1;
        AvoidanceBurn? burn = probability < threshold ? new(time, deltaV, probability, after.Miss) : null;
        return new(deltaV, Math.Log(probability / threshold), burn);
    }

    /// <param name="Excess">The logarithm of the probability over the threshold.</param>
    /// <param name="Burn">Null unless it is enough.</param>
    private sealed record Trial(double DeltaV, double Excess, AvoidanceBurn? Burn);
}
