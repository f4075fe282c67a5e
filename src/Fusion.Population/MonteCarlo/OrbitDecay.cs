using System.Runtime.CompilerServices;

namespace Fusion.Population;

/// <summary>
/// Drag averaged over an orbit, in an atmosphere that is at rest and depends on height alone (King-Hele, Satellite
/// Orbits in an Atmosphere, 1987). With u = e cos E: da/dt = −B √(μa) ⟨ρ (1+u)^1.5 (1−u)^−0.5⟩ and de/dt = −B √(μ/a)
/// (1−e²) ⟨ρ cos E (1+u)^0.5 (1−u)^−0.5⟩.
/// </summary>
internal sealed class OrbitDecay
{
    /// <summary>The density is tabulated every so many metres, up to a height above which there is no drag.</summary>
    private const double Spacing = 2e3;
    private const double Top = 3000e3;

    /// <summary>A step lowers a circular orbit by at most this, in metres: well under a scale height.</summary>
    private const double LargestDrop = 5e3;

    /// <summary>A smaller drop needs no midpoint.</summary>
    private const double NegligibleDrop = 100;
    private const int MostNodes = 48;

    /// <summary>cos E at the middles of n equal parts of half an orbit, for each n.</summary>
    private static readonly double[][] Nodes =
    [
        .. Enumerable
            .Range(0, MostNodes + 1)
            .Select(n => Enumerable.Range(0, n).Select(k => Math.Cos(Math.PI * (k + 0.5) / n)).ToArray()),
    ];

    private readonly double[] _densities = new double[(int)(Top / Spacing) + 2];
    private AirProfile? _air;

    public void Use(AirProfile air)
    {
        for (int i = 0; air != _air && i < _densities.Length; i++)
        {
            _densities[i] = air.Density(i * Spacing);
        }

        _air = air;
    }

    /// <summary>
    /// Shrinks an orbit by midpoint steps that are short against the scale height. False once its perigee is
    /// under <paramref name="floor"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Advance(ref double a, ref double e, double ballistic, double seconds, double floor)
    {
        while (a * (1 - e) - Constants.EarthRadius >= floor)
        {
            if (seconds <= 0)
            {
                return true;
            }

            var (da, de) = Rates(a, e, ballistic);
            double step = Math.Min(seconds, (LargestDrop + 0.05 * a * e) / Math.Abs(da));
            if (-da * step > NegligibleDrop)
            {
                (da, de) = Rates(a + da * step / 2, Math.Max(0, e + de * step / 2), ballistic);
            }

            a = a + da * step;
            e = Math.Max(0, e + de * step);
            seconds = seconds - step;
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double A, double E) Rates(double a, double e, double ballistic)
    {
        // The density peaks at perigee over about √(H/ae) radians, with H at least 37 km.
        double[] nodes = Nodes[Math.Min(MostNodes, 2 + (int)Math.Sqrt(a * e / 20e3))];
        double size = 0;
        double shape = 0;
        foreach (double cos in nodes)
        {
            double u = e * cos;
            double place = Math.Max(0, a * (1 - u) - Constants.EarthRadius) * (1 / Spacing);
            if (place < Top / Spacing)
            {
                int i = (int)place;
                double weight =
                    (_densities[i] + (place - i) * (_densities[i + 1] - _densities[i])) * Math.Sqrt((1 + u) / (1 - u));
                size = size + weight * (1 + u);
                shape = shape + weight * cos;
            }
        }

        double scale = -ballistic * Math.Sqrt(Constants.EarthMu / a) / nodes.Length;
        return (scale * a * size, scale * (1 - e * e) * shape);
    }
}
