using System.Collections.Concurrent;
using System.Numerics;
using MathNet.Numerics.Distributions;

namespace Fusion.Clouds;

/// <summary>
/// The inverse-Wishart particle filter of an extent (Binz and Healy). A particle is C W Cᵀ, where CCᵀ is the extent so
/// far and W is inverse Wishart with the identity as its mean. That law is the same in any rotated axes, so the W are
/// drawn once, and each update turns C by a fresh random rotation.
/// They lie entry by entry, so that the particles are weighed side by side in SIMD lanes.
/// </summary>
internal sealed class ExtentParticles
{
    private const int Size = 6,
        Entries = 21;
    private static readonly ConcurrentDictionary<(int, double), ExtentParticles> Banks = [];

    private readonly double[][] _entries;
    private readonly int _count;

    private ExtentParticles(int count, double freedom)
    {
        var random = new Random(count);
        Matrix[] draws = [.. Enumerable.Range(0, count).Select(_ => Draw(freedom, random))];

        // Scaled to have exactly the right mean, or every update would push the extent the same way.
        Matrix fix = Matrix
            .Identity(Size)
            .DivideBy(draws.Aggregate(new Matrix(Size, Size), (sum, draw) => sum.Add(1.0 / count, draw)).Cholesky());
        ImmutableArray<double>[] packed = [.. draws.Select(draw => Triangle.Pack(fix.Carry(draw)))];
        int padded = (count + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        (_count, _entries) = (
            count,
            [
                .. Enumerable
                    .Range(0, Entries)
                    .Select(entry => Enumerable.Range(0, padded).Select(i => packed[i % count][entry]).ToArray()),
            ]
        );
    }

    /// <summary>Weighs particles by what they predict of a scan.</summary>
    private interface IWeight
    {
        /// <param name="y">The lower triangle of H Xᵢ Hᵀ.</param>
        Vector<double> Log(ReadOnlySpan<Vector<double>> y);
    }

    /// <param name="freedom">ν, above 7. The variance is finite only above 9.</param>
    public static ExtentParticles Of(int count, double freedom) =>
        Banks.GetOrAdd((count, freedom), key => new(key.Item1, key.Item2));

    /// <summary>The mean under Wishart weights, ln wᵢ = −(m/2)(ln det Yᵢ + tr Yᵢ⁻¹Z) with Yᵢ = H Xᵢ Hᵀ + R.</summary>
    /// <param name="scatter">Z, the returns' sample covariance.</param>
    /// <param name="returns">m, the returns that Z counts for.</param>
    public Matrix Update(Matrix extent, Matrix slope, Matrix noise, Matrix scatter, double returns, Random random) =>
        Mean(extent, slope, new WishartWeight([.. Triangle.Pack(noise)], [.. Triangle.Pack(scatter)], returns), random);

    /// <summary>
    /// The mean under the paper's weights, wᵢ = 1 / ‖H Xᵢ Hᵀ − Z‖ in the Frobenius norm, which depend on the units.
    /// </summary>
    public Matrix UpdateAsPublished(Matrix extent, Matrix slope, Matrix observed, Random random) =>
        Mean(extent, slope, new FrobeniusWeight([.. Triangle.Pack(observed)]), random);

    /// <summary>Bartlett's decomposition.</summary>
    private static Matrix Draw(double freedom, Random random)
    {
        var a = new Matrix(Size, Size);
        for (int i = 0; i < Size; i++)
        {
            a[i, i] = Math.Sqrt(Gamma.Sample(random, (freedom - i) / 2, 0.5));
            for (int j = 0; j < i; j++)
            {
                a[i, j] = Normal.Sample(random, 0, 1);
            }
        }

        return ((freedom - Size - 1) * Matrix.Identity(Size)).Over(a);
    }

    private Matrix Mean<TWeight>(Matrix extent, Matrix slope, TWeight weight, Random random)
        where TWeight : struct, IWeight
    {
        var normal = new Matrix(Size, Size, [.. Normal.Samples(random, 0, 1).Take(Size * Size)]);
        Matrix root = extent.Cholesky() * (Matrix.Identity(Size).DivideBy(Matrix.RootOfSum(normal)) * normal);
        double[] factors = Factors(slope * root),
            weights = new double[_entries[0].Length];
        Span<Vector<double>> y = stackalloc Vector<double>[6];
        for (int i = 0; i < weights.Length; i += Vector<double>.Count)
        {
            y.Clear();
            for (int entry = 0; entry < Entries; entry++)
            {
                var w = new Vector<double>(_entries[entry], i);
                for (int k = 0; k < 6; k++)
                {
                    y[k] += factors[6 * entry + k] * w;
                }
            }

            weight.Log(y).CopyTo(weights, i);
        }

        weights.AsSpan(_count).Fill(-1e300);
        var most = new Vector<double>(weights.Max());
        for (int i = 0; i < weights.Length; i += Vector<double>.Count)
        {
            Vector.Exp(Vector.Max(new Vector<double>(weights, i) - most, new(-700))).CopyTo(weights, i);
        }

        double total = weights.Sum();
        return double.IsFinite(total)
            ? root.Carry(Triangle.Unpack([.. _entries.Select(entry => Matrix.Dot(entry, weights) / total)]))
            : extent;
    }

    /// <summary>For each entry of W's lower triangle, what it adds to each of G W Gᵀ's.</summary>
    private static double[] Factors(Matrix g) =>
        [
            .. from i in Enumerable.Range(0, Size)
            from j in Enumerable.Range(0, i + 1)
            from a in Enumerable.Range(0, 3)
            from b in Enumerable.Range(0, a + 1)
            select g[a, i] * g[b, j] + (i == j ? 0 : g[a, j] * g[b, i]),
        ];

    private readonly record struct WishartWeight(double[] R, double[] Z, double Returns) : IWeight
    {
        public Vector<double> Log(ReadOnlySpan<Vector<double>> y)
        {
            Vector<double> a = y[0] + new Vector<double>(R[0]),
                b = y[1] + new Vector<double>(R[1]),
                c = y[2] + new Vector<double>(R[2]);
            Vector<double> d = y[3] + new Vector<double>(R[3]),
                e = y[4] + new Vector<double>(R[4]),
                f = y[5] + new Vector<double>(R[5]);
            Vector<double> first = c * f - e * e,
                second = d * e - b * f,
                third = b * e - c * d,
                determinant = a * first + b * second + d * third;
            Vector<double> trace =
                Z[0] * first
                + Z[2] * (a * f - d * d)
                + Z[5] * (a * c - b * b)
                + 2 * (Z[1] * second + Z[3] * third + Z[4] * (b * d - a * e));
            return -0.5 * Returns * (Vector.Log(determinant) + trace / determinant);
        }
    }

    private readonly record struct FrobeniusWeight(double[] Z) : IWeight
    {
        public Vector<double> Log(ReadOnlySpan<Vector<double>> y)
        {
            Vector<double> sum = Vector<double>.Zero;
            for (int k = 0; k < 6; k++)
            {
                Vector<double> gap = y[k] - new Vector<double>(Z[k]);
                sum += (k is 0 or 2 or 5 ? 1.0 : 2.0) * gap * gap;
            }

            return -0.5 * Vector.Log(sum);
        }
    }
}
