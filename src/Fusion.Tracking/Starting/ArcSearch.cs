namespace Fusion.Tracking;

/// <summary>
/// Finds the orbits that pass through a set of tracklets, in each <see cref="OrbitFamily"/>. Two tracklets are matched
/// across their admissible regions, and further ones are added to what those gave. Each answer is kept with the set's
/// last tracklet, and depends on the set alone.
/// </summary>
/// <param name="sameObject">
/// The tracklets are said to be of one object, so even an unlikely orbit is worth the search.
/// </param>
internal sealed class ArcSearch(TrackingModel model, bool sameObject)
{
    /// <summary>A solution whose log evidence is this far under the best is dropped.</summary>
    private const double NegligibleLog = 15;

    /// <summary>
    /// Two tracklets that each look like a circular orbit by chance alone, with odds whose logarithms add up to less
    /// than this, are likelier two objects than one eccentric one, however well that would fit.
    /// </summary>
    private const double LeastEccentricLogOdds = -14;

    /// <summary>A cell more eccentric than this is no start for a circular orbit.</summary>
    private const double NearlyCircular = 0.3;

    /// <summary>A circular orbit within this share of the sidereal rate is a start for a geosynchronous one.</summary>
    private const double NearlySynchronous = 0.1;

    /// <summary>
    /// A prediction with this sigma of longitude, in radians, may be a poor start for another tracklet.
    /// </summary>
    private const double LooseLongitude = 0.1;

    /// <summary>The log of the chance that one object gives all the tracklets; minus infinity if none can.</summary>
    public double LogEvidence(Tracklet[] tracklets)
    {
        double fitted = LogSum.Of(Solutions(tracklets).Select(solution => solution.LogEvidence));
        return tracklets is [var only] ? LogSum.Of(fitted, only.Region.LogEvidence) : fitted;
    }

    /// <summary>The likeliest first. For one tracklet, only those of the narrow families.</summary>
    /// <param name="tracklets">In time order.</param>
    public ArcSolution[] Solutions(Tracklet[] tracklets)
    {
        string key = string.Join(' ', tracklets[..^1].Select(tracklet => tracklet.Id));
        if (!tracklets[^1].Solved.TryGetValue(key, out ArcSolution[]? solutions))
        {
            solutions = tracklets switch
            {
                [var only] => Distinct(OfOne(only), tracklets),
                [var first, var second] => Distinct(OfTwo(first, second), tracklets),
                _ => OfMany(tracklets),
            };
            tracklets[^1].Solved[key] = solutions;
        }

        return solutions;
    }

    /// <summary>Whether two solutions go round as often between the first tracklet and the last.</summary>
    public static bool TurnAlike(ArcSolution a, ArcSolution b, Tracklet[] tracklets) =>
        a.Chart == b.Chart
        && Math.Abs(a.MeanMotion - b.MeanMotion) * (tracklets[^1].Time - tracklets[0].Time) < Math.PI / 2;

    private static ArcSolution[] Distinct(IEnumerable<ArcSolution?> found, Tracklet[] tracklets)
    {
        List<ArcSolution> kept = [];
        foreach (ArcSolution solution in found.OfType<ArcSolution>().OrderByDescending(one => one.LogEvidence))
        {
            bool repeats = kept.Exists(better =>
                better.Family == solution.Family
                && TurnAlike(better, solution, tracklets)
                && Math.Abs(better.MeanMotion - solution.MeanMotion) < better.MeanMotionSigma
            );
            if (!repeats && (kept.Count == 0 || solution.LogEvidence > kept[0].LogEvidence - NegligibleLog))
            {
                kept.Add(solution);
            }
        }

        return [.. kept];
    }

    private IEnumerable<ArcSolution?> OfOne(Tracklet tracklet)
    {
        ArcOrbit roundest = tracklet
            .Region.Cells.Select(cell => cell.Orbit)
            .MinBy(orbit => orbit.Elements.Eccentricity)!;
        if (roundest.Elements.Eccentricity > NearlyCircular)
        {
            return [];
        }

        ArcSolution? circle = ArcFit.Run(
            model,
            [tracklet],
            OrbitFamily.NearCircular,
            [roundest.Coordinates],
            roundest.Elements.N
        );
        if (circle is null || Math.Abs(circle.MeanMotion / OrbitFamily.SiderealRate - 1) > NearlySynchronous)
        {
            return [circle];
        }

        return OrbitFamily.Narrow.Select(family =>
            ArcFit.Run(model, [tracklet], family, circle.Arcs, circle.MeanMotion)
        );
    }

    private IEnumerable<ArcSolution?> OfTwo(Tracklet first, Tracklet second)
    {
        double eccentricLogOdds = new[] { first, second }.Sum(one => one.Region.LogEvidence - LogEvidence([one]));
        bool mayBeEccentric = sameObject || eccentricLogOdds > LeastEccentricLogOdds;
        foreach (OrbitFamily family in mayBeEccentric ? OrbitFamily.Narrow.Add(OrbitFamily.Any) : OrbitFamily.Narrow)
        {
            if (Orbits(first, family) is [_, ..] firsts && Orbits(second, family) is [_, ..] seconds)
            {
                foreach (var (from, to, motion) in ArcMatch.Starts(firsts, seconds))
                {
                    yield return ArcFit.Run(model, [first, second], family, [from.Coordinates, to.Coordinates], motion);
                }
            }
        }
    }

    /// <summary>
    /// Adds the last tracklet to the orbits of the others. If those were too loose to lead to it, the last but one is
    /// added to the orbits of the rest.
    /// </summary>
    private ArcSolution[] OfMany(Tracklet[] tracklets)
    {
        ArcSolution[] found = Adding(tracklets, tracklets.Length - 1);
        double span = tracklets[^1].Time - tracklets[0].Time;
        bool wereLoose = Solutions(tracklets[..^1]).Any(one => one.MeanMotionSigma * span > LooseLongitude);
        return found.Length == 0 && (wereLoose || sameObject) ? Adding(tracklets, tracklets.Length - 2) : found;
    }

    private ArcSolution[] Adding(Tracklet[] tracklets, int added)
    {
        double seconds = tracklets[added].Time - tracklets[0].Time;
        return Distinct(Solutions([.. tracklets[..added], .. tracklets[(added + 1)..]]).Select(Extend), tracklets);

        ArcSolution? Extend(ArcSolution known)
        {
            Equinoctial predicted = ArcMotion.Precess(
                Chart.Elements(known.Elements) with
                {
                    N = known.MeanMotion,
                },
                seconds
            );
            ArcOrbit[] orbits = Orbits(tracklets[added], known.Family);
            if (ArcMatch.Nearest(orbits, known.Chart, predicted, known.MeanMotionSigma * seconds) is not { } start)
            {
                return null;
            }

            double[][] arcs = [.. known.Arcs[..added], start.Coordinates, .. known.Arcs[added..]];
            return ArcFit.Run(model, tracklets, known.Family, arcs, known.MeanMotion);
        }
    }

    /// <summary>The orbits of one family that a tracklet alone allows.</summary>
    private ArcOrbit[] Orbits(Tracklet tracklet, OrbitFamily family) =>
        family == OrbitFamily.Any
            ? [.. tracklet.Region.Cells.Select(cell => cell.Orbit)]
            :
            [
                .. Solutions([tracklet])
                    .Where(solution => solution.Family == family)
                    .Select(solution => new ArcOrbit(solution.Arcs[0], tracklet.Arc.StateOf(solution.Arcs[0]), 0)),
            ];
}
