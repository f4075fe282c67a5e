namespace Fusion.Clouds;

/// <summary>Small steps of algebra on covariances.</summary>
internal static class Algebra
{
    /// <summary>A S Aᵀ.</summary>
    public static Matrix Carry(this Matrix a, Matrix s) => a * s * a.Transpose();

    /// <summary>a + scale · b, as a new matrix.</summary>
    public static Matrix Plus(this Matrix a, Matrix b, double scale = 1) => (1.0 * a).Add(scale, b);

    /// <summary>A S⁻¹, given the root of S.</summary>
    public static Matrix Over(this Matrix a, Matrix root) =>
        new(
            a.Rows,
            a.Columns,
            [.. Enumerable.Range(0, a.Rows).SelectMany(i => root.SolveLowerTransposed(root.SolveLower(a.Row(i))))]
        );

    /// <summary>The squared Mahalanobis length of a vector, given the root of its covariance.</summary>
    public static double Length2(this Matrix root, ReadOnlySpan<double> x) =>
        root.SolveLower(x) is var white ? Matrix.Dot(white, white) : 0;

    public static Matrix Outer(params double[] x) => new Matrix(x.Length, 1, x).Gram();

    /// <summary>The matrix with its diagonal grown by a share of itself.</summary>
    public static Matrix Padded(this Matrix s, double share) =>
        s.Plus(Matrix.Diagonal([.. Enumerable.Range(0, s.Rows).Select(i => s[i, i])]), share);

    /// <summary>The mean of some points, and their covariance about it with the divisor n.</summary>
    public static (double[] Mean, Matrix Covariance) Moments(IReadOnlyList<double[]> points)
    {
        double[] mean = [.. Enumerable.Range(0, points[0].Length).Select(i => points.Average(point => point[i]))];
        return (
            mean,
            points.Aggregate(new Matrix(mean.Length, mean.Length), (sum, point) =>
                sum.Add(1.0 / points.Count, Outer(Matrix.Sum(point, -1, mean)))
            )
        );
    }

    internal static double[] Values(this Vector3d v) => [v.X, v.Y, v.Z];

    /// <summary>The slope of a function, by forward differences.</summary>
    internal static Matrix Slope(Func<double[], double[]> function, double[] x, ReadOnlySpan<double> steps)
    {
        double[] value = function(x);
        var slope = new Matrix(value.Length, steps.Length);
        for (int j = 0; j < steps.Length; j++)
        {
            double[] moved = [.. x];
            moved[j] += steps[j];
            double[] there = function(moved);
            for (int i = 0; i < value.Length; i++)
            {
                slope[i, j] = (there[i] - value[i]) / steps[j];
            }
        }

        return slope;
    }
}
