using MathNet.Numerics;

namespace Fusion.Estimation;

/// <summary>The χ² test.</summary>
internal static class ChiSquare
{
    /// <summary>
    /// The chance that an honest χ² with these degrees of freedom is as large as <paramref name="value"/>.
    /// </summary>
    public static double Tail(double value, double freedom) =>
        freedom <= 0 || value <= 0 ? 1
        : value < 1e3 + 10 * freedom ? SpecialFunctions.GammaUpperRegularized(freedom / 2, value / 2)
        : 0;
}
