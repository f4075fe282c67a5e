namespace Fusion.Simulation;

/// <summary>
/// The two ellipsoids by which Binz and Healy judge an extent. Each is a centre c and a matrix X such that every point
/// s has (s − c)ᵀX⁻¹(s − c) ≤ 1.
/// </summary>
internal static class Ellipsoids
{
    /// <summary>Khachiyan's algorithm ends within a thousandth of the optimum, or after so many steps.</summary>
    private const double Tolerance = 1.001;
    private const int MostSteps = 20_000;

    /// <summary>The sample covariance, grown until it holds the farthest point.</summary>
    public static (double[] Centre, Matrix Extent) ScaledCovariance(IReadOnlyList<double[]> points)
    {
        var (mean, covariance) = Algebra.Moments(points);
        return ScaledToHold(points, mean, covariance);
    }

    /// <summary>The smallest that holds them all, by Khachiyan's algorithm.</summary>
    public static (double[] Centre, Matrix Extent) Loewner(IReadOnlyList<double[]> points)
    {
        var (mean, covariance) = Algebra.Moments(points);
        Matrix root = covariance.Cholesky();
        int d = mean.Length;

        // The points, whitened and with a 1 appended. Their weighted second moments then begin as the identity.
        double[][] lifted = [.. points.Select(point => (double[])[.. root.SolveLower(Matrix.Sum(point, -1, mean)), 1])];
        Matrix moments = Matrix.Identity(d + 1);
        for (int i = 0; i < MostSteps; i++)
        {
            Matrix factor = moments.Cholesky();
            double[] farthest = lifted.MaxBy(q => factor.Length2(q))!;
            double distance2 = factor.Length2(farthest);
            if (!(distance2 > Tolerance * (d + 1)))
            {
                break;
            }

            double step = (distance2 - d - 1) / ((d + 1) * (distance2 - 1));
            moments = ((1 - step) * moments).Add(step, Algebra.Outer(farthest));
        }

        double[] whitenedCentre = moments.Column(d)[..d];
        Matrix whitenedExtent = moments.Block(0, 0, d, d).Add(-1, Algebra.Outer(whitenedCentre));
        return ScaledToHold(points, Matrix.Sum(mean, 1, root * whitenedCentre), root.Transform(whitenedExtent));
    }

    /// <summary>‖a − b‖ in the Frobenius norm.</summary>
    public static double Frobenius(Matrix a, Matrix b)
    {
        Matrix difference = a.Plus(b, -1);
        return Math.Sqrt(Matrix.Dot(difference.Values, difference.Values));
    }

    private static (double[], Matrix) ScaledToHold(IReadOnlyList<double[]> points, double[] centre, Matrix extent)
    {
        Matrix root = extent.Cholesky();
        double farthest = points.Max(point => root.Length2(Matrix.Sum(point, -1, centre)));
        return (centre, farthest * extent);
    }
}
