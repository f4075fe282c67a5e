namespace Fusion.Population;

/// <summary>
/// Sigma points with the skew of a gamma distribution, by the generalised unscented transform (Ebeigbe and others,
/// 2021): along each column of the covariance's root, one point lies u sigmas behind the mean and one v ahead, so that
/// skew = v − u and kurtosis = uv + skew².
/// </summary>
internal static class GammaPoints
{
    /// <summary>The skew of an exponential distribution. A count whose sigma is above its mean gets no more.</summary>
    private const double MostSkew = 2;

    /// <summary>The function's regression on the points, or null if one has no value.</summary>
    /// <param name="skewed">How many leading components are gamma distributed. The rest are Gaussian.</param>
    public static LinearModel? Linearize(IVectorFunction function, Gaussian about, int skewed)
    {
        int n = about.Size;
        double[] skews = new double[n];
        double[] behind = new double[n];
        List<double[]> points = [about.Mean];
        for (int j = 0; j < n; j++)
        {
            if (j < skewed)
            {
                // This column adds what the earlier ones left of the component's third moment, which for a gamma is
                // 2σ⁴/μ.
                double sigma = about.Sigma(j);
                double third = (about.Mean[j] > sigma ? 2 * sigma / about.Mean[j] : MostSkew) * sigma * sigma * sigma;
                for (int k = 0; k < j; k++)
                {
                    third -= skews[k] * about.Root[j, k] * about.Root[j, k] * about.Root[j, k];
                }

                skews[j] = Math.Clamp(third / Math.Pow(about.Root[j, j], 3), -MostSkew, MostSkew);
            }

            // A gamma's kurtosis is 3 + 1.5 skew².
            behind[j] = (Math.Sqrt(12 + 3 * skews[j] * skews[j]) - skews[j]) / 2;
            double[] column = about.Root.Column(j);
            points.AddRange(
                Matrix.Sum(about.Mean, behind[j] + skews[j], column),
                Matrix.Sum(about.Mean, -behind[j], column)
            );
        }

        if (function.Evaluate(points) is not { } values)
        {
            return null;
        }

        double[] mean = [.. values[0]];
        Matrix slope = new(mean.Length, n);
        Matrix spread = new(mean.Length, n);
        for (int j = 0; j < n; j++)
        {
            double u = behind[j];
            double v = u + skews[j];
            for (int i = 0; i < mean.Length; i++)
            {
                double ahead = values[2 * j + 1][i] - values[0][i];
                double back = values[2 * j + 2][i] - values[0][i];
                double bend = (ahead / v + back / u) / (u + v);
                slope[i, j] = (ahead - back) / (u + v);
                spread[i, j] = Math.Sqrt(u * v - 1) * bend;
                mean[i] += bend;
            }
        }

        return new(about.Mean, mean, slope.DivideBy(about.Root), spread);
    }
}
