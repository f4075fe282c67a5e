namespace Fusion.Simulation;

/// <summary>
/// A random stream named by a seed and some labels (SplitMix64), so that no draw depends on threads or on what else is
/// simulated.
/// </summary>
internal sealed class RandomStream
{
    private ulong _state;

    public RandomStream(long seed, params ReadOnlySpan<string> labels)
    {
        _state = (ulong)seed;
        foreach (string label in labels)
        {
            foreach (char letter in label)
            {
                _state = Next() ^ letter;
            }

            _state = Next();
        }
    }

    /// <summary>From 0 up to, but not including, 1.</summary>
    public double Uniform() => (Next() >> 11) / (double)(1UL << 53);

    public double Uniform(double least, double most) => least + (most - least) * Uniform();

    /// <summary>Uniform within ± <paramref name="reach"/>.</summary>
    public double Within(double reach) => Uniform(-reach, reach);

    public bool Chance(double probability) => Uniform() < probability;

    public int Below(int count) => (int)(Uniform() * count);

    public double Normal() => Math.Sqrt(-2 * Math.Log(1 - Uniform())) * Math.Cos(Math.Tau * Uniform());

    /// <param name="spread">The sigma of the natural logarithm.</param>
    public double LogNormal(double median, double spread) => median * Math.Exp(spread * Normal());

    private ulong Next()
    {
        ulong z = _state += 0x9e3779b97f4a7c15;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return z ^ (z >> 31);
    }
}
