namespace Fusion.Tracking;

/// <summary>
/// Finds where two tracklets' admissible regions meet: the pairs of cells that have nearly the same ellipse, and a
/// period that takes the object from one to the other in a whole number of revolutions more. As in Gooding's method
/// the unknowns are the two ranges, but no Lambert problem is solved, so half and whole turns are no special case.
/// </summary>
internal static class ArcMatch
{
    /// <summary>
    /// How far apart neighbouring cells' elements lie: in radians, in e, and as a share of the period.
    /// </summary>
    private const double Tolerance = 0.1;

    /// <summary>Cells further apart than three tolerances, squared, are not of one orbit.</summary>
    private const double LargestCost = 9;

    /// <summary>A cell's own χ² counts for this much, since the best orbit lies between cells.</summary>
    private const double MisfitShare = 0.1;

    /// <summary>Starts whose first ranges' logarithms differ by less than about this lead to one solution.</summary>
    private const double DistinctLogRange = 0.4;

    /// <summary>The most starts that are tried for one pair of tracklets.</summary>
    private const int MostStarts = 6;

    /// <summary>The best pair of orbits for each number of revolutions and each band of range, best first.</summary>
    public static IEnumerable<(ArcOrbit First, ArcOrbit Second, double MeanMotion)> Starts(
        IReadOnlyList<ArcOrbit> firsts,
        IReadOnlyList<ArcOrbit> seconds
    )
    {
        double gap = seconds[0].State.Epoch - firsts[0].State.Epoch;
        double leastMisfit = firsts.Min(orbit => orbit.Misfit) + seconds.Min(orbit => orbit.Misfit);
        Dictionary<(double, double), (double Cost, ArcOrbit First, ArcOrbit Second, double MeanMotion)> best = [];
        foreach (ArcOrbit first in firsts)
        {
            Equinoctial later = ArcMotion.Precess(first.Elements, gap);
            foreach (ArcOrbit second in seconds)
            {
                Equinoctial other = second.In(first.Chart);
                double cost = EllipseCost(later, other);
                if (!(cost < LargestCost))
                {
                    continue;
                }

                double motion = (later.N + other.N) / 2;
                double lead = Angles.Signed(other.Lambda - later.Lambda - (motion - later.N) * gap);
                cost += Math.Pow(lead / (Tolerance * (2 + motion * gap)), 2);
                motion += lead * gap / (gap * gap + 1 / (motion * motion));
                var key = (
                    Math.Round(motion * gap / Math.PI),
                    Math.Round(first.Coordinates[ShortArc.LogRange] / DistinctLogRange)
                );
                double ranked = cost + MisfitShare * (first.Misfit + second.Misfit - leastMisfit);
                if (cost < LargestCost && (!best.TryGetValue(key, out var rival) || ranked < rival.Cost))
                {
                    best[key] = (ranked, first, second, motion);
                }
            }
        }

        return best
            .Values.OrderBy(start => start.Cost)
            .Take(MostStarts)
            .Select(start => (start.First, start.Second, start.MeanMotion));
    }

    /// <summary>The one of some orbits that is most like a prediction; null if none is near.</summary>
    /// <param name="longitudeSigma">Of the prediction.</param>
    public static ArcOrbit? Nearest(
        IEnumerable<ArcOrbit> orbits,
        Chart chart,
        Equinoctial predicted,
        double longitudeSigma
    )
    {
        ArcOrbit? nearest = orbits.MinBy(Cost);
        return nearest is not null && Cost(nearest) < 2 * LargestCost ? nearest : null;

        double Cost(ArcOrbit orbit)
        {
            double lead = Angles.Signed(orbit.In(chart).Lambda - predicted.Lambda);
            return EllipseCost(predicted, orbit.In(chart)) + Math.Pow(lead / (2 * Tolerance + longitudeSigma), 2);
        }
    }

    /// <summary>The squared difference in size, shape and plane, in tolerances.</summary>
    private static double EllipseCost(in Equinoctial a, in Equinoctial b)
    {
        double size = 2 * (a.N - b.N) / (a.N + b.N);
        double shape2 = (a.H - b.H) * (a.H - b.H) + (a.K - b.K) * (a.K - b.K);
        double stretches = (1 + a.P * a.P + a.Q * a.Q) * (1 + b.P * b.P + b.Q * b.Q);
        double plane2 = 4 * ((a.P - b.P) * (a.P - b.P) + (a.Q - b.Q) * (a.Q - b.Q)) / stretches;
        return (size * size + shape2 + plane2) / (Tolerance * Tolerance);
    }
}
