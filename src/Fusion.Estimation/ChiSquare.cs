using MathNet.Numerics;

namespace Fusion.Estimation;

/// <summary>The χ² test.</summary>
internal static class ChiSquare
{
    /// <summary>That of a pass, which is tested under every noise model. Its tail has a closed form.</summary>
    private const double UsualFreedom = 6;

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
        double half = value / 2;
        return !(value < farTail) ? 0
            : freedom == UsualFreedom ? Math.Exp(-half) * (1 + half + half * half / 2)
            : SpecialFunctions.GammaUpperRegularized(freedom / 2, half);
    }
}
