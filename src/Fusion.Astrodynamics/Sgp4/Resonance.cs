using static MathNet.Numerics.Polynomial;

namespace Fusion.Astrodynamics;

/// <summary>
/// SDP4's tesseral resonance of one-day and eccentric half-day orbits: a pendulum in the mean motion and the resonant
/// angle λ = M + kω + m(Ω − θ), stepped from the epoch half a day at a time.
/// </summary>
internal sealed class Resonance
{
    private const double EarthRate = 4.37526908801129966e-3;
    private const double Step = 720;
    private readonly MeanOrbit _start;
    private readonly Term[] _terms;
    private readonly int _k;
    private readonly int _m;
    private readonly double _siderealTime;
    private readonly double _perigeeRate;
    private readonly double _drift;

    private Resonance(in MeanOrbit start, in MeanOrbit rates, double zonalPerigeeRate, double day, bool synchronous)
    {
        // Greenwich mean sidereal time of 1982, in seconds.
        double centuries = day / 36525 - 1;
        double seconds = Evaluate(centuries, 67310.54841, 876600.0 * 3600 + 8640184.812866, 0.093104, -6.2e-6);
        _start = start;
        _perigeeRate = zonalPerigeeRate;
        _siderealTime = Angles.Positive(seconds * Math.Tau / Constants.Day);
        (_k, _m, _terms) = synchronous ? (1, 1, OneDay(start)) : (0, 2, HalfDay(start));
        _drift = rates.M - start.N + _k * rates.Perigee + _m * (rates.Node - EarthRate);
    }

    /// <summary>Null for an orbit in no resonance.</summary>
    /// <param name="rates">All the secular rates.</param>
    /// <param name="day">Days since 1900 January 0.5.</param>
    public static Resonance? Of(in MeanOrbit start, in MeanOrbit rates, double zonalPerigeeRate, double day) =>
        start.N is > 0.0034906585 and < 0.0052359877 ? new(start, rates, zonalPerigeeRate, day, synchronous: true)
        : start is { N: >= 8.26e-3 and <= 9.24e-3, E: >= 0.5 }
            ? new(start, rates, zonalPerigeeRate, day, synchronous: false)
        : null;

    /// <summary>The mean motion, and the mean anomaly that goes with a given node and perigee.</summary>
    public (double N, double M) At(double minutes, double node, double perigee)
    {
        double n = _start.N;
        double angle = _start.M + _k * _start.Perigee + _m * (_start.Node - _siderealTime);
        for (double time = 0; time != minutes; )
        {
            double next = Math.Abs(minutes - time) <= Step ? minutes : time + Math.CopySign(Step, minutes);
            double h = next - time;
            double push = 0;
            double slope = 0;
            foreach (Term term in _terms)
            {
                var (sin, cos) = Math.SinCos(
                    term.Perigees * (_start.Perigee + _perigeeRate * time) + term.Turns * angle - term.Phase
                );
                push = push + term.Size * sin;
                slope = slope + term.Turns * term.Size * cos;
            }

            angle = angle + h * (n + _drift + h / 2 * push);
            n = n + h * (push + h / 2 * slope * (n + _drift));
            time = next;
        }

        return (n, angle - _k * perigee - _m * (node - _siderealTime - EarthRate * minutes));
    }

    private static double Strength(in MeanOrbit orbit, int degree) =>
        3 * orbit.N * orbit.N / Math.Pow(Wgs72.SemiMajorAxis(orbit.N), degree);

    private static Term[] OneDay(in MeanOrbit orbit)
    {
        double e2 = orbit.E * orbit.E;
        double c = Math.Cos(orbit.I);
        double up = 1 + c;
        return
        [
            new(
                Strength(orbit, 3) * 2.1460748e-6 * (0.9375 * (1 - c * c) * (1 + 3 * c) - 0.75 * up) * (1 + 2 * e2),
                0,
                1,
                0.13130908
            ),
            new(
                2 * Strength(orbit, 2) * 1.7891679e-6 * 0.75 * up * up * Evaluate(e2, 1, -2.5, 0.8125),
                0,
                2,
                2 * 2.8843198
            ),
            new(
                3 * Strength(orbit, 3) * 2.2123015e-7 * 1.875 * up * up * up * Evaluate(e2, 1, -6, 6.60937),
                0,
                3,
                3 * 0.37448087
            ),
        ];
    }

    /// <summary>
    /// Each size is a harmonic's strength, times a function of inclination, times a published fit in eccentricity.
    /// </summary>
    private static Term[] HalfDay(in MeanOrbit orbit)
    {
        var (s, c) = Math.SinCos(orbit.I);
        double e = orbit.E;
        double s2 = s * s;
        double up2 = (1 + c) * (1 + c);
        double j22 = Strength(orbit, 2) * 1.7891679e-6;
        double j32 = Strength(orbit, 3) * 3.7393792e-7;
        double j44 = 2 * Strength(orbit, 4) * 7.3636953e-9;
        double j52 = Strength(orbit, 5) * 1.1428639e-7;
        double j54 = 2 * Strength(orbit, 5) * 2.1765803e-9;
        const double phase22 = 5.7686396;
        const double phase32 = 0.95240898;
        const double phase44 = 1.8014998;
        const double phase52 = 1.0508330;
        const double phase54 = 4.4108898;
        double g520 =
            e > 0.715
                ? Evaluate(e, -5149.66, 29936.92, -54087.36, 31324.56)
                : Fit(e <= 0.65, [-532.114, 3017.977, -5740.032, 3708.2760], [1464.74, -4664.75, 3763.64]);
        return
        [
            new(j22 * 0.75 * up2 * (-0.306 - 0.440 * (e - 0.64)), 2, 1, phase22),
            new(
                j22 * 1.5 * s2 * Fit(e <= 0.65, [3.616, -13.2470, 16.2900], [-72.099, 331.819, -508.738, 266.724]),
                0,
                1,
                phase22
            ),
            new(
                j32
                    * 1.875
                    * s
                    * Evaluate(c, 1, -2, -3)
                    * Fit(
                        e <= 0.65,
                        [-19.302, 117.3900, -228.4190, 156.5910],
                        [-346.844, 1582.851, -2415.925, 1246.113]
                    ),
                1,
                1,
                phase32
            ),
            new(
                -j32
                    * 1.875
                    * s
                    * Evaluate(c, 1, 2, -3)
                    * Fit(
                        e <= 0.65,
                        [-18.9068, 109.7927, -214.6334, 146.5816],
                        [-342.585, 1554.908, -2366.899, 1215.972]
                    ),
                -1,
                1,
                phase32
            ),
            new(
                j44
                    * 26.25
                    * s2
                    * up2
                    * Fit(
                        e <= 0.65,
                        [-41.122, 242.6940, -471.0940, 313.9530],
                        [-1052.797, 4758.686, -7193.992, 3651.957]
                    ),
                2,
                2,
                phase44
            ),
            new(
                j44
                    * 39.375
                    * s2
                    * s2
                    * Fit(
                        e <= 0.65,
                        [-146.407, 841.8800, -1629.014, 1083.4350],
                        [-3581.690, 16178.110, -24462.770, 12422.520]
                    ),
                0,
                2,
                phase44
            ),
            new(
                j52 * 9.84375 * s * (s2 * Evaluate(c, 1, -2, -5) + 0.33333333 * Evaluate(c, -2, 4, 6)) * g520,
                1,
                1,
                phase52
            ),
            new(
                j52
                    * s
                    * (4.92187512 * s2 * Evaluate(c, -2, -4, 10) + 6.56250012 * Evaluate(c, 1, 2, -3))
                    * Fit(
                        e < 0.7,
                        [-853.66600, 4690.2500, -8624.7700, 5341.4],
                        [-40023.880, 170470.89, -242699.48, 115605.82]
                    ),
                -1,
                1,
                phase52
            ),
            new(
                j54
                    * 29.53125
                    * s
                    * Evaluate(c, 2, -8, -12, 8, 10)
                    * Fit(
                        e < 0.7,
                        [-822.71072, 4568.6173, -8491.4146, 5337.524],
                        [-51752.104, 218913.95, -309468.16, 146349.42]
                    ),
                1,
                2,
                phase54
            ),
            new(
                j54
                    * 29.53125
                    * s
                    * Evaluate(c, -2, -8, 12, 8, -10)
                    * Fit(
                        e < 0.7,
                        [-919.22770, 4988.6100, -9064.7700, 5542.21],
                        [-37995.780, 161616.52, -229838.20, 109377.94]
                    ),
                -1,
                2,
                phase54
            ),
        ];

        double Fit(bool rounder, double[] below, double[] above) => Evaluate(e, rounder ? below : above);
    }

    /// <summary>A part of the mean motion's rate: Size · sin(Perigees · ω + Turns · λ − Phase).</summary>
    private readonly record struct Term(double Size, int Perigees, int Turns, double Phase);
}
