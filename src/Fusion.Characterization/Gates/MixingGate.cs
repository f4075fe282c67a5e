namespace Fusion.Characterization;

/// <summary>
/// The forward recursion of a hidden Markov model in two layers, so that its weights are probabilities. Between
/// observations the expert within a bank may change, more rarely the attitude, and more rarely still anything. A cloud
/// may come or go.
/// </summary>
internal sealed class MixingGate : Gate
{
    /// <summary>The chances, at each magnitude, that the attitude changes and that the body itself does.</summary>
    private const double AttitudeChange = 0.002,
        AnyChange = 1e-6;

    /// <summary>The density of an outlier, per magnitude.</summary>
    private const double Outlier = 1e-5;

    /// <summary>
    /// The first point that the gate gives a density under <see cref="Surprise"/> is taken for a glint with this
    /// density, which no single point can outweigh.
    /// </summary>
    private const double Glint = 0.1,
        Surprise = 0.02;

    /// <summary>A cloud dims a point by anything up to <see cref="CloudDepth"/> magnitudes.</summary>
    private const double CloudComes = 0.002,
        CloudStays = 0.75,
        CloudDepth = 4;

    /// <summary>A log-likelihood under this is nothing beside that of an outlier.</summary>
    private const double NegligibleLog = -40;

    /// <summary>The weights, each expert's probability of cloud, and whether the last point was a surprise.</summary>
    private readonly double[] _memory;
    private readonly double[] _priors;
    private readonly double[] _shares;
    private readonly double[] _densities;
    private readonly int[] _families;
    private readonly int _count;
    private readonly int _familyCount;
    private readonly double _expertChange;
    private double[] _sums = [];

    /// <param name="expertChange">Only for experts that have no moments to flow with the weight.</param>
    public MixingGate(ImmutableArray<GateInput> seats, double expertChange)
        : base(seats)
    {
        _expertChange = expertChange;
        double total = seats.Sum(seat => seat.Prior);
        _priors = [.. seats.Select(seat => seat.Prior / total)];
        _shares = [.. seats.Select(seat => seat.Share)];
        _families = [.. seats.Select(seat => seat.Family)];
        _count = seats.Length;
        _familyCount = _families.Max() + 1;
        _densities = new double[seats.Length];
        _memory = [.. _priors, .. new double[seats.Length], 1];
    }

    public override ReadOnlySpan<double> Weights => _memory.AsSpan(0, _count);

    internal override Span<double> Memory => _memory;

    public override void Mix(Span<double> moments = default, ReadOnlySpan<double> fresh = default)
    {
        int width = fresh.Length;
        int stride = width + 2;
        _sums = _sums.Length == stride * _familyCount ? _sums : new double[stride * _familyCount];
        Array.Clear(_sums);
        Span<double> weights = _memory.AsSpan(0, _count);
        Span<double> clouds = _memory.AsSpan(_count, _count);
        for (int i = 0; i < _count; i++)
        {
            Span<double> sums = _sums.AsSpan(stride * _families[i], stride);
            sums[width] += weights[i];
            sums[width + 1] += weights[i] * clouds[i];
            for (int k = 0; k < width; k++)
            {
                sums[k] += weights[i] * moments[width * i + k];
            }
        }

        for (int i = 0; i < _count; i++)
        {
            ReadOnlySpan<double> sums = _sums.AsSpan(stride * _families[i], stride);
            double kept = (1 - AttitudeChange - AnyChange) * weights[i];
            double turned = AttitudeChange * _shares[i];
            double born = AnyChange * _priors[i];
            weights[i] = kept + turned * sums[width] + born;
            double scale = 1 / weights[i];
            clouds[i] = CloudComes + (CloudStays - CloudComes) * (kept * clouds[i] + turned * sums[width + 1]) * scale;
            for (int k = 0; k < width; k++)
            {
                moments[width * i + k] = (kept * moments[width * i + k] + turned * sums[k] + born * fresh[k]) * scale;
            }
        }

        if (_expertChange > 0)
        {
            Layers.MixWithinBanks(weights, _priors, _expertChange);
        }
    }

    public override void Weigh(ReadOnlySpan<double> logs, ReadOnlySpan<double> residuals, Span<double> trust)
    {
        Span<double> weights = _memory.AsSpan(0, _count);
        Span<double> clouds = _memory.AsSpan(_count, _count);
        double expected = 0;
        for (int i = 0; i < _count; i++)
        {
            _densities[i] = logs[i] > NegligibleLog ? Math.Exp(logs[i]) : 0;

            // An expert counts toward what was expected only as far as it leads, or the flow of Mix alone would make
            // any point look expected.
            expected += weights[i] > AttitudeChange ? weights[i] * _densities[i] : 0;
        }

        double outlier = expected < Surprise && _memory[^1] == 0 ? Glint : Outlier;
        _memory[^1] = expected < Surprise ? 1 : 0;
        for (int i = 0; i < _count; i++)
        {
            bool dimmed = !residuals.IsEmpty && residuals[i] is > 0 and < CloudDepth;
            double clear = (1 - clouds[i]) * _densities[i];
            double clouded = dimmed ? clouds[i] / CloudDepth : 0;
            double all = clear + clouded + outlier;
            trust[i] = clear / all;
            clouds[i] = (clouded + (dimmed && outlier == Glint ? outlier / 2 : 0)) / all;
            _densities[i] = all;
        }

        Layers.Update(weights, _densities);
    }
}
