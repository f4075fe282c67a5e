namespace Fusion.Tracking;

/// <summary>How far one object's covariance can be trusted.</summary>
/// <param name="Regime">Null if it has no orbit.</param>
/// <param name="SmallestBurn">
/// The median, over its recent passes, of the smallest along-track burn that each would have shown, in m/s.
/// </param>
/// <param name="Doubt">Why its covariance is in doubt, or empty.</param>
internal sealed record TrackQuality(Regime? Regime, PredictionTests Tests, double? SmallestBurn, string Doubt)
{
    /// <summary>Older passes say little of today's covariance.</summary>
    private const int RecentPasses = 20;

    public static TrackQuality Of(Track track)
    {
        double[] burns = [.. Recent(track).Select(pass => pass.SmallestBurn).Where(size => size > 0).Order()];
        return new(
            track.Head.Belief is { } belief ? Regimes.Of(Chart.Elements(belief.Hypotheses[0].State.Mean)) : null,
            PredictionTests.Of(track.Passes),
            burns.Length == 0 ? null : burns[burns.Length / 2],
            DoubtOf(track)
        );
    }

    public static string DoubtOf(Track track)
    {
        if (track.Head is not { Belief: { } belief, Status: not TrackStatus.Decayed })
        {
            return "";
        }

        PredictionTests recent = PredictionTests.Of(Recent(track));
        int misses = track.Head.Misses;
        return misses > 1 ? $"its last {misses} passes fit no orbit of its own"
            : belief.Monitor.IsRaised ? belief.Monitor.Reason
            : misses == 1 ? "its newest pass fits no orbit of its own"
            : SteadyThrust.IsOpen(belief) ? "it may be thrusting, and its passes so far cannot tell"
            : recent.IsBeyondChance
                ? $"{recent.Surprises} of its last {recent.Tested} passes fell outside their 99 % regions"
            : recent.Verdict() == Honesty.ManyManoeuvres
                ? $"{recent.Burns} of its last {recent.Tested + recent.Burns} passes needed a manoeuvre"
            : "";
    }

    private static IEnumerable<Pass> Recent(Track track) => track.Passes.TakeLast(RecentPasses);
}
