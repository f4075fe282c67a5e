using System.Runtime.CompilerServices;
using static Fusion.Astrodynamics.Collocation;

namespace Fusion.Astrodynamics;

/// <summary>
/// The sunlit share of each node of a step. Where a step crosses the shadow's edge, a node's share is the illumination
/// averaged with that node's own interpolating polynomial as the weight. The quadrature is then as exact as if the step
/// had been cut at the edge, though each lane has an edge of its own.
/// </summary>
internal static class StepSunlight<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A slice whose <see cref="Shadow.Clearance"/> is under this at both ends gets no light.</summary>
    private const double Umbra = -1.01;

    /// <param name="sunlit">Gets the shares.</param>
    /// <returns>Whether any lane sees the Sun.</returns>
    [MethodImpl(Jit.Kernel)]
    public static bool Find(ReadOnlySpan<LaneVector<T>> positions, ReadOnlySpan<EarthSunMoon> skies, Span<T> sunlit)
    {
        Span<T> clearance = stackalloc T[Count];
        T least = double.MaxValue;
        T most = double.MinValue;
        for (int i = 0; i < Count; i++)
        {
            clearance[i] = Shadow.Clearance(positions[i], skies[i].Sun);
            least = T.Min(least, clearance[i]);
            most = T.Max(most, clearance[i]);
        }

        // The ends of the step lie a little beyond the outer nodes.
        T margin = T.MultiplyAdd(most - least, 0.05, 1.0);
        bool clear = T.AllBelow(margin, least);
        bool dark = T.AllBelow(most + margin, 0.0);
        sunlit.Fill(clear ? 1.0 : 0.0);
        T before = 0.0;
        for (int m = 0; m <= Slices && !clear && !dark; m++)
        {
            ReadOnlySpan<double> toEdge = ToSliceEdges.AsSpan(m * Count, Count);
            T edge = 0.0;
            for (int i = 0; i < Count; i++)
            {
                edge = T.MultiplyAdd(clearance[i], toEdge[i], edge);
            }

            if (m > 0 && !T.AllBelow(T.Max(before, edge), Umbra))
            {
                T share = Shadow.MeanShare(before, edge);
                ReadOnlySpan<double> fromSlice = FromSlices.AsSpan((m - 1) * Count, Count);
                for (int i = 0; i < Count; i++)
                {
                    sunlit[i] = T.MultiplyAdd(share, fromSlice[i], sunlit[i]);
                }
            }

            before = edge;
        }

        return !dark;
    }
}
