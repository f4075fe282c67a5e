namespace Fusion.Tracking;

/// <summary>
/// A slow orbit as it stood some passes back. A small burn takes a good part of a revolution to show, so the filter
/// has taken in several passes after it before it notices, or has followed it by a noisier model and never does. The
/// burn is then found and dated against an orbit from before all of those.
/// </summary>
/// <param name="Older">At least half a revolution older than <paramref name="Newer"/>, once there is one.</param>
/// <param name="CalmAt">The last pass that the filter took with no more noise than at <paramref name="Older"/>.</param>
internal sealed record Anchors(Belief? Older, Belief Newer, Epoch CalmAt)
{
    /// <summary>In seconds. A faster orbit has a revolution or more between passes, in which a burn shows.</summary>
    private const double ShortestPeriod = 6 * 3600;

    /// <summary>The filter has become noisier once its process noise has this many times the variance.</summary>
    private const double NoisierFactor = 30;

    /// <summary>A change of the six elements whose χ² is beyond this is no chance: under one in a million.</summary>
    private const double ChangeChiSquare = 40;

    /// <summary>One burn explains a change if it leaves a χ² under this, which holds 99 % of true ones.</summary>
    private const double ExplainedChiSquare = 17;

    /// <summary>A wrong radiation pressure can pass for a radial burn, so another part must be this clear.</summary>
    private const double ClearSigmas = 4;

    /// <summary>
    /// A burn along the track first lifts the object, which angles hardly show, and only then makes it lag. One that is
    /// more than this many revolutions older than a calm pass would have shown in it.
    /// </summary>
    private const double HiddenRevolutions = 0.42;

    /// <summary>The anchors after a pass with no burn. Null for a fast orbit.</summary>
    public static Anchors? After(Anchors? anchors, Belief belief)
    {
        double period = Chart.Elements(belief.Hypotheses[0].State.Mean).Period;
        if (period < ShortestPeriod)
        {
            return null;
        }

        if (anchors is null)
        {
            return new(null, AnchorAt(belief), belief.Epoch);
        }

        // While the filter is unsettled the older anchor is held for a revolution more, as the last calm one.
        bool isUnsettled = anchors.IsUnsettled(belief);
        anchors = isUnsettled ? anchors : anchors with { CalmAt = belief.Epoch };
        bool isDue = belief.Epoch - anchors.Newer.Epoch >= (isUnsettled ? period : period / 2);
        return isDue ? anchors with { Older = anchors.Newer, Newer = AnchorAt(belief) } : anchors;
    }

    /// <summary>A burn that the filter noticed, dated against the older anchor. Null if none fits the change.</summary>
    public BurnEstimate? Date(Filter filter, PassHypothesis noticed) =>
        Older is not null
        && OrbitChange.Since(Older, filter, noticed.Update!, noticed.LaterUpdates) is { } change
        && BurnEstimate.Of(change, noticed.Update!.Impulse.Sigma, Earliest(change))
            is { Misfit: < ExplainedChiSquare } burn
            ? burn
            : null;

    /// <summary>A burn that the filter has followed as noise, if there was one.</summary>
    public BurnEstimate? Unnoticed(Filter filter, PassUpdate update)
    {
        if (
            !IsUnsettled(update.Posterior)
            || OrbitChange.Since(Older!, filter, update, []) is not { Distance2: > ChangeChiSquare } change
        )
        {
            return null;
        }

        var burn = BurnEstimate.Of(
            change,
            change.RoughSize(Chart.Elements(update.Fit.Update.Posterior.Mean)),
            Earliest(change)
        );
        bool isClear = IsClear(axis: 1) || IsClear(axis: 2);
        return isClear && burn.Misfit < ExplainedChiSquare ? burn : null;

        bool IsClear(int axis) => Math.Abs(burn.DeltaV[axis]) > ClearSigmas * burn.Sigmas[axis];
    }

    /// <summary>The belief under its likeliest noise model, with no biases.</summary>
    private static Belief AnchorAt(Belief belief) =>
        belief with
        {
            Hypotheses = [new(Leader(belief).Model, 1, belief.Merged().First(Chart.Biases))],
            Biases = [],
        };

    private static Hypothesis Leader(Belief belief) => belief.Hypotheses.MaxBy(hypothesis => hypothesis.Weight)!;

    /// <summary>As white noise, in m²/s³. A thrust counts as what it does in a day.</summary>
    private static double NoiseOf(Belief belief) =>
        Leader(belief).Noise.White + Math.Pow(Leader(belief).Noise.Thrust, 2) * Constants.Day;

    private Epoch Earliest(OrbitChange change) => CalmAt - HiddenRevolutions * change.Period;

    private bool IsUnsettled(Belief belief) => Older is not null && NoiseOf(belief) > NoisierFactor * NoiseOf(Older);
}
