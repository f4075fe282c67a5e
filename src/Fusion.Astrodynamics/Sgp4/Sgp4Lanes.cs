using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static Fusion.Astrodynamics.Wgs72;

namespace Fusion.Astrodynamics;

/// <summary>The constants of one near-Earth element set, in Earth radii, radians and minutes.</summary>
internal enum Sgp4Term
{
    /// <summary>The minutes from the set's epoch to the batch's reference time.</summary>
    Age,
    SemiMajorAxis,
    Eccentricity,
    SinInclination,
    CosInclination,
    Anomaly,
    AnomalyRate,
    Perigee,
    PerigeeRate,
    Node,
    NodeRate,

    // The rest are those of PowerLawDrag.
    NodeAcceleration,
    Eta,
    EccentricityRate,
    EccentricitySwing,
    TurnRate,
    AnomalySwing,
    CubeAtEpoch,
    SinAnomalyAtEpoch,
    Shrink1,
    Shrink2,
    Shrink3,
    Shrink4,
    Advance2,
    Advance3,
    Advance4,
    Advance5,
    Count,
}

/// <summary>
/// The positions of many near-Earth element sets at one time, in SIMD lanes. They agree with <see cref="Sgp4"/> to the
/// metre or two that single precision holds, and serve a search. An instance is safe to share between threads.
/// </summary>
internal sealed class Sgp4Lanes
{
    /// <summary>The arrays of positions must have room for this many past the last set.</summary>
    public const int Padding = 8;

    private const int Terms = (int)Sgp4Term.Count;

    /// <summary>Kepler's equation is solved to this, in radians: 0.2 m.</summary>
    private const double KeplerTolerance = 3e-8;

    private const int MostKeplerSteps = 20;

    /// <summary>Adding this to a number and taking it off again rounds it to a whole one.</summary>
    private const double RoundingShift = 6755399441055744;

    private readonly int _width;
    private readonly Epoch _reference;

    /// <summary>By group of lanes, then by term, then by lane.</summary>
    private readonly double[] _terms;

    /// <param name="sets">None may be of deep space.</param>
    /// <param name="width">The number of lanes: 2, 4 or 8. By default the most that the processor has.</param>
    public Sgp4Lanes(IReadOnlyList<Sgp4> sets, Epoch reference, int? width = null)
    {
        int widest = Vector256.IsHardwareAccelerated ? 4 : 2;
        _width = width ?? (Vector512.IsHardwareAccelerated ? 8 : widest);
        _reference = reference;
        int groups = (sets.Count + _width - 1) / _width;
        _terms = new double[groups * Terms * _width];
        Span<double> terms = stackalloc double[Terms];
        for (int i = 0; i < groups * _width; i++)
        {
            sets[Math.Min(i, sets.Count - 1)].WriteTerms(reference, terms);
            var (group, lane) = Math.DivRem(i, _width);
            for (int term = 0; term < Terms; term++)
            {
                _terms[(group * Terms + term) * _width + lane] = terms[term];
            }
        }
    }

    /// <summary>In metres, and NaN where the theory fails.</summary>
    /// <param name="fromTeme">To the frame in which they are wanted.</param>
    public void Positions(Epoch time, in Rotation fromTeme, float[] x, float[] y, float[] z)
    {
        double minutes = (time - _reference) / 60;
        switch (_width)
        {
            case 8:
                Positions<Lanes8>(minutes, fromTeme, x, y, z);
                break;
            case 4:
                Positions<Lanes4>(minutes, fromTeme, x, y, z);
                break;
            default:
                Positions<Lanes2>(minutes, fromTeme, x, y, z);
                break;
        }
    }

    /// <summary>The secular and drag terms of <see cref="Sgp4.At"/>.</summary>
    [MethodImpl(Jit.Kernel)]
    private static void MeanElements<T>(ReadOnlySpan<T> c, double minutes, out Mean<T> mean)
        where T : unmanaged, ILanes<T>
    {
        T t = c[(int)Sgp4Term.Age] + minutes;
        T anomaly = c[(int)Sgp4Term.Anomaly] + c[(int)Sgp4Term.AnomalyRate] * t;
        T perigee = c[(int)Sgp4Term.Perigee] + c[(int)Sgp4Term.PerigeeRate] * t;
        SinCos(anomaly, out _, out T cosAnomaly);
        T swing = 1 + c[(int)Sgp4Term.Eta] * cosAnomaly;
        T turn =
            c[(int)Sgp4Term.TurnRate] * t
            + c[(int)Sgp4Term.AnomalySwing] * (swing * swing * swing - c[(int)Sgp4Term.CubeAtEpoch]);
        SinCos(anomaly + turn, out T sinTurned, out _);
        T e =
            c[(int)Sgp4Term.Eccentricity]
            - c[(int)Sgp4Term.EccentricityRate] * t
            - c[(int)Sgp4Term.EccentricitySwing] * (sinTurned - c[(int)Sgp4Term.SinAnomalyAtEpoch]);
        T shrinkage = 1 - t * Cubic(c[(int)Sgp4Term.Shrink1..], t);

        mean.Failure = 0 * T.Sqrt(T.Min(shrinkage, T.Min(e + 0.001, 1 - e)));
        mean.SemiMajorAxis = c[(int)Sgp4Term.SemiMajorAxis] * shrinkage * shrinkage;
        mean.Eccentricity = T.Max(e, 1e-6);
        mean.Perigee = perigee - turn;
        mean.Latitude = anomaly + perigee + t * t * Cubic(c[(int)Sgp4Term.Advance2..], t);
        mean.Node = c[(int)Sgp4Term.Node] + t * (c[(int)Sgp4Term.NodeRate] + t * c[(int)Sgp4Term.NodeAcceleration]);
    }

    /// <summary>The long-period terms of J3, and Kepler's equation.</summary>
    [MethodImpl(Jit.Kernel)]
    private static void SolveKepler<T>(in Mean<T> mean, T sinI, T cosI, out InPlane<T> place)
        where T : unmanaged, ILanes<T>
    {
        T e = mean.Eccentricity;
        T longPeriod = -0.5 * J3 / J2 * sinI / (mean.SemiMajorAxis * (1 - e * e));
        SinCos(mean.Perigee, out T sinPerigee, out T cosPerigee);
        T ex = e * cosPerigee;
        T ey = e * sinPerigee + longPeriod;
        T argument = mean.Latitude + 0.5 * longPeriod * ex * (3 + 5 * cosI) / T.Max(1 + cosI, 1.5e-12);
        T eccentric = argument;
        T sin = 0;
        T cos = 0;
        for (int i = 0; i < MostKeplerSteps; i++)
        {
            SinCos(eccentric, out sin, out cos);
            T step = (argument - eccentric + ex * sin - ey * cos) / (1 - ex * cos - ey * sin);
            if (T.AllBelow(step * step, KeplerTolerance * KeplerTolerance))
            {
                break;
            }

            eccentric += T.Max(T.Min(step, 0.95), -0.95);
        }

        place.Beta = T.Sqrt(1 - ex * ex - ey * ey);
        T lean = (ex * sin - ey * cos) / (1 + place.Beta);
        T share = 1 - ex * cos - ey * sin;
        T inverse = 1 / share;
        place.Radius = mean.SemiMajorAxis * share;
        place.SinLatitude = (sin - ey - ex * lean) * inverse;
        place.CosLatitude = (cos - ex + ey * lean) * inverse;
    }

    /// <summary>The short-period terms of J2, and the position in TEME.</summary>
    [MethodImpl(Jit.Kernel)]
    private static void Osculate<T>(in Mean<T> mean, in InPlane<T> place, T sinI, T cosI, Span<T> position)
        where T : unmanaged, ILanes<T>
    {
        T sinU = place.SinLatitude;
        T cosU = place.CosLatitude;
        T sin2u = 2 * sinU * cosU;
        T cos2u = cosU * cosU - sinU * sinU;
        T p = mean.SemiMajorAxis * place.Beta * place.Beta;
        T k = 0.5 * J2 / (p * p);
        T radius =
            place.Radius * (1 - 1.5 * k * place.Beta * (3 * cosI * cosI - 1)) + 0.5 * k * p * sinI * sinI * cos2u;
        SinCos(mean.Node + 1.5 * k * cosI * sin2u, out T sinNode, out T cosNode);
        TurnSlightly(ref sinU, ref cosU, -0.25 * k * (7 * cosI * cosI - 1) * sin2u);
        TurnSlightly(ref sinI, ref cosI, 1.5 * k * cosI * sinI * cos2u);

        // The root is NaN inside the Earth.
        T metres = Radius * radius + mean.Failure + 0 * T.Sqrt(radius - 1);
        position[0] = metres * (cosNode * cosU - sinNode * cosI * sinU);
        position[1] = metres * (sinNode * cosU + cosNode * cosI * sinU);
        position[2] = metres * sinI * sinU;
    }

    [MethodImpl(Jit.Inline)]
    private static T Cubic<T>(ReadOnlySpan<T> c, T x)
        where T : unmanaged, ILanes<T> => T.MultiplyAdd(T.MultiplyAdd(T.MultiplyAdd(c[3], x, c[2]), x, c[1]), x, c[0]);

    /// <summary>Adds an angle of the size of J2 to one that is held as its sine and cosine.</summary>
    [MethodImpl(Jit.Inline)]
    private static void TurnSlightly<T>(ref T sin, ref T cos, T angle)
        where T : unmanaged, ILanes<T>
    {
        T shrink = 1 - 0.5 * angle * angle;
        (sin, cos) = (sin * shrink + cos * angle, cos * shrink - sin * angle);
    }

    /// <summary>
    /// Taylor series of a quarter of the angle, doubled twice. It is good to 1e-9, and has no branch.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private static void SinCos<T>(T angle, out T sin, out T cos)
        where T : unmanaged, ILanes<T>
    {
        T turns = T.MultiplyAdd(angle, 1 / Math.Tau, RoundingShift) - RoundingShift;
        T x = 0.25 * T.MultiplyAdd(turns, -Math.Tau, angle);
        T x2 = x * x;
        T s = T.MultiplyAdd(x2, -1.0 / 39916800, 1.0 / 362880);
        T c = T.MultiplyAdd(x2, -1.0 / 3628800, 1.0 / 40320);
        s = T.MultiplyAdd(T.MultiplyAdd(s, x2, -1.0 / 5040), x2, 1.0 / 120);
        c = T.MultiplyAdd(T.MultiplyAdd(c, x2, -1.0 / 720), x2, 1.0 / 24);
        s = x * T.MultiplyAdd(T.MultiplyAdd(s, x2, -1.0 / 6), x2, 1);
        c = T.MultiplyAdd(T.MultiplyAdd(c, x2, -0.5), x2, 1);
        T sinHalf = 2 * s * c;
        T cosHalf = 1 - 2 * s * s;
        sin = 2 * sinHalf * cosHalf;
        cos = 1 - 2 * sinHalf * sinHalf;
    }

    [MethodImpl(Jit.Kernel)]
    private void Positions<T>(double minutes, in Rotation fromTeme, float[] x, float[] y, float[] z)
        where T : unmanaged, ILanes<T>
    {
        ReadOnlySpan<T> all = MemoryMarshal.Cast<double, T>(_terms);
        Span<T> teme = stackalloc T[3];
        Span<double> lanes = MemoryMarshal.Cast<T, double>(teme);
        for (int group = 0; group < all.Length / Terms; group++)
        {
            ReadOnlySpan<T> terms = all.Slice(group * Terms, Terms);
            T sinI = terms[(int)Sgp4Term.SinInclination];
            T cosI = terms[(int)Sgp4Term.CosInclination];
            MeanElements(terms, minutes, out Mean<T> mean);
            SolveKepler(mean, sinI, cosI, out InPlane<T> place);
            Osculate(mean, place, sinI, cosI, teme);
            for (int lane = 0; lane < T.Count; lane++)
            {
                Vector3d turned =
                    fromTeme * new Vector3d(lanes[lane], lanes[T.Count + lane], lanes[2 * T.Count + lane]);
                int index = group * T.Count + lane;
                x[index] = (float)turned.X;
                y[index] = (float)turned.Y;
                z[index] = (float)turned.Z;
            }
        }
    }

    private struct Mean<T>
    {
        public T SemiMajorAxis;
        public T Eccentricity;
        public T Perigee;

        /// <summary>The mean argument of latitude.</summary>
        public T Latitude;
        public T Node;

        /// <summary>Zero, or NaN where the theory fails.</summary>
        public T Failure;
    }

    private struct InPlane<T>
    {
        public T Radius;
        public T Beta;
        public T SinLatitude;
        public T CosLatitude;
    }
}
