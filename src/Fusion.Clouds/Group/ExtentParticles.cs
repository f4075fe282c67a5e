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

    /// <summary>The most members that one stage's evidence counts for, so that enough particles keep weight.</summary>
    private const double MostStageMembers = 30;

    /// <summary>Enough stages to change a variance a million times over.</summary>
    private const int MostStages = 200;

    /// <summary>This share of the diagonal keeps a flat extent positive definite against rounding.</summary>
    private const double RoundingShare = 1e-6;

    /// <summary>A log weight is cut off this far under the best, short of where its exponential underflows.</summary>
    private const double LeastLogWeight = -700;

    private static readonly ConcurrentDictionary<(int Count, double Freedom), ExtentParticles> Cache = [];

    /// <summary>
    /// For each entry of W, its value in each particle. The particles are repeated to fill the last lanes.
    /// </summary>
    private readonly double[][] _entries;

    /// <summary>Likewise the entries of W⁻¹, and then ln det W.</summary>
    private readonly double[][] _inverses;
    private readonly int _count;

    /// <summary>ν − 7: the members that the particles' prior counts for.</summary>
    private readonly double _priorMembers;

    private ExtentParticles(int count, double freedom)
    {
        var random = new Random(count);
        Matrix[] draws = [.. Enumerable.Range(0, count).Select(_ => Draw(freedom, random))];

        // Scaled to have exactly the right mean, or every update would push the extent the same way.
        Matrix mean = draws.Aggregate(new Matrix(Size, Size), (sum, draw) => sum.Add(1.0 / count, draw));
        Matrix whitening = Matrix.Identity(Size).DivideBy(mean.Cholesky());
        Matrix[] particles = [.. draws.Select(draw => whitening.Transform(draw))];
        int paddedCount = (count + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        _count = count;
        _priorMembers = freedom - Size - 1;
        _entries = ByEntry([.. particles.Select(Triangle.Pack)]);
        _inverses = ByEntry([.. particles.Select(particle => InverseAndLogDeterminant(particle.Cholesky()))]);

        double[][] ByEntry(ImmutableArray<double>[] packed) =>
            [
                .. packed[0]
                    .Select(
                        (_, entry) => Enumerable.Range(0, paddedCount).Select(i => packed[i % count][entry]).ToArray()
                    ),
            ];

        static ImmutableArray<double> InverseAndLogDeterminant(Matrix root) =>
            Triangle.Pack(Matrix.Identity(Size).TimesInverse(root)).Add(2 * root.LogDiagonal(Size));
    }

    /// <param name="freedom">ν, above 7. The variance is finite only above 9.</param>
    public static ExtentParticles Of(int count, double freedom) =>
        Cache.GetOrAdd((count, freedom), key => new(key.Count, key.Freedom));

    /// <summary>
    /// The mean under Wishart weights, ln wᵢ = −(m/2)(ln det Xᵢ + tr Xᵢ⁻¹S). Strong or surprising evidence would leave
    /// one particle all the weight. So it is taken in stages, each with its own m and fresh particles about the last
    /// mean: the progressive correction of Musso, Oudjane and Le Gland (2001).
    /// </summary>
    /// <param name="scatter">S, the members' covariance as the evidence has it.</param>
    /// <param name="share">The evidence's share of all that is then known, under 1.</param>
    public Matrix Update(Matrix extent, Matrix scatter, double share, Random random)
    {
        scatter = scatter.Padded(RoundingShare);
        extent = extent.Padded(RoundingShare);
        double toKeep = 1 - share;
        for (int stage = 0; stage < MostStages; stage++)
        {
            Matrix root = extent.Cholesky();
            Matrix rotation = RandomRotation(random);
            Matrix whitened = (rotation.Transpose() * Matrix.Identity(Size).DivideBy(root)).Transform(scatter);

            // With so many members the log weights have a sigma of about 1.
            double[] surprise = whitened.Plus(Matrix.Identity(Size), -1).Values;
            double bearable = Math.Min(MostStageMembers, Math.Sqrt(2 * _priorMembers / Matrix.Dot(surprise, surprise)));
            double remaining = _priorMembers * (1 / toKeep - 1);
            double members = Math.Min(bearable, remaining);
            extent = Mean(root * rotation, WishartLogWeights(whitened, members)) ?? extent;
            toKeep *= 1 + members / _priorMembers;
            if (!(remaining > bearable))
            {
                break;
            }
        }

        return extent;
    }

    /// <summary>
    /// The mean under the paper's weights, wᵢ = 1 / ‖H Xᵢ Hᵀ − Z‖ in the Frobenius norm, which depend on the units.
    /// </summary>
    public Matrix UpdateAsPublished(Matrix extent, Matrix jacobian, Matrix observed, Random random)
    {
        Matrix root = extent.Cholesky() * RandomRotation(random);
        return Mean(root, FrobeniusLogWeights(jacobian * root, Triangle.Pack(observed))) ?? extent;
    }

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

    /// <summary>The weighted mean of the particles C W Cᵀ, or null if the weights are not numbers.</summary>
    /// <param name="weights">Their logarithms, which are overwritten.</param>
    private Matrix? Mean(Matrix root, double[] weights)
    {
        // The repeats that fill the last lanes get no weight.
        weights.AsSpan(_count).Fill(-1e300);
        var best = new Vector<double>(weights.Max());
        for (int i = 0; i < weights.Length; i += Vector<double>.Count)
        {
            Vector<double> relative = new Vector<double>(weights, i) - best;
            Vector.Exp(Vector.Max(relative, new(LeastLogWeight))).CopyTo(weights, i);
        }

        double total = weights.Sum();
        if (!double.IsFinite(total))
        {
            return null;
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
    private double[] FrobeniusLogWeights(Matrix g, ImmutableArray<double> observed)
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

            Vector<double> sum = Vector<double>.Zero;
            for (int k = 0; k < MeasuredEntries; k++)
            {
                Vector<double> gap = predicted[k] - new Vector<double>(observed[k]);
                bool onDiagonal = k is 0 or 2 or 5;
                sum += (onDiagonal ? 1.0 : 2.0) * gap * gap;
            }

            (-0.5 * Vector.Log(sum)).CopyTo(logWeights, i);
        }

        return logWeights;
    }

    /// <param name="scatter">In the axes in which the particles are the W.</param>
    private double[] WishartLogWeights(Matrix scatter, double members)
    {
        double[] logWeights = new double[_entries[0].Length];
        Matrix.AddScaled(logWeights, -members / 2, _inverses[Entries]);
        for (int i = 0, entry = 0; i < Size; i++)
        {
            for (int j = 0; j <= i; j++, entry++)
            {
                Matrix.AddScaled(logWeights, -members / 2 * (i == j ? 1 : 2) * scatter[i, j], _inverses[entry]);
            }
        }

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
}
