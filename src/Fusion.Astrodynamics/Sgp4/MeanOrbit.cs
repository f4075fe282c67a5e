namespace Fusion.Astrodynamics;

/// <summary>The constants with which element sets are fitted. SGP4 counts in Earth radii and minutes.</summary>
internal static class Wgs72
{
    public const double Radius = 6378135;
    public const double J2 = 0.001082616;
    public const double J3 = -0.00000253881;
    public const double J4 = -0.00000165597;

    /// <summary>The root of GM.</summary>
    public static readonly double Ke = 60 * Math.Sqrt(398600.8e9 / (Radius * Radius * Radius));

    public static double SemiMajorAxis(double meanMotion) => Math.Cbrt(Ke * Ke / (meanMotion * meanMotion));
}

/// <summary>Brouwer's mean elements, or their rates, in radians and minutes.</summary>
internal readonly record struct MeanOrbit(double N, double E, double I, double Node, double Perigee, double M)
{
    /// <summary>The elements at epoch, with Kozai's mean motion turned into Brouwer's.</summary>
    public static MeanOrbit From(ElementSet set)
    {
        double kozai = 60 * set.MeanMotion;
        double cos = Math.Cos(set.Inclination);
        double a = Wgs72.SemiMajorAxis(kozai);
        double oblateness =
            0.75 * Wgs72.J2 * (3 * cos * cos - 1) / Math.Pow(1 - set.Eccentricity * set.Eccentricity, 1.5);
        double delta = oblateness / (a * a);
        a *= 1 - delta * (1.0 / 3 + delta * (1 + 134.0 / 81 * delta));
        return new(
            kozai / (1 + oblateness / (a * a)),
            set.Eccentricity,
            set.Inclination,
            set.Node,
            set.Perigee,
            set.MeanAnomaly
        );
    }

    public MeanOrbit Plus(double scale, in MeanOrbit rate) =>
        new(
            N + scale * rate.N,
            E + scale * rate.E,
            I + scale * rate.I,
            Node + scale * rate.Node,
            Perigee + scale * rate.Perigee,
            M + scale * rate.M
        );

    /// <summary>The secular rates of J2, its square and J4, with the mean motion itself.</summary>
    public MeanOrbit ZonalRates()
    {
        double cos = Math.Cos(I);
        double c2 = cos * cos;
        double beta = Math.Sqrt(1 - E * E);
        double p2 = Math.Pow(Wgs72.SemiMajorAxis(N) * beta * beta, 2);
        double first = 0.75 * Wgs72.J2 * N / p2;
        double second = first * Wgs72.J2 / (16 * p2);
        double fourth = -15.0 / 32 * Wgs72.J4 * N / (p2 * p2);
        return new(
            0,
            0,
            0,
            Node: cos * (-2 * first + 8 * second * (4 - 19 * c2) + 2 * fourth * (3 - 7 * c2)),
            Perigee: first * (5 * c2 - 1) + second * (7 + c2 * (395 * c2 - 114)) + fourth * (3 + c2 * (49 * c2 - 36)),
            M: N + beta * (first * (3 * c2 - 1) + second * (13 + c2 * (137 * c2 - 78)))
        );
    }
}
