namespace Fusion.Astrodynamics;

/// <summary>
/// The atmosphere at one point: the natural logarithm of its density in kg/m³, and how that changes per metre of
/// height.
/// </summary>
public readonly record struct Air(double LogDensity, double LogSlope)
{
    public double Density => Math.Exp(LogDensity);
}

/// <summary>
/// An atmosphere to propagate through. It is asked from many threads, and from the integrator's inner loop.
/// </summary>
public interface IAtmosphere
{
    Air At(Epoch epoch, Geodetic place);
}
