using static Fusion.Astrodynamics.Wgs72;

namespace Fusion.Astrodynamics;

/// <summary>
/// SGP4's drag, in an atmosphere whose density falls with the fourth power of height: series in time with the
/// coefficients C1 to C5 and D2 to D4.
/// </summary>
internal sealed class PowerLawDrag
{
    private readonly MeanOrbit _start;
    private readonly double[] _shrink;
    private readonly double[] _advance;
    private readonly double _eta;
    private readonly double _nodeAcceleration;
    private readonly double _eccentricityRate;
    private readonly double _eccentricitySwing;
    private readonly double _perigeeRate;
    private readonly double _anomalySwing;

    /// <param name="deepSpace">Keep the leading terms alone, as the theory also does under a perigee of 220 km.</param>
    public PowerLawDrag(in MeanOrbit start, double bStar, bool deepSpace)
    {
        double n = start.N;
        double e = start.E;
        double a = SemiMajorAxis(start.N);
        var (sin, cos) = Math.SinCos(start.I);
        double perigeeHeight = (a * (1 - e) - 1) * Radius;
        double floor = Math.Clamp(perigeeHeight - 78e3, 20e3, 78e3);
        double s = 1 + floor / Radius;
        double xi = 1 / (a - s);
        double eta = a * e * xi;
        double eta2 = eta * eta;
        double psi2 = Math.Abs(1 - eta2);
        double beta2 = 1 - e * e;
        double tilt = 3 * cos * cos - 1;
        double density = bStar * Math.Pow((120e3 - floor) / Radius * xi, 4);
        double mean = density / Math.Pow(psi2, 3.5);
        double c1 =
            mean
            * n
            * (
                a * (1 + 1.5 * eta2 + e * eta * (4 + eta2))
                + 0.375 * J2 * xi / psi2 * tilt * (8 + 3 * eta2 * (8 + eta2))
            );
        double flattening =
            0.75 * sin * sin * (2 * eta2 - e * eta * (1 + eta2)) * Math.Cos(2 * start.Perigee)
            - 3 * tilt * (1 - 2 * e * eta + eta2 * (1.5 - 0.5 * e * eta));
        _start = start;
        _eta = eta;
        _eccentricityRate =
            2
            * n
            * mean
            * a
            * beta2
            * (eta * (2 + 0.5 * eta2) + e * (0.5 + 2 * eta2) - J2 * xi / (a * psi2) * flattening);
        _nodeAcceleration = -5.25 * J2 * n * cos * c1 / (a * a * beta2);
        if (deepSpace || perigeeHeight < 220e3)
        {
            _shrink = [c1];
            _advance = [0, 1.5 * c1];
            return;
        }

        double d2 = 4 * a * xi * c1 * c1;
        double d3 = d2 * xi * c1 * (17 * a + s) / 3;
        double d4 = d2 * a * xi * xi * c1 * c1 * (221 * a + 31 * s) / 6;
        _shrink = [c1, d2, d3, d4];
        _advance =
        [
            0,
            1.5 * c1,
            d2 + 2 * c1 * c1,
            (3 * d3 + c1 * (12 * d2 + 10 * c1 * c1)) / 4,
            (3 * d4 + 12 * c1 * d3 + 6 * d2 * d2 + 15 * c1 * c1 * (2 * d2 + c1 * c1)) / 5,
        ];
        _eccentricitySwing = 2 * mean * a * beta2 * (1 + 2.75 * eta * (eta + e) + e * eta * eta2);
        if (e > 1e-4)
        {
            _perigeeRate = -2 * density * xi * J3 / J2 * n * sin / e * Math.Cos(start.Perigee);
            _anomalySwing = -2.0 / 3 * density / (e * eta);
        }
    }

    /// <summary>The share of the semi-major axis that is lost in a minute, at epoch.</summary>
    public double DecayRate => 2 * _shrink[0];

    /// <summary>The factor on the root of the semi-major axis.</summary>
    public double Shrinkage(double minutes) => 1 - Series(_shrink, minutes);

    /// <summary>What drag has added to the other elements, given the mean anomaly without it.</summary>
    public MeanOrbit Change(double minutes, double anomaly)
    {
        double turn =
            _perigeeRate * minutes
            + _anomalySwing * (Cube(1 + _eta * Math.Cos(anomaly)) - Cube(1 + _eta * Math.Cos(_start.M)));
        double rounding =
            _eccentricityRate * minutes + _eccentricitySwing * (Math.Sin(anomaly + turn) - Math.Sin(_start.M));
        return new(
            0,
            -rounding,
            0,
            _nodeAcceleration * minutes * minutes,
            -turn,
            turn + _start.N * Series(_advance, minutes)
        );
    }

    /// <summary>Its part of the constants for <see cref="Sgp4Lanes"/>.</summary>
    public void WriteTerms(Span<double> terms)
    {
        terms[(int)Sgp4Term.NodeAcceleration] = _nodeAcceleration;
        terms[(int)Sgp4Term.Eta] = _eta;
        terms[(int)Sgp4Term.EccentricityRate] = _eccentricityRate;
        terms[(int)Sgp4Term.EccentricitySwing] = _eccentricitySwing;
        terms[(int)Sgp4Term.TurnRate] = _perigeeRate;
        terms[(int)Sgp4Term.AnomalySwing] = _anomalySwing;
        terms[(int)Sgp4Term.CubeAtEpoch] = Cube(1 + _eta * Math.Cos(_start.M));
        terms[(int)Sgp4Term.SinAnomalyAtEpoch] = Math.Sin(_start.M);
        for (int i = 0; i <= Sgp4Term.Shrink4 - Sgp4Term.Shrink1; i++)
        {
            terms[(int)Sgp4Term.Shrink1 + i] = i < _shrink.Length ? _shrink[i] : 0;
            terms[(int)Sgp4Term.Advance2 + i] = i + 1 < _advance.Length ? _start.N * _advance[i + 1] : 0;
        }
    }

    private static double Cube(double x) => x * x * x;

    /// <summary>A power series that starts at the first power.</summary>
    private static double Series(double[] coefficients, double x)
    {
        double sum = 0;
        for (int i = coefficients.Length - 1; i >= 0; i--)
        {
            sum = (sum + coefficients[i]) * x;
        }

        return sum;
    }
}
