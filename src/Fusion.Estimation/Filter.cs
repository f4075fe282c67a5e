namespace Fusion.Estimation;

/// <summary>
/// A kind of Kalman filter. The kinds differ only in how they make a function linear; prediction, update and smoothing
/// are then the same square-root algebra (García-Fernández and others, IEEE Trans. Signal Processing 63(20), 2015).
/// </summary>
public abstract class Filter
{
    /// <summary>
    /// The square-root UKF: regression on the points of the scaled unscented transform, with α²n = 3, β = 2 and κ = 0.
    /// </summary>
    public static Filter Unscented { get; } = new UnscentedFilter();

    /// <summary>The EKF: the tangent at the mean, by central differences.</summary>
    public static Filter Extended { get; } = new ExtendedFilter();

    /// <summary>
    /// The function near a distribution, or null if it has no value there. The slope has a column for every component,
    /// read or not.
    /// </summary>
    public virtual LinearModel? Linearize(IVectorFunction function, Gaussian about)
    {
        int curved = function.Curved;
        Matrix offsets = Offsets(function, about);
        double[] centre = about.Mean;
        ReadOnlySpan<double> steps = function.Steps;
        List<double[]> points = new(1 + curved + steps.Length) { centre };
        for (int j = 0; j < curved; j++)
        {
            double[] offset = offsets.Column(j);
            points.Add(Matrix.Sum(centre, 1, offset));
            points.Add(Matrix.Sum(centre, -1, offset));
        }

        for (int j = curved; j < steps.Length; j++)
        {
            if (steps[j] != 0)
            {
                points.Add([.. centre]);
                points[^1][j] += steps[j];
            }
        }

        if (function.Evaluate(points) is not { } values)
        {
            return null;
        }

        // Everything is an offset from the central value, so angles need no more care than one wrapped difference.
        double[] value = [.. values[0]];
        Matrix firstDifferences = new(value.Length, curved);
        Matrix secondDifferences = new(value.Length, curved);
        Matrix slope = new(value.Length, about.Size);
        for (int i = 0; i < value.Length; i++)
        {
            for (int j = 0; j < curved; j++)
            {
                double ahead = function.Difference(i, values[2 * j + 1][i], value[i]);
                double behind = function.Difference(i, values[2 * j + 2][i], value[i]);
                firstDifferences[i, j] = (ahead - behind) / 2;
                secondDifferences[i, j] = (ahead + behind) / 2;
            }

            for (int j = curved, point = 2 * curved + 1; j < steps.Length; j++)
            {
                slope[i, j] = steps[j] == 0 ? 0 : function.Difference(i, values[point++][i], value[i]) / steps[j];
            }
        }

        return new(
            centre,
            value,
            slope.Place(0, 0, firstDifferences.DivideBy(offsets)),
            Curvature(secondDifferences, value)
        );
    }

    /// <summary>A lower-triangular matrix whose columns lead from the centre to the points.</summary>
    private protected abstract Matrix Offsets(IVectorFunction function, Gaussian about);

    /// <summary>Moves the value by the curvature's mean, and returns the root of its covariance.</summary>
    private protected abstract Matrix Curvature(Matrix secondDifferences, double[] value);

    private sealed class ExtendedFilter : Filter
    {
        private protected override Matrix Offsets(IVectorFunction function, Gaussian about) =>
            Matrix.Diagonal(function.Steps[..function.Curved]);

        private protected override Matrix Curvature(Matrix secondDifferences, double[] value) => new(value.Length, 0);
    }

    private sealed class UnscentedFilter : Filter
    {
        /// <summary>A stray sigma point with no value leaves the tangent as the best there is.</summary>
        public override LinearModel? Linearize(IVectorFunction function, Gaussian about) =>
            base.Linearize(function, about) ?? Extended.Linearize(function, about);

        private protected override Matrix Offsets(IVectorFunction function, Gaussian about) =>
            Math.Sqrt(3) * about.Root.Block(0, 0, function.Curved, function.Curved);

        /// <summary>
        /// Taken about the central point, the transform's covariance has only positive weights, so no downdate can
        /// fail.
        /// </summary>
        private protected override Matrix Curvature(Matrix secondDifferences, double[] value)
        {
            int n = secondDifferences.Columns;
            Matrix spread = new Matrix(value.Length, n + 1).Place(0, 0, Math.Sqrt(1.0 / 3) * secondDifferences);
            for (int i = 0; i < value.Length; i++)
            {
                double shift = 0;
                foreach (double bend in secondDifferences.Row(i))
                {
                    shift += bend / 3;
                }

                value[i] += shift;
                spread[i, n] = Math.Sqrt(Math.Max(0, 2 - 3.0 / n)) * shift;
            }

            return spread;
        }
    }
}
