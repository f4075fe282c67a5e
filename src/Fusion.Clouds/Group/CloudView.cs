namespace Fusion.Clouds;

/// <summary>How much of a cloud a station has in view at one instant, by draws from its extent.</summary>
/// <param name="Share">Of the members.</param>
/// <param name="VarianceShare">Of the variance, which the far members hold.</param>
/// <param name="Hidden">The moments of the part that is out of view, for a cloud of one member.</param>
internal sealed record CloudView(double Share, double VarianceShare, MomentSum Hidden)
{
    /// <summary>Standard normal draws, scaled to have exactly the identity as their covariance.</summary>
    private static readonly double[][] Draws = Whitened(CloudShape.UnitPoints);

    public static CloudView Of(CloudShape shape, ScaleMixture mixture, in Site site, Coverage coverage)
    {
        Matrix root = shape.Extent.Cholesky();
        var hidden = new MomentSum();
        double share = 0;
        double variances = 0;
        double varianceInView = 0;
        foreach (double[] draw in Draws)
        {
            double[] direction = root * draw;
            foreach (var (part, variance) in mixture.Parts)
            {
                double[] offset = Matrix.Sum(new double[MomentSum.Size], Math.Sqrt(variance), direction);
                double[] elements = Matrix.Sum(shape.Centroid.Mean, 1, offset);
                double weight = part / Draws.Length;
                if (!CloudShape.StaysInOrbit(elements))
                {
                    continue;
                }

                double own = weight * variance * Matrix.Dot(draw, draw);
                variances += own;
                if (coverage.Holds(site, shape.Chart.ToState(elements, shape.Epoch).Position))
                {
                    share += weight;
                    varianceInView += own;
                }
                else
                {
                    hidden.Add(weight, offset);
                }
            }
        }

        return new(share, varianceInView / variances, hidden);
    }

    private static double[][] Whitened(double[][] points)
    {
        Matrix root = Algebra.Moments(points).Covariance.Cholesky();
        return Array.ConvertAll(points, point => root.SolveLower(point));
    }
}
