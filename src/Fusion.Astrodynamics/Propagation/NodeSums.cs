using System.Runtime.CompilerServices;
using static Fusion.Astrodynamics.Collocation;

namespace Fusion.Astrodynamics;

/// <summary>Sums of a block's accelerations at the nodes of a step, with <see cref="Collocation"/>'s weights.</summary>
internal static class NodeSums<T>
    where T : unmanaged, ILanes<T>
{
    [MethodImpl(Jit.Kernel)]
    public static LaneVector<T> One(ReadOnlySpan<double> weights, ReadOnlySpan<LaneVector<T>> acceleration)
    {
        T x = 0.0;
        T y = 0.0;
        T z = 0.0;
        for (int j = 0; j < Count; j++)
        {
            T weight = weights[j];
            ref readonly LaneVector<T> node = ref acceleration[j];
            x = T.MultiplyAdd(weight, node.X, x);
            y = T.MultiplyAdd(weight, node.Y, y);
            z = T.MultiplyAdd(weight, node.Z, z);
        }

        return new(x, y, z);
    }

    /// <summary>Three weighted sums at once, so that each acceleration is loaded once for them all.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void Three(
        ReadOnlySpan<double> weights,
        ReadOnlySpan<LaneVector<T>> acceleration,
        Span<LaneVector<T>> sums
    )
    {
        T x0 = 0.0;
        T y0 = 0.0;
        T z0 = 0.0;
        T x1 = 0.0;
        T y1 = 0.0;
        T z1 = 0.0;
        T x2 = 0.0;
        T y2 = 0.0;
        T z2 = 0.0;
        for (int j = 0; j < Count; j++)
        {
            ref readonly LaneVector<T> node = ref acceleration[j];
            T x = node.X;
            T y = node.Y;
            T z = node.Z;
            T weight = weights[j];
            x0 = T.MultiplyAdd(weight, x, x0);
            y0 = T.MultiplyAdd(weight, y, y0);
            z0 = T.MultiplyAdd(weight, z, z0);
            weight = weights[Count + j];
            x1 = T.MultiplyAdd(weight, x, x1);
            y1 = T.MultiplyAdd(weight, y, y1);
            z1 = T.MultiplyAdd(weight, z, z1);
            weight = weights[2 * Count + j];
            x2 = T.MultiplyAdd(weight, x, x2);
            y2 = T.MultiplyAdd(weight, y, y2);
            z2 = T.MultiplyAdd(weight, z, z2);
        }

        sums[0] = new(x0, y0, z0);
        sums[1] = new(x1, y1, z1);
        sums[2] = new(x2, y2, z2);
    }

    /// <summary>Writes the velocity at each node, from that at the start of the step.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void Velocities(
        in LaneVector<T> start,
        double length,
        ReadOnlySpan<LaneVector<T>> acceleration,
        Span<LaneVector<T>> velocities
    )
    {
        for (int first = 0; first < Count; first += 3)
        {
            Three(ToVelocity.AsSpan(first * Count, 3 * Count), acceleration, velocities.Slice(first, 3));
        }

        foreach (ref LaneVector<T> velocity in velocities)
        {
            velocity = start.Plus(length, velocity);
        }
    }
}
