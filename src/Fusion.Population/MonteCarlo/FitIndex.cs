using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Fusion.Population;

/// <summary>
/// The paper's equations 25 to 27: the rms difference between a histogram of unit area and each fitted density, at the
/// bins' centres. Lower is better.
/// </summary>
internal readonly record struct FitIndex(double Gaussian, double Gamma, double Rician)
{
    /// <summary>
    /// Null if all the samples are equal. There are √n bins, or fewer where whole counts could not fill them.
    /// </summary>
    public static FitIndex? Of(double[] samples)
    {
        double low = samples.Min();
        double range = samples.Max() - low;
        if (range == 0)
        {
            return null;
        }

        double[] heights = new double[(int)Math.Min(Math.Ceiling(Math.Sqrt(samples.Length)), range + 1)];
        double width = range / heights.Length;
        foreach (double sample in samples)
        {
            heights[Math.Min(heights.Length - 1, (int)((sample - low) / width))] += 1 / (width * samples.Length);
        }

        var fits = new FittedDensities(samples);
        return new(Rms(fits.Gaussian), Rms(fits.Gamma), Rms(fits.Rician));

        double Rms(Func<double, double> density) =>
            heights.Select((height, bin) => height - density(low + (bin + 0.5) * width)).RootMeanSquare();
    }

    /// <summary>The mean of those that exist, or null.</summary>
    public static FitIndex? Mean(IEnumerable<FitIndex?> indices) =>
        indices.OfType<FitIndex>().ToList() is { Count: > 0 } all
            ? new(
                all.Average(index => index.Gaussian),
                all.Average(index => index.Gamma),
                all.Average(index => index.Rician)
            )
            : null;
}

/// <summary>
/// Three densities fitted by their moments, since a gamma's likelihood cannot take a count of zero. The samples must
/// differ.
/// </summary>
internal sealed class FittedDensities
{
    private readonly double _mean;
    private readonly double _variance;
    private readonly double _offset;
    private readonly double _scatter;

    public FittedDensities(double[] samples)
    {
        _mean = samples.Mean();
        _variance = samples.PopulationVariance();

        // A Rician has ⟨x²⟩ = ν² + 2σ² and var x² = 4σ²(ν² + σ²). Samples too skewed for that get ν = 0.
        double square = samples.Average(x => x * x);
        double offset2 = Math.Sqrt(Math.Max(0, square * square - samples.Select(x => x * x).PopulationVariance()));
        _offset = Math.Sqrt(offset2);
        _scatter = (square - offset2) / 2;
    }

    public double Gaussian(double x) => Normal.PDF(_mean, Math.Sqrt(_variance), x);

    public double Gamma(double x) =>
        Math.Exp(MathNet.Numerics.Distributions.Gamma.PDFLn(_mean * _mean / _variance, _mean / _variance, x));

    public double Rician(double x)
    {
        double z = x * _offset / _scatter;
        double scaledBessel =
            z < 500 ? SpecialFunctions.BesselI0(z) * Math.Exp(-z) : (1 + 1 / (8 * z)) / Math.Sqrt(Math.Tau * z);
        return x / _scatter * Math.Exp(-(x - _offset) * (x - _offset) / (2 * _scatter)) * scaledBessel;
    }
}
