namespace Fusion.Astrodynamics;

/// <summary>Arithmetic on the circle.</summary>
internal static class Angles
{
    /// <summary>The same angle between −π and π: applied to a difference, the short way round.</summary>
    public static double Signed(double angle) => angle - Math.Tau * Math.Round(angle / Math.Tau);

    /// <summary>The same angle between 0 and 2π.</summary>
    public static double Positive(double angle) => angle - Math.Tau * Math.Floor(angle / Math.Tau);

    /// <summary>
    /// The sine and cosine of an angle that has grown by some radians. A small step takes Taylor's series, which is
    /// several times faster than the library's functions.
    /// </summary>
    internal static (double Sin, double Cos) Advance(double sin, double cos, double step)
    {
        // The first term that the series leave out is then under 1e-17.
        const double smallStep = 0.05;
        double x = step * step;
        var (stepSin, stepCos) =
            Math.Abs(step) < smallStep
                ? (
                    step * (1 + x * (-1.0 / 6 + x * (1.0 / 120 + x * (-1.0 / 5040)))),
                    1 + x * (-1.0 / 2 + x * (1.0 / 24 + x * (-1.0 / 720 + x * (1.0 / 40320))))
                )
                : Math.SinCos(step);
        return (sin * stepCos + cos * stepSin, cos * stepCos - sin * stepSin);
    }
}
