using Fusion.Clouds;

namespace Fusion.Population;

/// <summary>One object of a Monte Carlo run. It has no anomaly, since that is drawn anew at every step.</summary>
internal struct Orbiter
{
    public double A;
    public double E;
    public double CosInclination;
    public double Node;
    public double Perigee;
    public double NodeRate;
    public double PerigeeRate;
    public double Mass;
    public double Radius;
    public double Ballistic;

    /// <summary>The year, with its fraction, in which an active satellite's life ends.</summary>
    public double Retirement;
    public Species Species;
    public ParentKind Kind;
    public bool Gone;

    public readonly Parent AsParent => new(Mass, 2 * Radius, Kind);

    /// <summary>A fragment on the orbit through a position and velocity, or null if that is unbound.</summary>
    public static Orbiter? Of(Fragment fragment, Vector3d position, Vector3d velocity, double dragCoefficient)
    {
        if (Equinoctial.From(position, velocity) is { IsBound: true } orbit)
        {
            return new()
            {
                A = orbit.SemiMajorAxis,
                E = orbit.Eccentricity,
                CosInclination = Math.Cos(orbit.Inclination),
                Node = Math.Atan2(orbit.P, orbit.Q),
                Perigee = Math.Atan2(orbit.H, orbit.K) - Math.Atan2(orbit.P, orbit.Q),
                Mass = fragment.Mass,
                Radius = Math.Sqrt(fragment.Area / Math.PI),
                Ballistic = dragCoefficient * fragment.AreaToMass,
                Species = Species.Debris,
            };
        }

        return null;
    }

    /// <summary>
    /// Turns node and perigee at their present rates, then sets those to J2's secular rates for the present orbit.
    /// </summary>
    public void Turn(double seconds)
    {
        Node = Wrap(Node + NodeRate * seconds);
        Perigee = Wrap(Perigee + PerigeeRate * seconds);
        double ratio = Constants.EarthRadius / (A * (1 - E * E));
        double rate = 0.75 * Constants.EarthJ2 * ratio * ratio * Equinoctial.MeanMotion(A);
        NodeRate = -2 * rate * CosInclination;
        PerigeeRate = rate * (5 * CosInclination * CosInclination - 1);

        static double Wrap(double angle) => angle - Math.Tau * Math.Round(angle * (1 / Math.Tau));
    }

    /// <summary>The state at an eccentric anomaly, some seconds after the last <see cref="Turn"/>.</summary>
    public readonly (Vector3d Position, Vector3d Velocity) At(double anomaly, double seconds)
    {
        var ((sinE, cosE), (sinW, cosW), (sinN, cosN)) = (
            Math.SinCos(anomaly),
            Math.SinCos(Perigee + PerigeeRate * seconds),
            Math.SinCos(Node + NodeRate * seconds)
        );
        Vector3d toNode = new(cosN, sinN, 0);
        Vector3d ahead = new(
            -sinN * CosInclination,
            cosN * CosInclination,
            Math.Sqrt(1 - CosInclination * CosInclination)
        );
        Vector3d p = cosW * toNode + sinW * ahead;
        Vector3d q = Math.Sqrt(1 - E * E) * (cosW * ahead - sinW * toNode);
        return (
            A * ((cosE - E) * p + sinE * q),
            Math.Sqrt(Constants.EarthMu / A) / (1 - E * cosE) * (cosE * q - sinE * p)
        );
    }
}
