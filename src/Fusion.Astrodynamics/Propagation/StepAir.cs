using System.Runtime.CompilerServices;
using static Fusion.Astrodynamics.Collocation;

namespace Fusion.Astrodynamics;

/// <summary>The air at one node of the first body's path.</summary>
internal readonly record struct LeadAir(Vector3d Position, double RoughAltitude, double Density, double LogSlope);

/// <summary>
/// The atmosphere at the nodes of one step. Along a near-circular orbit its logarithm is smooth, so a coarse model
/// looks it up at four nodes and joins them by a cubic. That errs by less than <see cref="DensityTable"/> does, and the
/// error changes sign along the step.
/// </summary>
internal static class StepAir
{
    /// <summary>Above this height (m) there is no drag.</summary>
    private const double DragCeiling = 3000e3;

    /// <summary>A step whose log density spans more is of an eccentric orbit, or crosses the ceiling.</summary>
    private const double WidestSmoothSpan = 1;

    /// <summary>Up to this change in the log of density, five terms of Taylor's series are good to 4·10⁻⁷.</summary>
    private const double SmallLogChange = 0.25;

    /// <summary>Those nearest to the four Gauss points, so that the step's mean comes out best.</summary>
    private static readonly int[] LookedUp = [1, 4, 7, 10];

    /// <summary>For each node, Lagrange's weight of each of those.</summary>
    private static readonly double[][] Cubic = [.. Nodes.Select(WeightsAt)];

    public static Air At(ForceModel model, in EarthSunMoon sky, Vector3d position) =>
        position.Length < Constants.EarthRadius + DragCeiling
            ? model.Atmosphere.At(sky.Epoch, Geodetic.FromItrf(sky.ToItrf * position))
            : new(-100, 0);

    /// <param name="air">Gets a value for each node.</param>
    public static void Along(
        ForceModel model,
        ReadOnlySpan<EarthSunMoon> skies,
        ReadOnlySpan<Vector3d> path,
        Span<Air> air
    )
    {
        double least = double.MaxValue;
        double most = double.MinValue;
        foreach (int node in LookedUp)
        {
            air[node] = At(model, skies[node], path[node]);
            least = Math.Min(least, air[node].LogDensity);
            most = Math.Max(most, air[node].LogDensity);
        }

        bool isSmooth = model.IsCoarse && most - least < WidestSmoothSpan;
        for (int node = 0; node < Count; node++)
        {
            if (!LookedUp.Contains(node))
            {
                air[node] = isSmooth ? Between(air, Cubic[node]) : At(model, skies[node], path[node]);
            }
        }
    }

    /// <summary>The factor that a change in a logarithm makes. It is quick for a small one.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Exp<T>(T change)
        where T : unmanaged, ILanes<T>
    {
        T sum = T.MultiplyAdd(change, 1.0 / 120, 1.0 / 24);
        sum = T.MultiplyAdd(change, sum, 1.0 / 6);
        sum = T.MultiplyAdd(change, sum, 1.0 / 2);
        sum = T.MultiplyAdd(change, sum, 1.0);
        sum = T.MultiplyAdd(change, sum, 1.0);
        return T.AllBelow(change * change, SmallLogChange * SmallLogChange) ? sum : WithLargeLanesExact(sum, change);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static T WithLargeLanesExact<T>(T factor, T change)
        where T : unmanaged, ILanes<T>
    {
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (LaneVector<T>.Lane(ref change, lane) is (>= SmallLogChange or <= -SmallLogChange) and var large)
            {
                LaneVector<T>.Lane(ref factor, lane) = Math.Exp(large);
            }
        }

        return factor;
    }

    private static Air Between(ReadOnlySpan<Air> air, double[] weights)
    {
        double log = 0;
        double slope = 0;
        for (int k = 0; k < LookedUp.Length; k++)
        {
            log += weights[k] * air[LookedUp[k]].LogDensity;
            slope += weights[k] * air[LookedUp[k]].LogSlope;
        }

        return new(log, slope);
    }

    private static double[] WeightsAt(double share) =>
        [
            .. LookedUp.Select(own =>
                LookedUp
                    .Where(other => other != own)
                    .Aggregate(1.0, (weight, other) => weight * (share - Nodes[other]) / (Nodes[own] - Nodes[other]))
            ),
        ];
}
