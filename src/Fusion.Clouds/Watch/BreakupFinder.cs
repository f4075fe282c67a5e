namespace Fusion.Clouds;

/// <summary>
/// Finds the parent and the time of a breakup from a few crowded scans. Given both, one return fixes its fragment's Δv,
/// and so where the next scan will find it. The likeliest parent and time are those that predict the later scans best;
/// a crowd that none predicts is no breakup.
/// </summary>
internal sealed class BreakupFinder(CloudModel model)
{
    /// <summary>A scan with this many returns is crowded.</summary>
    public const int CrowdSize = 8;

    /// <summary>A parent is looked for within this many metres of the crowd's median position.</summary>
    public const double SearchRadius = 1500e3;

    /// <summary>An event is looked for up to this many seconds before the crowd was seen.</summary>
    private const double LongestAge = 4 * 3600;

    /// <summary>
    /// The seconds between the trial times of the event: over all that span, and then about the best.
    /// </summary>
    private const double CoarseStep = 20;
    private const double FineStep = 1;

    /// <summary>
    /// The seconds between two scans of a pair: enough for fragments to move apart, and within one pass.
    /// </summary>
    private const double ShortestPair = 40;
    private const double LongestPair = 130;

    private const int MostPairs = 4;

    /// <summary>A pair with a smaller share of the fullest pair's returns sees only the cloud's edge.</summary>
    private const double LeastPairShare = 0.6;

    /// <summary>The log-likelihood ratio that a breakup must exceed: in all, and for each return.</summary>
    private const double LeastScore = 20;
    private const double LeastScorePerReturn = 0.3;

    /// <summary>The largest median offsets, in metres, at which a crowd still lies along a parent's orbit.</summary>
    private const double MostRadialOffset = 300e3;
    private const double MostCrossTrackOffset = 150e3;

    /// <summary>
    /// A crowd that stays within this many metres of the parent's plane is too thin for an explosion.
    /// </summary>
    private const double DeploymentCrossTrackOffset = 2500;

    /// <summary>Up to four pairs of scans about a minute apart, spread over the fuller part of a pass.</summary>
    /// <param name="pass">One station's crowded scans, in time order.</param>
    public static List<(Scan First, Scan Second)> Pairs(IReadOnlyList<Scan> pass)
    {
        List<(Scan First, Scan Second)> pairs = [];
        foreach (Scan first in pass)
        {
            if (pass.FirstOrDefault(scan => scan.Time - first.Time is >= ShortestPair and <= LongestPair) is { } second)
            {
                pairs.Add((first, second));
            }
        }

        if (pairs.Count == 0)
        {
            return pairs;
        }

        int fullest = pairs.Max(Size);
        pairs.RemoveAll(pair => Size(pair) < LeastPairShare * fullest);
        IEnumerable<int> evenlySpaced = Enumerable
            .Range(0, MostPairs)
            .Select(i => i * (pairs.Count - 1) / (MostPairs - 1));
        return [.. evenlySpaced.Distinct().Select(i => pairs[i])];
    }

    /// <summary>The returns in the thinner scan of a pair.</summary>
    public static int Size((Scan First, Scan Second) pair) =>
        Math.Min(pair.First.Echoes.Length, pair.Second.Echoes.Length);

    /// <summary>
    /// The likeliest time at which an object became the crowd, and the log-likelihood ratio for that; null if it is not
    /// convincing.
    /// </summary>
    public (Epoch Time, double Score)? FindEvent(Belief parent, IReadOnlyList<(Scan First, Scan Second)> pairs)
    {
        var propagator = new CoarsePropagator(LightOrbit.Of(parent), model.Forces);
        List<ScanPairLikelihood> likelihoods = [];
        foreach (var (first, second) in pairs)
        {
            // The crowd must lie along its parent's orbit, and move the same way.
            if (
                propagator.StateAt(first.Time) is { } before
                && propagator.StateAt(second.Time) is { } after
                && LiesAlongOrbit(first, before)
                && LiesAlongOrbit(second, after)
                && (second.MedianPosition() - first.MedianPosition()).Dot(before.Velocity) > 0
            )
            {
                likelihoods.Add(new(parent.Chart, first, before, second, after));
            }
        }

        if (2 * likelihoods.Count < pairs.Count)
        {
            return null;
        }

        Epoch firstSeen = pairs.Min(pair => pair.First.Time);
        Epoch rough = Best(firstSeen - LongestAge, firstSeen - CoarseStep, CoarseStep).Time;
        var best = Best(rough - 2 * CoarseStep, Epoch.Min(rough + 2 * CoarseStep, firstSeen - FineStep), FineStep);
        int returns = likelihoods.Sum(pair => pair.Returns);
        return best.Score > Math.Max(LeastScore, LeastScorePerReturn * returns) ? best : null;

        (Epoch Time, double Score) Best(Epoch from, Epoch to, double step) =>
            Enumerable
                .Range(0, (int)((to - from) / step) + 1)
                .Select(i => from + i * step)
                .Select(time => (Time: time, Score: Score(time)))
                .MaxBy(trial => trial.Score);

        double Score(Epoch time) =>
            propagator.StateAt(time) is { } state ? likelihoods.Sum(pair => pair.LogRatio(state)) : double.MinValue;
    }

    /// <summary>Whether a crowd stays so near its parent's plane, all through a pass, that it was deployed.</summary>
    public bool IsDeployment(Belief parent, IEnumerable<Scan> pass)
    {
        var propagator = new CoarsePropagator(LightOrbit.Of(parent), model.Forces);
        return pass.All(scan =>
            propagator.StateAt(scan.Time) is { } state
            && MedianOffset(scan, state, CurvilinearFrame.CrossTrack) < DeploymentCrossTrackOffset
        );
    }

    private static bool LiesAlongOrbit(Scan scan, State<Gcrf> parent) =>
        MedianOffset(scan, parent, CurvilinearFrame.Radial) < MostRadialOffset
        && MedianOffset(scan, parent, CurvilinearFrame.CrossTrack) < MostCrossTrackOffset
        && scan.Echoes.Count(echo => (echo.Position - parent.Position).Length < SearchRadius / 2) >= CrowdSize / 2;

    /// <summary>The returns' median distance from the parent on one axis of its curvilinear frame.</summary>
    private static double MedianOffset(Scan scan, State<Gcrf> parent, int axis)
    {
        var frame = new CurvilinearFrame(parent);
        IEnumerable<double> offsets = scan.Echoes.Select(echo => Math.Abs(frame.Of(echo.Position)[axis]));
        return offsets.Order().ElementAt(scan.Echoes.Length / 2);
    }
}
