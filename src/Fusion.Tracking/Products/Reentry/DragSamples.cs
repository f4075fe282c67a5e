using MathNet.Numerics.Distributions;

namespace Fusion.Tracking;

/// <summary>
/// Samples of how drag may depart from the forecast: an error of the coefficient, and Gauss–Markov histories of the
/// solar flux, of storms and of attitude. Every object gets the same draws, as it flies through the same weather.
/// </summary>
internal static class DragSamples
{
    public const int Count = 400;

    /// <summary>Each sample is followed through this many steps, which grow with the time ahead.</summary>
    private const int Steps = 68;

    private const double FirstStep = 600;
    private const double StepGrowth = 1.2;

    /// <summary>
    /// Sigmas of the logarithm of F10.7, with their time constants in days: the Sun's rotation, and the solar cycle.
    /// </summary>
    private static readonly (double Sigma, double Days)[] FluxTerms = [(0.08, 8), (0.15, 300)];

    /// <summary>
    /// The same for drag itself: geomagnetic activity, and what the model misses of density and attitude.
    /// </summary>
    private static readonly (double Sigma, double Days)[] DragTerms = [(0.15, 1), (0.12, 20)];

    private static readonly double[] Times =
    [
        .. Enumerable.Range(1, Steps).Select(i => FirstStep * (Math.Pow(StepGrowth, i) - 1) / (StepGrowth - 1)),
    ];

    private static readonly Sample[] Samples = Draw();

    /// <summary>Each sample's time to re-entry, in seconds, in order.</summary>
    /// <param name="lifetime">Under a steady factor on drag, given as its logarithm.</param>
    /// <param name="coefficientSigma">Of the logarithm of Cd·A/m.</param>
    /// <param name="fluxExponent">The power of F10.7 with which the density at the object's height goes.</param>
    /// <param name="calibrated">
    /// The coefficient was fitted to the present drag, and so holds the present errors.
    /// </param>
    public static double[] Lifetimes(
        Func<double, double> lifetime,
        double coefficientSigma,
        double fluxExponent,
        bool calibrated
    )
    {
        return [.. Samples.Select(Of).Order()];

        // An object has fallen once it has outlived the lifetime that the mean of its drag so far would give it.
        double Of(Sample sample)
        {
            double present = calibrated ? fluxExponent * sample.Flux[0] + sample.Drag[0] : 0;
            double integral = 0;
            double left = 0;
            double before = 0;
            for (int i = 0; i < Steps; i++)
            {
                double log = coefficientSigma * sample.Coefficient + fluxExponent * sample.Flux[i] + sample.Drag[i];
                integral += Math.Exp(log - present) * (Times[i] - before);
                left = lifetime(Math.Log(integral / Times[i]));
                if (left <= Times[i])
                {
                    break;
                }

                before = Times[i];
            }

            return Math.Max(left, before);
        }
    }

    /// <summary>In opposite pairs, so that the median is not moved by the luck of the draw.</summary>
    private static Sample[] Draw()
    {
        var normal = new Normal(new Random(1));
        List<Sample> samples = [];
        while (samples.Count < Count)
        {
            var sample = new Sample(normal.Sample(), History(FluxTerms), History(DragTerms));
            samples.Add(sample);
            samples.Add(new(-sample.Coefficient, [.. sample.Flux.Select(x => -x)], [.. sample.Drag.Select(x => -x)]));
        }

        return [.. samples];

        double[] History((double Sigma, double Days)[] terms)
        {
            double[] history = new double[Steps];
            foreach (var (sigma, days) in terms)
            {
                double value = sigma * normal.Sample();
                history[0] += value;
                for (int i = 1; i < Steps; i++)
                {
                    double steps = (Times[i] - Times[i - 1]) / (days * Constants.Day);
                    double memory = Math.Exp(-steps);
                    value = memory * value + Math.Sqrt(1 - memory * memory) * sigma * normal.Sample();

                    // A step of many time constants averages the term down.
                    history[i] += value / Math.Sqrt(Math.Max(1, steps / 2));
                }
            }

            return history;
        }
    }

    /// <param name="Coefficient">A standard normal draw.</param>
    private sealed record Sample(double Coefficient, double[] Flux, double[] Drag);
}
