namespace Fusion.Tracking;

/// <summary>How much a prediction takes of each of an <see cref="ArcNoise"/>'s sources.</summary>
/// <param name="White">As in <see cref="NoiseModel"/>, like <paramref name="Gravity"/> and the wobble.</param>
/// <param name="WanderingDrag">The Cd·A/m whose drag walks at random and is asymmetric.</param>
/// <param name="DragSigma">Of the Gauss–Markov excess of Cd·A/m.</param>
/// <param name="ThrustSigma">Of the Gauss–Markov acceleration.</param>
internal readonly record struct NoiseStrengths(
    double White,
    double Gravity = 0,
    double WanderingDrag = 0,
    double DragSigma = 0,
    double ThrustSigma = 0,
    double Wobble = 0
)
{
    /// <summary>The factor on each covariance, in the order of <see cref="ArcNoise.Sources"/>.</summary>
    public double[] Factors() =>
        [
            White,
            Gravity,
            WanderingDrag * WanderingDrag,
            DragSigma * DragSigma,
            ThrustSigma * ThrustSigma,
            Wobble * Wobble,
        ];
}
