namespace Fusion.Estimation;

/// <summary>Small steps of algebra on covariances.</summary>
internal static class Algebra
{
    /// <summary>A S Aᵀ: the covariance S after the linear map A.</summary>
    public static Matrix Transform(this Matrix a, Matrix s) => a * s * a.Transpose();

    /// <summary>a + scale · b, as a new matrix.</summary>
    public static Matrix Plus(this Matrix a, Matrix b, double scale = 1) => (1.0 * a).Add(scale, b);

    /// <summary>A S⁻¹, given the Cholesky factor of S.</summary>
    public static Matrix TimesInverse(this Matrix a, Matrix root)
    {
        IEnumerable<double> rows = Enumerable
            .Range(0, a.Rows)
            .SelectMany(i => root.SolveLowerTransposed(root.SolveLower(a.Row(i))));
        return new(a.Rows, a.Columns, [.. rows]);
    }

    /// <summary>The squared Mahalanobis length of a vector, given the Cholesky factor of its covariance.</summary>
    public static double Length2(this Matrix root, ReadOnlySpan<double> x)
    {
        double[] whitened = root.SolveLower(x);
        return Matrix.Dot(whitened, whitened);
    }

    /// <summary>The outer product x xᵀ.</summary>
    public static Matrix Outer(params double[] x) => new Matrix(x.Length, 1, x).Gram();

    /// <summary>The matrix with its diagonal grown by a share of itself.</summary>
    public static Matrix Padded(this Matrix s, double share)
    {
        Matrix diagonal = Matrix.Diagonal([.. Enumerable.Range(0, s.Rows).Select(i => s[i, i])]);
        return s.Plus(diagonal, share);
    }

    /// <summary>The mean of some points, and their covariance about it with the divisor n.</summary>
    public static (double[] Mean, Matrix Covariance) Moments(IReadOnlyList<double[]> points)
    {
        double[] mean = [.. Enumerable.Range(0, points[0].Length).Select(i => points.Average(point => point[i]))];
        var covariance = new Matrix(mean.Length, mean.Length);
        foreach (double[] point in points)
        {
            double[] deviation = Matrix.Sum(point, -1, mean);
            covariance.Add(1.0 / points.Count, Outer(deviation));
        }

        return (mean, covariance);
    }

    /// <summary>The Jacobian of a function at x, by forward differences.</summary>
    public static Matrix Jacobian(Func<double[], double[]> function, double[] x, ReadOnlySpan<double> steps)
    {
        double[] value = function(x);
        var jacobian = new Matrix(value.Length, steps.Length);
        for (int j = 0; j < steps.Length; j++)
        {
            double[] perturbed = [.. x];
            perturbed[j] += steps[j];
            double[] perturbedValue = function(perturbed);
            for (int i = 0; i < value.Length; i++)
            {
                jacobian[i, j] = (perturbedValue[i] - value[i]) / steps[j];
            }
        }

        return jacobian;
    }
}
