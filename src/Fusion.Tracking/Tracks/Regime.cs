namespace Fusion.Tracking;

/// <summary>The kinds of orbit whose element sets differ in accuracy.</summary>
internal enum Regime
{
    Low,
    Medium,
    Geosynchronous,
    Eccentric,
}

internal static class Regimes
{
    /// <summary>Transfer and Molniya orbits lie beyond this eccentricity.</summary>
    private const double EccentricFrom = 0.25;

    /// <summary>The semi-major axis, in metres, at a height of some 2,000 km.</summary>
    private const double MediumFrom = 8.4e6;

    /// <summary>The semi-major axis, in metres, just beyond the navigation satellites.</summary>
    private const double GeosynchronousFrom = 30e6;

    public static Regime Of(in Equinoctial orbit) =>
        orbit.Eccentricity > EccentricFrom ? Regime.Eccentric
        : orbit.SemiMajorAxis < MediumFrom ? Regime.Low
        : orbit.SemiMajorAxis < GeosynchronousFrom ? Regime.Medium
        : Regime.Geosynchronous;
}
