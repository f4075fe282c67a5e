using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics;

namespace Fusion.Astrodynamics;

/// <summary>A gravity field cut at one degree and order, less J2, laid out for evaluation in lanes.</summary>
/// <remarks>
/// Cunningham's form (Montenbruck and Gill, Satellite Orbits, eq. 3.33) makes the acceleration a sum of solid harmonics
/// of one degree more.
/// Each is (R/r)ⁿ⁺¹ times a monic polynomial in z/r times ((x + iy)/r)ᵐ. So one real recursion serves a whole order,
/// nothing is stored, nothing is singular at the poles, and every constant is folded into six weights per term.
/// </remarks>
internal sealed class HarmonicSeries
{
    private readonly Term[][] _orders;
    private readonly double _radius;

    public HarmonicSeries(GravityField field, int degree, int order)
    {
        _radius = field.Radius;
        Harmonic[] kept = [.. field.Harmonics.Where(term => term.Degree <= degree && term.Order <= order)];
        _orders =
        [
            .. Enumerable
                .Range(0, kept.Length == 0 ? 0 : order + 2)
                .Select(m =>
                    Enumerable
                        .Range(m, degree + 2 - m)
                        .Select(n => new Term { Recursion = -(double)(n * n - m * m) / ((2 * n + 1) * (2 * n - 1)) })
                        .ToArray()
                ),
        ];
        foreach (var (n, m, c, s) in kept)
        {
            if (n == 2 && m == 0)
            {
                Oblateness = -1.5 * Math.Sqrt(5) * c * field.Mu * _radius * _radius;
                continue;
            }

            double logNorm =
                0.5
                * (
                    Math.Log((m == 0 ? 1 : 2) * (2 * n + 1))
                    + SpecialFunctions.FactorialLn(n - m)
                    - SpecialFunctions.FactorialLn(n + m)
                );
            double sine = m == 0 ? 0 : s;
            Add(m, n - m + 1, new(0, 0, -c), new(0, 0, -sine));
            Add(m + 1, m == 0 ? 1 : 0.5, new(-c, sine, 0), new(-sine, -c, 0));
            if (m > 0)
            {
                Add(m - 1, 0.5 * (n - m + 2) * (n - m + 1), new(c, sine, 0), new(sine, -c, 0));
            }

            void Add(int toOrder, double factor, Vector3d real, Vector3d imaginary)
            {
                int k = n + 1;
                double logLeading =
                    SpecialFunctions.FactorialLn(2 * k)
                    - k * Math.Log(2)
                    - SpecialFunctions.FactorialLn(k)
                    - SpecialFunctions.FactorialLn(k - toOrder);
                double scale = factor * Math.Exp(logNorm + logLeading) * field.Mu / (_radius * _radius);
                ref Term term = ref _orders[toOrder][k - toOrder];
                (term.Real, term.Imaginary) = (term.Real + scale * real, term.Imaginary + scale * imaginary);
            }
        }
    }

    public double Radius => _radius;

    /// <summary>For each order, its terms from the lowest degree up.</summary>
    public IReadOnlyList<Term[]> Orders => _orders;

    /// <summary>(3/2) J2 GM R², which <see cref="CentralGravity"/> applies.</summary>
    public double Oblateness { get; }

    /// <summary>
    /// Replaces each Earth-fixed position by the acceleration there, as many at a time as the processor can.
    /// </summary>
    public void Accelerations(Span<Vector3d> places)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            Accelerations<Lanes8>(places);
        }
        else if (Vector256.IsHardwareAccelerated)
        {
            Accelerations<Lanes4>(places);
        }
        else
        {
            Accelerations<Lanes2>(places);
        }
    }

    /// <summary>Position and result are Earth-fixed.</summary>
    [MethodImpl(Jit.Kernel)]
    public LaneVector<T> Acceleration<T>(in LaneVector<T> position)
        where T : unmanaged, ILanes<T>
    {
        T scale = _radius / position.Dot(position);
        T x = position.X * scale;
        T y = position.Y * scale;
        T z = position.Z * scale;
        T ratio2 = scale * _radius;
        T real = T.Sqrt(ratio2);
        T imaginary = 0.0;
        T sumX = 0.0;
        T sumY = 0.0;
        T sumZ = 0.0;
        foreach (Term[] order in _orders)
        {
            T value = 1.0;
            T before = 0.0;
            T realX = 0.0;
            T realY = 0.0;
            T realZ = 0.0;
            T imaginaryX = 0.0;
            T imaginaryY = 0.0;
            T imaginaryZ = 0.0;
            foreach (ref readonly Term term in order.AsSpan())
            {
                realX = T.MultiplyAdd(value, term.Real.X, realX);
                realY = T.MultiplyAdd(value, term.Real.Y, realY);
                realZ = T.MultiplyAdd(value, term.Real.Z, realZ);
                imaginaryX = T.MultiplyAdd(value, term.Imaginary.X, imaginaryX);
                imaginaryY = T.MultiplyAdd(value, term.Imaginary.Y, imaginaryY);
                imaginaryZ = T.MultiplyAdd(value, term.Imaginary.Z, imaginaryZ);
                T next = T.MultiplyAdd(value, z, before * (ratio2 * term.Recursion));
                before = value;
                value = next;
            }

            sumX = T.MultiplyAdd(real, realX, T.MultiplyAdd(imaginary, imaginaryX, sumX));
            sumY = T.MultiplyAdd(real, realY, T.MultiplyAdd(imaginary, imaginaryY, sumY));
            sumZ = T.MultiplyAdd(real, realZ, T.MultiplyAdd(imaginary, imaginaryZ, sumZ));
            T turned = real * x - imaginary * y;
            imaginary = T.MultiplyAdd(real, y, imaginary * x);
            real = turned;
        }

        return new(sumX, sumY, sumZ);
    }

    [MethodImpl(Jit.Kernel)]
    private void Accelerations<T>(Span<Vector3d> places)
        where T : unmanaged, ILanes<T>
    {
        for (; !places.IsEmpty; places = places[Math.Min(T.Count, places.Length)..])
        {
            LaneVector<T> block = LaneVector<T>.All(places[0]);
            for (int lane = 1; lane < T.Count && lane < places.Length; lane++)
            {
                block[lane] = places[lane];
            }

            block = Acceleration(block);
            for (int lane = 0; lane < T.Count && lane < places.Length; lane++)
            {
                places[lane] = block[lane];
            }
        }
    }

    internal struct Term
    {
        public Vector3d Real;
        public Vector3d Imaginary;
        public double Recursion;
    }
}
