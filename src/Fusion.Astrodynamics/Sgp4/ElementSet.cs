namespace Fusion.Astrodynamics;

/// <summary>
/// The mean elements of a TLE or OMM, in radians. They mean something only through <see cref="Sgp4"/>.
/// </summary>
/// <param name="MeanMotion">Kozai's mean motion, in rad/s.</param>
/// <param name="BStar">The drag term, in inverse Earth radii.</param>
public sealed record ElementSet(
    Epoch Epoch,
    double MeanMotion,
    double Eccentricity,
    double Inclination,
    double Node,
    double Perigee,
    double MeanAnomaly,
    double BStar
)
{
    /// <summary>
    /// Cd·A/m in m²/kg for a B* of 1, by SGP4's reference density of 0.15696615 kg/m² per Earth radius.
    /// </summary>
    internal const double BallisticPerBStar = 2 / 0.15696615;

    /// <summary>Why these are the elements of no orbit, or null.</summary>
    public string? Fault() =>
        !(MeanMotion * Constants.Day / Math.Tau is > 1e-3 and < 20)
            ? "the mean motion is not between 0.001 and 20 revolutions a day"
        : !(Eccentricity is >= 0 and < 1) ? "the eccentricity is not between 0 and 1"
        : !(Inclination is >= 0 and <= Math.PI) ? "the inclination is not between 0 and 180 degrees"
        : !(Math.Max(Math.Abs(Node), Math.Max(Math.Abs(Perigee), Math.Abs(MeanAnomaly))) <= Math.Tau)
            ? "an angle is beyond 360 degrees"
        : !(Math.Abs(BStar) < 1e3) ? "B* is beyond 1,000"
        : null;
}
