using static Fusion.Astrodynamics.Constants;

namespace Fusion.Astrodynamics;

/// <summary>
/// An orbit as a mean ellipse that J2 turns. Short-period motion, drag, the Sun and the Moon are left out, so it is
/// good to some tens of kilometres for a day.
/// </summary>
internal readonly struct MeanEllipse
{
    private readonly Epoch _epoch;
    private readonly double _node;
    private readonly double _perigee;
    private readonly double _anomaly;
    private readonly double _nodeRate;
    private readonly double _perigeeRate;

    /// <param name="orbit">
    /// Osculating at <paramref name="now"/>. It may be in a frame that is turned over, as a retrograde orbit's is; so
    /// then are the results.
    /// </param>
    public MeanEllipse(Equinoctial orbit, in State<Gcrf> now)
    {
        _epoch = now.Epoch;
        Eccentricity = orbit.Eccentricity;
        Inclination = orbit.Inclination;
        _node = Math.Atan2(orbit.P, orbit.Q);
        _perigee = Math.Atan2(orbit.H, orbit.K) - _node;
        _anomaly = orbit.Lambda - Math.Atan2(orbit.H, orbit.K);

        // The mean semi-major axis, by taking off its first-order short-period term (Kozai, 1959).
        double a = orbit.SemiMajorAxis;
        double r = now.Position.Length;
        double sin2 = Math.Pow(Math.Sin(Inclination), 2);
        double root = Math.Sqrt(1 - Eccentricity * Eccentricity);
        double here = Math.Pow(a / r, 3) * (1 - 3 * Math.Pow(now.Position.Z / r, 2));
        double onAverage = (1 - 1.5 * sin2) / Math.Pow(root, 3);
        SemiMajorAxis = a - EarthJ2 * EarthRadius * EarthRadius / a * (here - onAverage);
        double n = Equinoctial.MeanMotion(SemiMajorAxis);
        double turning = 1.5 * EarthJ2 * n * Math.Pow(EarthRadius / (SemiMajorAxis * root * root), 2);
        Motion = n + turning * root * (1 - 1.5 * sin2);
        _nodeRate = -turning * Math.Cos(Inclination);
        _perigeeRate = turning * (2 - 2.5 * sin2);
    }

    public double SemiMajorAxis { get; }

    public double Eccentricity { get; }

    public double Inclination { get; }

    /// <summary>The rate of the mean anomaly, in rad/s.</summary>
    public double Motion { get; }

    /// <summary>How fast the orbit's normal turns, in rad/s.</summary>
    public double Precession => Math.Abs(_nodeRate * Math.Sin(Inclination));

    public Vector3d Normal(Epoch time) =>
        Vector3d.FromSpherical(_node + _nodeRate * (time - _epoch) - Math.PI / 2, Math.PI / 2 - Inclination);

    /// <param name="lead">The seconds by which the object runs ahead of its prediction.</param>
    public State<Gcrf> At(Epoch time, double lead = 0)
    {
        double elapsed = time - _epoch;
        return Equinoctial
            .FromKeplerian(
                SemiMajorAxis,
                Eccentricity,
                Inclination,
                _node + _nodeRate * elapsed,
                _perigee + _perigeeRate * elapsed,
                _anomaly + Motion * (elapsed + lead)
            )
            .ToState(time);
    }
}
