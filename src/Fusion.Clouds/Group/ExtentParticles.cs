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
    /// <summary>The elements, and the entries in the lower triangle of a matrix of them.</summary>
    private const int Size = 6;
    private const int Entries = 21;

    /// <summary>The entries in the lower triangle of a 3 × 3 matrix in measurement space.</summary>
    private const int MeasuredEntries = 6;

    /// <summary>A log weight is cut off this far under the best, short of where its exponential underflows.</summary>
    private const double LeastLogWeight = -700;

    private static readonly ConcurrentDictionary<(int Count, double Freedom), ExtentParticles> Cache = [];

    /// <summary>
    /// For each entry of W, its value in each particle. The particles are repeated to fill the last lanes.
    /// </summary>
    private readonly double[][] _entries;
    private readonly int _count;

    private ExtentParticles(int count, double freedom)
    {
        var random = new Random(count);
        Matrix[] draws = [.. Enumerable.Range(0, count).Select(_ => Draw(freedom, random))];

        // Scaled to have exactly the right mean, or every update would push the extent the same way.
        Matrix mean = draws.Aggregate(new Matrix(Size, Size), (sum, draw) => sum.Add(1.0 / count, draw));
        Matrix whitening = Matrix.Identity(Size).DivideBy(mean.Cholesky());
        ImmutableArray<double>[] packed = [.. draws.Select(draw => Triangle.Pack(whitening.Transform(draw)))];
        int paddedCount = (count + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        _count = count;
        _entries = [.. Enumerable.Range(0, Entries).Select(InEveryParticle)];

        double[] InEveryParticle(int entry) =>
            [.. Enumerable.Range(0, paddedCount).Select(i => packed[i % count][entry])];
    }

    /// <summary>Weighs particles by what they predict of a scan.</summary>
    private interface IWeight
    {
        /// <param name="y">The lower triangle of H Xᵢ Hᵀ.</param>
        Vector<double> Log(ReadOnlySpan<Vector<double>> y);
    }

    /// <param name="freedom">ν, above 7. The variance is finite only above 9.</param>
    public static ExtentParticles Of(int count, double freedom) =>
        Cache.GetOrAdd((count, freedom), key => new(key.Count, key.Freedom));

    /// <summary>The mean under Wishart weights, ln wᵢ = −(m/2)(ln det Yᵢ + tr Yᵢ⁻¹Z) with Yᵢ = H Xᵢ Hᵀ + R.</summary>
    /// <param name="scatter">Z, the returns' sample covariance.</param>
    /// <param name="returns">m, the returns that Z counts for.</param>
    public Matrix Update(Matrix extent, Matrix jacobian, Matrix noise, Matrix scatter, double returns, Random random) =>
        Mean(
            extent,
            jacobian,
            new WishartWeight([.. Triangle.Pack(noise)], [.. Triangle.Pack(scatter)], returns),
            random
        );

    /// <summary>
    /// The mean under the paper's weights, wᵢ = 1 / ‖H Xᵢ Hᵀ − Z‖ in the Frobenius norm, which depend on the units.
    /// </summary>
    public Matrix UpdateAsPublished(Matrix extent, Matrix jacobian, Matrix observed, Random random) =>
        Mean(extent, jacobian, new FrobeniusWeight([.. Triangle.Pack(observed)]), random);

    /// <summary>An inverse-Wishart draw whose mean is the identity, by Bartlett's decomposition.</summary>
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

        return ((freedom - Size - 1) * Matrix.Identity(Size)).TimesInverse(a);
    }

    private Matrix Mean<TWeight>(Matrix extent, Matrix jacobian, TWeight weight, Random random)
        where TWeight : struct, IWeight
    {
        Matrix root = extent.Cholesky() * RandomRotation(random);
        double[] weights = LogWeights(jacobian * root, weight);
        var best = new Vector<double>(weights.Max());
        for (int i = 0; i < weights.Length; i += Vector<double>.Count)
        {
            Vector<double> relative = new Vector<double>(weights, i) - best;
            Vector.Exp(Vector.Max(relative, new(LeastLogWeight))).CopyTo(weights, i);
        }

        double total = weights.Sum();
        if (!double.IsFinite(total))
        {
            return extent;
        }

        Matrix meanW = Triangle.Unpack([.. _entries.Select(entry => Matrix.Dot(entry, weights) / total)]);
        return root.Transform(meanW);
    }

    /// <summary>The orthogonal factor of a matrix of normal draws.</summary>
    private static Matrix RandomRotation(Random random)
    {
        var normal = new Matrix(Size, Size, [.. Normal.Samples(random, 0, 1).Take(Size * Size)]);
        return Matrix.Identity(Size).DivideBy(Matrix.RootOfSum(normal)) * normal;
    }

    /// <param name="g">G = H C, so that a particle predicts the spread G W Gᵀ.</param>
    private double[] LogWeights<TWeight>(Matrix g, TWeight weight)
        where TWeight : struct, IWeight
    {
        double[] factors = Factors(g);
        double[] logWeights = new double[_entries[0].Length];
        Span<Vector<double>> predicted = stackalloc Vector<double>[MeasuredEntries];
        for (int i = 0; i < logWeights.Length; i += Vector<double>.Count)
        {
            predicted.Clear();
            for (int entry = 0; entry < Entries; entry++)
            {
                var w = new Vector<double>(_entries[entry], i);
                for (int k = 0; k < MeasuredEntries; k++)
                {
                    predicted[k] += factors[MeasuredEntries * entry + k] * w;
                }
            }

            weight.Log(predicted).CopyTo(logWeights, i);
        }

        // The repeats that fill the last lanes get no weight.
        logWeights.AsSpan(_count).Fill(-1e300);
        return logWeights;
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
            // Y = H X Hᵀ + R has the rows (a b d), (b c e) and (d e f).
            Vector<double> a = y[0] + new Vector<double>(R[0]);
            Vector<double> b = y[1] + new Vector<double>(R[1]);
            Vector<double> c = y[2] + new Vector<double>(R[2]);
            Vector<double> d = y[3] + new Vector<double>(R[3]);
            Vector<double> e = y[4] + new Vector<double>(R[4]);
            Vector<double> f = y[5] + new Vector<double>(R[5]);
            Vector<double> cofactorA = c * f - e * e;
            Vector<double> cofactorB = d * e - b * f;
            Vector<double> cofactorD = b * e - c * d;
            Vector<double> determinant = a * cofactorA + b * cofactorB + d * cofactorD;

            // tr(adj(Y) Z), which is tr(Y⁻¹Z) times the determinant.
            Vector<double> trace =
                Z[0] * cofactorA
                + Z[2] * (a * f - d * d)
                + Z[5] * (a * c - b * b)
                + 2 * (Z[1] * cofactorB + Z[3] * cofactorD + Z[4] * (b * d - a * e));
            return -0.5 * Returns * (Vector.Log(determinant) + trace / determinant);
        }
    }

    private readonly record struct FrobeniusWeight(double[] Z) : IWeight
    {
        public Vector<double> Log(ReadOnlySpan<Vector<double>> y)
        {
            Vector<double> sum = Vector<double>.Zero;
            for (int k = 0; k < MeasuredEntries; k++)
            {
                Vector<double> gap = y[k] - new Vector<double>(Z[k]);
                bool onDiagonal = k is 0 or 2 or 5;
                sum += (onDiagonal ? 1.0 : 2.0) * gap * gap;
            }

            return -0.5 * Vector.Log(sum);
        }
    }
}
