namespace Fusion.Clouds;

/// <summary>
/// Finds whether a crowd came of some parent, and when. The crowd's returns are linked into orbits, and
/// <see cref="BreakupDating"/> flies those back. A crowd that is too dense or too seldom scanned for that is tried on
/// pairs of scans: given a parent and a time, one return fixes its fragment's Δv, and so where the next scan finds it.
/// </summary>
internal sealed class BreakupFinder(CloudModel model)
{
    /// <summary>A scan with this many returns is crowded.</summary>
    public const int CrowdSize = 8;

    /// <summary>A parent is looked for within this many metres of the crowd's median position.</summary>
    public const double SearchRadius = 1500e3;

    /// <summary>Pairs of scans look for an event up to this many seconds before the crowd was seen.</summary>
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

    /// <summary>So many pairs are scored for an event's time, and so many are looked at for suspects.</summary>
    private const int MostPairs = 4;
    private const int PairsThroughout = 8;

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

    /// <summary>
    /// Linking takes scans at least this many seconds apart, and no more of them or of their returns.
    /// </summary>
    private const double LinkingInterval = 9;
    private const int MostLinkedScans = 60;
    private const int MostLinkedReturns = 300;

    /// <summary>The sigma of a fragment's velocity about its parent's orbit, on each axis, in m/s.</summary>
    private const double LinkingVelocitySigma = 300;

    /// <summary>Each scan of a pass with the one about a minute later.</summary>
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

        return pairs;
    }

    /// <summary>Pairs from all through a pass, which may be of several clouds one after another.</summary>
    public static List<(Scan First, Scan Second)> Throughout(List<(Scan First, Scan Second)> pairs) =>
        EvenlySpaced(pairs, PairsThroughout);

    /// <summary>A few pairs, spread over the fuller part of a pass.</summary>
    public static List<(Scan First, Scan Second)> Fullest(List<(Scan First, Scan Second)> pairs)
    {
        int fullest = pairs.Max(Size);
        return EvenlySpaced(pairs.FindAll(pair => Size(pair) >= LeastPairShare * fullest), MostPairs);
    }

    /// <summary>The returns in the thinner scan of a pair.</summary>
    public static int Size((Scan First, Scan Second) pair) =>
        Math.Min(pair.First.Echoes.Length, pair.Second.Echoes.Length);

    /// <summary>
    /// Whether the crowd lies along an object's orbit, and moves the same way. One pair may show that by chance, so it
    /// takes two if there are as many.
    /// </summary>
    public static bool IsSuspect(CoarsePropagator parent, IReadOnlyList<(Scan First, Scan Second)> pairs) =>
        Along(parent, pairs).Count() >= Math.Clamp(pairs.Count / 2, 1, 2);

    /// <summary>The orbits of what flies with a parent in one station's scans.</summary>
    public IEnumerable<LightOrbit> Link(CoarsePropagator parent, IEnumerable<Scan> scans)
    {
        var tracks = new FragmentTracks([], model.Forces);
        Epoch? last = null;
        int linked = 0;
        foreach (Scan scan in scans)
        {
            if (scan.Time - last < LinkingInterval || parent.StateAt(scan.Time) is not { } state)
            {
                continue;
            }

            last = scan.Time;
            CloudShape stream = CloudShape.Of(new("", CloudKind.Breakup, state, PositionSigma: 1));
            var frame = new CurvilinearFrame(state);
            Echo?[] unassigned =
            [
                .. scan.SplitDuplicates()
                    .Distinct.Where(echo => IsInStream(frame.Of(echo.Position)))
                    .OrderBy(echo => (echo.Position - state.Position).Length)
                    .Take(MostLinkedReturns),
            ];
            linked += unassigned.Length >= CrowdSize / 2 ? 1 : 0;
            tracks.Prune(scan.Time);
            tracks.Extend(scan, unassigned, confirmed: true);
            tracks.Extend(scan, unassigned, confirmed: false);
            foreach (Echo echo in unassigned.OfType<Echo>())
            {
                State<Gcrf> there = stream.NearestOnOrbit(echo.Position).State;
                if (TrackInitiator.FromStream(echo, there, LinkingVelocitySigma) is { } orbit)
                {
                    tracks.Start(orbit, echo);
                }
            }

            if (linked == MostLinkedScans)
            {
                break;
            }
        }

        return tracks.All.Where(track => track.IsConfirmed).Select(track => track.Orbit);

        static bool IsInStream(double[] offset) =>
            Math.Abs(offset[CurvilinearFrame.Radial]) < 2 * MostRadialOffset
            && Math.Abs(offset[CurvilinearFrame.CrossTrack]) < 2 * MostCrossTrackOffset;
    }

    /// <summary>
    /// The likeliest time at which an object became the crowd, by pairs of scans, and the log-likelihood ratio for
    /// that; null if it is not convincing. The time may be whole revolutions off.
    /// </summary>
    public static (Epoch Time, double Score)? FindEvent(
        CoarsePropagator propagator,
        IReadOnlyList<(Scan First, Scan Second)> pairs
    )
    {
        Chart chart = Chart.For(propagator.Start.State.Position, propagator.Start.State.Velocity);
        List<ScanPairLikelihood> likelihoods =
        [
            .. Along(propagator, pairs)
                .Select(pair => new ScanPairLikelihood(chart, pair.First, pair.Before, pair.Second, pair.After)),
        ];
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
    public static bool IsDeployment(CoarsePropagator parent, IEnumerable<Scan> pass) =>
        pass.All(scan =>
            parent.StateAt(scan.Time) is { } state
            && MedianOffset(scan, state, CurvilinearFrame.CrossTrack) < DeploymentCrossTrackOffset
        );

    /// <summary>
    /// The pairs whose crowd lies along a parent's orbit and moves the same way, with its states then.
    /// </summary>
    private static IEnumerable<(Scan First, State<Gcrf> Before, Scan Second, State<Gcrf> After)> Along(
        CoarsePropagator parent,
        IEnumerable<(Scan First, Scan Second)> pairs
    )
    {
        foreach (var (first, second) in pairs)
        {
            if (
                parent.StateAt(first.Time) is { } before
                && parent.StateAt(second.Time) is { } after
                && LiesAlongOrbit(first, before)
                && LiesAlongOrbit(second, after)
                && (second.MedianPosition() - first.MedianPosition()).Dot(before.Velocity) > 0
            )
            {
                yield return (first, before, second, after);
            }
        }
    }

    private static List<T> EvenlySpaced<T>(List<T> all, int most) =>
        [.. Enumerable.Range(0, most).Select(i => i * (all.Count - 1) / (most - 1)).Distinct().Select(i => all[i])];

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
