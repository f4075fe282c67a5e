using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fusion.Astrodynamics;

/// <summary>
/// The harmonics that one <see cref="HarmonicSeries"/> has and a shorter one lacks, by the same recursion in single
/// precision, which takes twice the places at a time. Rounding leaves some 10⁻¹⁰ m/s² at random, which is a
/// hundredth of the weakest harmonic that a coarse <see cref="ForceModel"/> keeps.
/// </summary>
internal sealed class ShortWaves
{
    /// <summary>Beyond this degree rounding grows too large near the poles.</summary>
    public const int HighestDegree = 50;

    /// <summary>Beyond this many of the Earth's radii the high degrees would underflow.</summary>
    private const double FarthestRatio = 1.5;

    /// <summary>Near a pole the high orders vanish. Under this they are zero, since tinier numbers are slow.</summary>
    private const float Vanished = 1e-25f;

    private readonly Term[][] _orders;
    private readonly double _radius;

    public ShortWaves(HarmonicSeries whole, HarmonicSeries longWaves)
    {
        _radius = whole.Radius;
        _orders =
        [
            .. whole.Orders.Select(
                (order, m) =>
                    order
                        .Select(
                            (term, k) =>
                                new Term(
                                    term,
                                    longWaves.Orders.ElementAtOrDefault(m)?.ElementAtOrDefault(k) ?? default,
                                    k
                                )
                        )
                        .ToArray()
            ),
        ];
    }

    /// <summary>Whether <see cref="Accelerations"/> holds at an Earth-fixed position.</summary>
    public bool Reaches(Vector3d place) => place.Dot(place) < FarthestRatio * FarthestRatio * _radius * _radius;

    /// <summary>Replaces each of at most sixteen Earth-fixed positions by the acceleration there.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Accelerations(Span<Vector3d> places)
    {
        int lanes = Vector512<float>.Count;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(places.Length, lanes);
        Span<float> xs = stackalloc float[lanes];
        Span<float> ys = stackalloc float[lanes];
        Span<float> zs = stackalloc float[lanes];
        for (int lane = 0; lane < places.Length; lane++)
        {
            Vector3d scaled = _radius / places[lane].Dot(places[lane]) * places[lane];
            (xs[lane], ys[lane], zs[lane]) = ((float)scaled.X, (float)scaled.Y, (float)scaled.Z);
        }

        var (x, y, z) = Sum(Vector512.Create<float>(xs), Vector512.Create<float>(ys), Vector512.Create<float>(zs));
        x.CopyTo(xs);
        y.CopyTo(ys);
        z.CopyTo(zs);
        for (int lane = 0; lane < places.Length; lane++)
        {
            places[lane] = new(xs[lane], ys[lane], zs[lane]);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static Vector512<float> Plus(Vector512<float> sum, Vector512<float> value, float weight) =>
        Vector512.MultiplyAddEstimate(value, Vector512.Create(weight), sum);

    /// <summary>From a position times R / r².</summary>
    [MethodImpl(Jit.Kernel)]
    private (Vector512<float> X, Vector512<float> Y, Vector512<float> Z) Sum(
        Vector512<float> x,
        Vector512<float> y,
        Vector512<float> z
    )
    {
        Vector512<float> ratio2 = x * x + y * y + z * z;
        Vector512<float> twiceZ = z + z;
        Vector512<float> real = Vector512.Sqrt(ratio2);
        Vector512<float> imaginary = default;
        Vector512<float> sumX = default,
            sumY = default,
            sumZ = default;
        foreach (Term[] order in _orders)
        {
            Vector512<float> value = Vector512<float>.One;
            Vector512<float> before = default;
            Vector512<float> realX = default,
                realY = default,
                realZ = default;
            Vector512<float> imaginaryX = default,
                imaginaryY = default,
                imaginaryZ = default;
            foreach (ref readonly Term term in order.AsSpan())
            {
                realX = Plus(realX, value, term.Real.X);
                realY = Plus(realY, value, term.Real.Y);
                realZ = Plus(realZ, value, term.Real.Z);
                imaginaryX = Plus(imaginaryX, value, term.Imaginary.X);
                imaginaryY = Plus(imaginaryY, value, term.Imaginary.Y);
                imaginaryZ = Plus(imaginaryZ, value, term.Imaginary.Z);
                Vector512<float> next = Vector512.MultiplyAddEstimate(
                    value,
                    twiceZ,
                    before * (ratio2 * term.Recursion)
                );
                before = value;
                value = next;
            }

            sumX += real * realX + imaginary * imaginaryX;
            sumY += real * realY + imaginary * imaginaryY;
            sumZ += real * realZ + imaginary * imaginaryZ;
            Vector512<float> isLeft = Vector512.GreaterThan(
                Vector512.Abs(real) + Vector512.Abs(imaginary),
                Vector512.Create(Vanished)
            );
            (real, imaginary) = (isLeft & (real * x - imaginary * y), isLeft & (real * y + imaginary * x));
        }

        return (sumX, sumY, sumZ);
    }

    /// <summary>A monic polynomial of degree k is about 2⁻ᵏ, so here it is scaled by 2ᵏ to stay in range.</summary>
    private readonly struct Term(HarmonicSeries.Term whole, HarmonicSeries.Term longWave, int k)
    {
        public readonly (float X, float Y, float Z) Real = Scaled(whole.Real - longWave.Real, k);
        public readonly (float X, float Y, float Z) Imaginary = Scaled(whole.Imaginary - longWave.Imaginary, k);
        public readonly float Recursion = (float)(4 * whole.Recursion);

        private static (float, float, float) Scaled(Vector3d weights, int k) =>
            ((float)Math.ScaleB(weights.X, -k), (float)Math.ScaleB(weights.Y, -k), (float)Math.ScaleB(weights.Z, -k));
    }
}
