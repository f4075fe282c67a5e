namespace Fusion.Conjunctions;

/// <summary>
/// The probability of collision with no assumption of straight paths or a certain velocity: the flux into the
/// hard-body sphere, integrated over the encounter (Coppola, 2012; Hall, 2021).
/// </summary>
internal static class GeneralProbability
{
    /// <summary>
    /// Orbits that cross at under this angle, about a degree, stay near one another. They may then collide at several
    /// times, far from their closest approach.
    /// </summary>
    private const double LeastCrossing = 0.02;

    /// <summary>An encounter that takes under this share of a period may be brief enough for a closed form.</summary>
    private const double BriefShare = 0.005;

    /// <summary>It is, if the flux to either side of its peak is within this share of a straight encounter's.</summary>
    private const double StraightEnough = 0.05;

    /// <summary>
    /// Beyond this squared Mahalanobis distance the probability is under 1e-20, and needs no refining.
    /// </summary>
    private const double Remote = 100;

    /// <summary>A peak this much further, in squared sigmas, than the nearest adds under a millionth of it.</summary>
    private const double Negligible = 30;

    /// <summary>The encounter is searched for peaks at so many times in each period.</summary>
    private const int SamplesPerPeriod = 64;

    /// <summary>In seconds: a decimetre at the highest speed.</summary>
    private const double ShortestPeak = 1e-5;

    /// <summary>A peak's time is found to this share of its width.</summary>
    private const double PeakPrecision = 0.05;

    /// <summary>Each piece of the integral is good to this share of the whole.</summary>
    private const double Tolerance = 3e-4;

    private const int MostHalvings = 8;

    /// <summary>The probability, and the encounter plane where a collision is likeliest, if one is possible.</summary>
    /// <param name="roughOver">A probability over this is given as the trapezoid rule has it, at less cost.</param>
    public static (double Probability, EncounterPlane? Plane) Of(
        Overlap overlap,
        double radius,
        double roughOver = double.PositiveInfinity
    )
    {
        var peak = overlap.Peak();
        if (peak is var (seconds, state) && Brief(overlap, seconds, state, radius) is { } brief)
        {
            return brief;
        }

        return Integrated(overlap, radius, peak?.Seconds, roughOver);
    }

    /// <summary>The seconds, from the epoch, between which the flux counts toward this encounter.</summary>
    public static (double From, double To) Span(Overlap overlap) =>
        (End(overlap, -overlap.Period / SamplesPerPeriod), End(overlap, overlap.Period / SamplesPerPeriod));

    /// <summary>The whole integral, for any encounter.</summary>
    /// <param name="knownPeak">A time that is to be looked at, however narrow its peak.</param>
    public static (double Probability, EncounterPlane? Plane) Integrated(
        Overlap overlap,
        double radius,
        double? knownPeak,
        double roughOver = double.PositiveInfinity
    )
    {
        double step = overlap.Period / SamplesPerPeriod;
        var (from, to) = Span(overlap);
        double[] peaks = [.. Peaks(overlap, from, to, step, knownPeak)];
        var states = peaks.Select(overlap.At).OfType<RelativeState>();
        if (states.MinBy(state => state.Distance2) is not { } nearest)
        {
            return (0, null);
        }

        if (nearest.LeastDistance2(radius) > Remote)
        {
            return (
                Math.Min(1, nearest.Flux(radius) * Math.Min(Math.Sqrt(Math.Tau) * nearest.Duration, to - from)),
                nearest.Plane
            );
        }

        double farthest = nearest.Distance2 + Negligible;
        SortedSet<double> edges = [from, to];
        foreach (double peak in peaks.Where(peak => overlap.At(peak)?.LeastDistance2(radius) < farthest))
        {
            edges.UnionWith(Edges(peak, overlap.At(peak)!, radius, step).Where(edge => edge > from && edge < to));
        }

        double[] times = [.. edges];
        double[] fluxes = [.. times.Select(Flux)];
        int[] pieces = [.. Enumerable.Range(0, times.Length - 1)];
        double rough = pieces.Sum(i => (fluxes[i] + fluxes[i + 1]) / 2 * (times[i + 1] - times[i]));
        double entering =
            rough > roughOver
                ? rough
                : pieces.Sum(i =>
                    Simpson(times[i], times[i + 1], fluxes[i], Flux((times[i] + times[i + 1]) / 2), fluxes[i + 1], 0)
                );
        double inside =
            overlap.At(from) is { } start && start.LeastDistance2(radius) < farthest ? start.Inside(radius) : 0;
        return (Math.Min(1, inside + entering), nearest.Plane);

        double Flux(double time) =>
            overlap.At(time) is { } state && state.LeastDistance2(radius) < farthest ? state.Flux(radius) : 0;

        double Simpson(double a, double b, double atA, double atMiddle, double atB, int depth)
        {
            double middle = (a + b) / 2;
            double left = Flux((a + middle) / 2);
            double right = Flux((middle + b) / 2);
            double coarse = (b - a) / 6 * (atA + 4 * atMiddle + atB);
            double fine = (b - a) / 12 * (atA + 4 * left + 2 * atMiddle + 4 * right + atB);
            return depth == MostHalvings || Math.Abs(fine - coarse) <= 15 * Tolerance * Math.Max(rough, fine)
                ? fine
                : Simpson(a, middle, atA, left, atMiddle, depth + 1)
                    + Simpson(middle, b, atMiddle, right, atB, depth + 1);
        }
    }

    /// <summary>
    /// Over a brief encounter the flux's integral is the 2-D formula, applied at the peak of the overlap. Three-point
    /// Gauss–Hermite quadrature in time both tests that and corrects it. Null if the test fails.
    /// </summary>
    private static (double, EncounterPlane?)? Brief(Overlap overlap, double seconds, RelativeState peak, double radius)
    {
        double speed = peak.CollisionVelocity.Length;
        bool isBrief = peak.Duration + radius / speed < BriefShare * overlap.Period;
        if (!isBrief || speed < LeastCrossing * overlap.OrbitalSpeed)
        {
            return null;
        }

        EncounterPlane plane = peak.Plane;
        if (peak.LeastDistance2(radius) > Remote)
        {
            return (plane.Probability(radius), plane);
        }

        double reach = Math.Sqrt(3) * peak.Duration;
        double before = Ratio(-reach);
        double after = Ratio(reach);
        bool straight =
            Math.Abs(before + after - 2) < 2 * StraightEnough
            && peak.VelocityVariance < Math.Pow(StraightEnough * speed, 2);
        return straight ? (Math.Min(1, plane.Probability(radius) * (before + 4 + after) / 6), plane) : null;

        double Ratio(double offset)
        {
            double straightFall = (offset * offset / 2 - offset * peak.TimeToPeak) / (peak.Duration * peak.Duration);
            return overlap.At(seconds + offset) is { } there
                ? Math.Exp(there.LogDensity - peak.LogDensity + straightFall) * there.CollisionVelocity.Length / speed
                : 0;
        }
    }

    /// <summary>
    /// An encounter ends after half a period; or sooner, where the two have truly parted and begin to close again,
    /// since the rest belongs to their next approach.
    /// </summary>
    private static double End(Overlap overlap, double step)
    {
        double parted = 2 * overlap.Distance(0) + overlap.AlongTrackSigma;
        int steps = 1;
        while (steps < SamplesPerPeriod / 2 && !IsMaximum(steps * step))
        {
            steps++;
        }

        return steps * step;

        bool IsMaximum(double time) =>
            overlap.Distance(time)
            > Math.Max(parted, Math.Max(overlap.Distance(time - step), overlap.Distance(time + step)));
    }

    /// <summary>The times at which the Mahalanobis distance has a minimum.</summary>
    private static IEnumerable<double> Peaks(Overlap overlap, double from, double to, double step, double? known)
    {
        IEnumerable<double> grid = Enumerable
            .Range(0, (int)Math.Round((to - from) / step) + 1)
            .Select(i => from + i * step);
        double[] times = [.. grid.Append(Math.Clamp(known ?? 0, from, to)).Distinct().Order()];
        double[] distances = [.. times.Select(Distance2)];
        for (int i = 0; i < times.Length; i++)
        {
            int before = Math.Max(i - 1, 0);
            int after = Math.Min(i + 1, times.Length - 1);
            if (distances[i] < double.MaxValue && distances[i] <= Math.Min(distances[before], distances[after]))
            {
                double tolerance = Math.Clamp(PeakPrecision * overlap.At(times[i])!.Duration, ShortestPeak, step);
                double refined = Search.Least(Distance2, times[before], times[after], tolerance);
                yield return Distance2(refined) < distances[i] ? refined : times[i];
            }
        }

        double Distance2(double time) => overlap.At(time)?.Distance2 ?? double.MaxValue;
    }

    /// <summary>Times that cut a peak into pieces: even across the sphere's passage, and then ever longer.</summary>
    private static IEnumerable<double> Edges(double peak, RelativeState state, double radius, double longest)
    {
        const int piecesOfPassage = 8;
        double passage = radius / state.CollisionVelocity.Length;
        double piece = Math.Clamp(Math.Max(state.Duration, passage / piecesOfPassage), ShortestPeak, longest);
        yield return peak;
        for (double offset = piece; offset < SamplesPerPeriod * longest; offset += piece)
        {
            yield return peak - offset;
            yield return peak + offset;
            piece = offset > passage ? Math.Min(1.5 * piece, 4 * longest) : piece;
        }
    }
}
