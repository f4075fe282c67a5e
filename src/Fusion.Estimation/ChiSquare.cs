using MathNet.Numerics;

namespace Fusion.Estimation;

/// <summary>The χ² test.</summary>
internal static class ChiSquare
{
    /// <summary>
    /// The chance that an honest χ² with these degrees of freedom is as large as <paramref name="value"/>.
    /// </summary>
    public static double Tail(double value, double freedom)
    {
        if (freedom <= 0 || value <= 0)
        {
            return 1;
        }

        // So far out the tail is under 10⁻²⁰⁰, and not worth its series.
        double farTail = 1e3 + 10 * freedom;
        return value < farTail ? SpecialFunctions.GammaUpperRegularized(freedom / 2, value / 2) : 0;
    }
}
