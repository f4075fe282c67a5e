using System.Runtime.Intrinsics;
using MathNet.Numerics.Integration;

namespace Fusion.Astrodynamics;

/// <summary>
/// Gauss–Legendre collocation for r″ = a over a step of unit length: the weights that turn the accelerations at the
/// nodes into position and velocity anywhere in the step. Matrices are stored row by row, with a column for each node.
/// </summary>
internal static class Collocation
{
    /// <summary>The number of nodes. The order at the end of a step is twice this.</summary>
    public const int Count = 12;

    /// <summary>The number of equal slices in which a step is searched for the shadow's edge.</summary>
    public const int Slices = 32;

    public static readonly double[] Nodes;
    public static readonly double[] Weights;
    public static readonly double[] ToPosition;
    public static readonly double[] ToVelocity;
    public static readonly double[] EndPosition;
    public static readonly double[] HighestTerms;
    public static readonly double[] ToSliceEdges;
    public static readonly double[] FromSlices;

    /// <summary>Row k gives the coefficient of the k-th Legendre polynomial.</summary>
    private static readonly double[] ToLegendre;

    static Collocation()
    {
        var rule = new GaussLegendreRule(0, 1, Count);
        Nodes = rule.Abscissas;
        Weights = rule.Weights;
        Array.Sort(Nodes, Weights);
        ToLegendre = new double[Count * Count];
        ToPosition = new double[Count * Count];
        ToVelocity = new double[Count * Count];
        Span<double> legendre = stackalloc double[Count];
        Span<double> scratch = stackalloc double[Count];
        for (int j = 0; j < Count; j++)
        {
            Legendre(Nodes[j], legendre);
            for (int k = 0; k < Count; k++)
            {
                ToLegendre[k * Count + j] = (2 * k + 1) * Weights[j] * legendre[k];
            }
        }

        for (int i = 0; i < Count; i++)
        {
            At(Nodes[i], ToPosition.AsSpan(i * Count, Count), ToVelocity.AsSpan(i * Count, Count));
        }

        EndPosition = [.. Weights.Select((weight, j) => weight * (1 - Nodes[j]))];
        HighestTerms = ToLegendre[^(2 * Count)..];
        ToSliceEdges = new double[(Slices + 1) * Count];
        FromSlices = new double[Slices * Count];
        double[] before = new double[Count];
        double[] after = new double[Count];
        for (int m = 0; m <= Slices; m++)
        {
            Legendre((double)m / Slices, legendre);
            ByNode(legendre, ToSliceEdges.AsSpan(m * Count, Count));
            At((double)m / Slices, scratch, after);
            for (int j = 0; m > 0 && j < Count; j++)
            {
                FromSlices[(m - 1) * Count + j] = (after[j] - before[j]) / Weights[j];
            }

            (before, after) = (after, before);
        }
    }

    /// <summary>
    /// The weights of the double and the single integral from the step's start to <paramref name="share"/> of the way
    /// through.
    /// </summary>
    public static void At(double share, Span<double> position, Span<double> velocity)
    {
        Span<double> legendre = stackalloc double[Count + 2];
        Span<double> once = stackalloc double[Count + 1];
        Span<double> twice = stackalloc double[Count];
        Legendre(share, legendre);
        once[0] = share;
        twice[0] = share * share / 2;
        for (int k = 1; k <= Count; k++)
        {
            once[k] = (legendre[k + 1] - legendre[k - 1]) / (4 * k + 2);
        }

        for (int k = 1; k < Count; k++)
        {
            twice[k] = (once[k + 1] - once[k - 1]) / (4 * k + 2);
        }

        ByNode(twice, position);
        ByNode(once, velocity);
    }

    private static void ByNode(ReadOnlySpan<double> byDegree, Span<double> weights)
    {
        for (int j = 0; j < Count; j += Vector256<double>.Count)
        {
            Vector256<double> sum = Vector256<double>.Zero;
            for (int k = 0; k < Count; k++)
            {
                sum += byDegree[k] * Vector256.Create(ToLegendre, k * Count + j);
            }

            sum.CopyTo(weights[j..]);
        }
    }

    private static void Legendre(double share, Span<double> values)
    {
        double x = 2 * share - 1;
        values[0] = 1;
        values[1] = x;
        for (int k = 2; k < values.Length; k++)
        {
            values[k] = ((2 * k - 1) * x * values[k - 1] - (k - 1) * values[k - 2]) / k;
        }
    }
}
