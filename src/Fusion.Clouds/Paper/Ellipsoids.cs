namespace Fusion.Clouds;

/// <summary>
/// The two ellipsoids by which Binz and Healy judge an extent. Each is a matrix X such that every point s has (s −
/// c)ᵀX⁻¹(s − c) ≤ 1.
/// </summary>
internal static class Ellipsoids
{
    /// <summary>The sample covariance, grown until it holds the farthest point.</summary>
    public static (double[] Centre, Matrix Extent) ScaledCovariance(IReadOnlyList<double[]> points) =>
        Holding(points, Algebra.Moments(points));

    /// <summary>The smallest that holds them all, to a thousandth, by Khachiyan's algorithm.</summary>
    public static (double[] Centre, Matrix Extent) Loewner(IReadOnlyList<double[]> points)
    {
        var (mean, covariance) = Algebra.Moments(points);
        Matrix root = covariance.Cholesky();
        double[][] lifted = [.. points.Select(point => (double[])[.. root.SolveLower(Matrix.Sum(point, -1, mean)), 1])];
        int d = mean.Length;

        // The weighted second moments, which for whitened points begin as the identity.
        Matrix moments = Matrix.Identity(d + 1);
        for (int i = 0; i < 20_000; i++)
        {
            Matrix factor = moments.Cholesky();
            double[] farthest = lifted.MaxBy(q => factor.Length2(q))!;
            double most = factor.Length2(farthest),
                step = (most - d - 1) / ((d + 1) * (most - 1));
            if (!(most > 1.001 * (d + 1)))
            {
                break;
            }

            moments = ((1 - step) * moments).Add(step, Algebra.Outer(farthest));
        }

        double[] centre = moments.Column(d)[..d];
        return Holding(
            points,
            (Matrix.Sum(mean, 1, root * centre), root.Carry(moments.Block(0, 0, d, d).Add(-1, Algebra.Outer(centre))))
        );
    }

    public static double Frobenius(Matrix a, Matrix b) =>
        a.Plus(b, -1).Values is var gap ? Math.Sqrt(Matrix.Dot(gap, gap)) : 0;

    private static (double[], Matrix) Holding(IReadOnlyList<double[]> points, (double[] Centre, Matrix Extent) shape) =>
        shape.Extent.Cholesky() is var root
            ? (shape.Centre, points.Max(point => root.Length2(Matrix.Sum(point, -1, shape.Centre))) * shape.Extent)
            : shape;
}
