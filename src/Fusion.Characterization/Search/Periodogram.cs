using System.Numerics;

namespace Fusion.Characterization;

/// <summary>A stretch of a light curve with its slow trend taken out, and its Fourier power at any frequency.</summary>
internal sealed class Periodogram
{
    /// <summary>
    /// Frequencies are tried at a quarter of a peak's width apart, up to a number that bounds the cost.
    /// </summary>
    private const int Oversampling = 4,
        MostFrequencies = 200_000;

    /// <summary>A gap this near a whole number of usual gaps lies on an even grid.</summary>
    private const double EvenTolerance = 0.005;

    /// <summary>The sampling is even if this share of its gaps do.</summary>
    private const double EvenShare = 0.9;

    /// <param name="degree">Of the polynomial trend.</param>
    public Periodogram(IReadOnlyList<LightPoint> points, int degree)
    {
        Middle = points[points.Count / 2].Lighting.State.Epoch;
        Times = [.. points.Select(point => point.Lighting.State.Epoch - Middle)];
        Values = [.. points.Select(point => point.Reduced)];
        Span = Times[^1] - Times[0];

        // Gram–Schmidt on the powers of time.
        List<double[]> basis = [];
        for (int power = 0; power <= degree; power++)
        {
            double[] term = [.. Times.Select(time => Math.Pow(time / Math.Max(Span, 1e-9), power))];
            basis.ForEach(earlier => Matrix.AddScaled(term, -Matrix.Dot(term, earlier), earlier));
            double length = Math.Sqrt(Matrix.Dot(term, term));
            if (length > 1e-9)
            {
                basis.Add([.. term.Select(x => x / length)]);
                Matrix.AddScaled(Values, -Matrix.Dot(Values, basis[^1]), basis[^1]);
            }
        }

        Variance = Matrix.Dot(Values, Values) / Values.Length;
    }

    public Epoch Middle { get; }

    /// <summary>When the light left, in seconds from <see cref="Middle"/>.</summary>
    public double[] Times { get; }

    public double[] Values { get; }

    public double Span { get; }

    public double Variance { get; }

    /// <summary>
    /// The highest frequency to search: half the rate of an even sampling, and otherwise at least 1.25 Hz, since uneven
    /// times break the aliases.
    /// </summary>
    public double Highest()
    {
        double[] gaps = [.. Times.Zip(Times.Skip(1), (a, b) => b - a).Order()];
        double usual = Math.Max(gaps[gaps.Length / 2], 0.01);
        bool even =
            gaps.Count(gap => Math.Abs(gap - usual * Math.Round(gap / usual)) < EvenTolerance * usual)
            > EvenShare * gaps.Length;
        return even ? 0.5 / usual : Math.Max(1.25, 0.5 / usual);
    }

    /// <summary>The share of the variance in a sinusoid of this frequency.</summary>
    public double Power(double frequency)
    {
        Complex sum = 0;
        for (int i = 0; i < Times.Length; i++)
        {
            sum += Complex.FromPolarCoordinates(Values[i], Math.Tau * frequency * Times[i]);
        }

        return 2 * (sum.Real * sum.Real + sum.Imaginary * sum.Imaginary) / (Variance * Times.Length * Times.Length);
    }

    /// <summary>The frequencies of the highest peaks, highest first.</summary>
    public double[] Peaks(double lowest, int count)
    {
        double step = 1 / (Oversampling * Span);
        int size = Span > 0 && Variance > 0 ? (int)Math.Clamp((Highest() - lowest) / step, 0, MostFrequencies) : 0;
        double[] real = new double[size];
        double[] imaginary = new double[size];
        for (int i = 0; size > 0 && i < Times.Length; i++)
        {
            Complex wave = Complex.FromPolarCoordinates(Values[i], Math.Tau * lowest * Times[i]);
            Complex turn = Complex.FromPolarCoordinates(1, Math.Tau * step * Times[i]);
            for (int k = 0; k < size; k++, wave *= turn)
            {
                real[k] += wave.Real;
                imaginary[k] += wave.Imaginary;
            }
        }

        double[] power = [.. real.Zip(imaginary, (a, b) => a * a + b * b)];
        return
        [
            .. Enumerable
                .Range(1, Math.Max(0, size - 2))
                .Where(k => power[k] > power[k - 1] && power[k] >= power[k + 1])
                .OrderByDescending(k => power[k])
                .Take(count)
                .Select(k =>
                    lowest
                    + step * (k + 0.5 * (power[k - 1] - power[k + 1]) / (power[k - 1] - 2 * power[k] + power[k + 1]))
                ),
        ];
    }
}
