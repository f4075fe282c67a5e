using static Fusion.Astrodynamics.Wgs72;

namespace Fusion.Astrodynamics;

/// <summary>
/// The theory that gives element sets their meaning: SGP4, and SDP4 for periods of 225 minutes and more (Hoots and
/// Roehrich, Spacetrack Report 3, with the corrections of Vallado, Crawford, Hujsak and Kelso, AIAA 2006-6753), on
/// WGS-72. An instance never changes, and is safe to share between threads.
/// </summary>
public sealed class Sgp4
{
    private const double MjdOf1900 = 15019.5;

    /// <summary>From this period on, the theory adds the Sun, the Moon and resonance.</summary>
    private const double DeepSpaceMinutes = 225;

    private readonly MeanOrbit _start;
    private readonly MeanOrbit _rates;
    private readonly PowerLawDrag _drag;
    private readonly LunisolarTerms? _lunisolar;
    private readonly Resonance? _resonance;

    public Sgp4(ElementSet elements)
    {
        Elements = elements;
        _start = MeanOrbit.From(elements);
        MeanOrbit zonal = _start.ZonalRates();
        bool deepSpace = Math.Tau / _start.N >= DeepSpaceMinutes;
        _rates = zonal;
        _drag = new(_start, elements.BStar, deepSpace);
        if (deepSpace)
        {
            CalendarTime utc = elements.Epoch.In(TimeScale.Utc);
            double day = utc.ModifiedJulianDay - MjdOf1900 + utc.SecondOfDay / Constants.Day;
            _lunisolar = new(_start, day);
            _rates = zonal.Plus(1, _lunisolar.Rates);
            _resonance = Resonance.Of(_start, _rates, zonal.Perigee, day);
        }
    }

    public ElementSet Elements { get; }

    /// <summary>How fast drag lowers the semi-major axis at epoch, in m/s.</summary>
    internal double DecayRate => _drag.DecayRate * SemiMajorAxis(_start.N) * Radius / 60;

    internal bool IsDeepSpace => _lunisolar is not null;

    /// <summary>
    /// The state at any time, or null where the theory fails, which is to say that the object has decayed.
    /// </summary>
    public State<Teme>? At(Epoch epoch)
    {
        double minutes = (epoch - Elements.Epoch) / 60;
        MeanOrbit orbit = _start.Plus(minutes, _rates);
        MeanOrbit drag = _drag.Change(minutes, orbit.M);
        if (_resonance is not null)
        {
            var (n, anomaly) = _resonance.At(minutes, orbit.Node + drag.Node, orbit.Perigee);
            orbit = orbit with { N = n, M = anomaly };
        }

        // Past its root the shrinkage would lift a decayed object out of the Earth again.
        orbit = orbit.Plus(1, drag);
        double shrinkage = _drag.Shrinkage(minutes);
        if (!(orbit is { N: > 0, E: >= -0.001 and < 1 } && shrinkage > 0))
        {
            return null;
        }

        orbit = orbit with { E = Math.Max(orbit.E, 1e-6) };
        orbit = _lunisolar?.AddPeriodics(orbit, minutes) ?? orbit;
        return orbit.E is >= 0 and <= 1 ? Osculate(epoch, orbit, SemiMajorAxis(orbit.N) * shrinkage * shrinkage) : null;
    }

    /// <summary>The constants of a near-Earth set, for <see cref="Sgp4Lanes"/>.</summary>
    internal void WriteTerms(Epoch reference, Span<double> terms)
    {
        terms[(int)Sgp4Term.Age] = (reference - Elements.Epoch) / 60;
        terms[(int)Sgp4Term.SemiMajorAxis] = SemiMajorAxis(_start.N);
        terms[(int)Sgp4Term.Eccentricity] = _start.E;
        terms[(int)Sgp4Term.SinInclination] = Math.Sin(_start.I);
        terms[(int)Sgp4Term.CosInclination] = Math.Cos(_start.I);
        terms[(int)Sgp4Term.Anomaly] = _start.M;
        terms[(int)Sgp4Term.AnomalyRate] = _rates.M;
        terms[(int)Sgp4Term.Perigee] = _start.Perigee;
        terms[(int)Sgp4Term.PerigeeRate] = _rates.Perigee;
        terms[(int)Sgp4Term.Node] = _start.Node;
        terms[(int)Sgp4Term.NodeRate] = _rates.Node;
        _drag.WriteTerms(terms);
    }

    /// <summary>
    /// Adds the long-period terms of J3, solves Kepler's equation, and adds the short-period terms of J2.
    /// </summary>
    private static State<Teme>? Osculate(Epoch epoch, in MeanOrbit orbit, double a)
    {
        var (sinI, cosI) = Math.SinCos(orbit.I);
        double longPeriod = -0.5 * J3 / J2 * sinI / (a * (1 - orbit.E * orbit.E));
        double ex = orbit.E * Math.Cos(orbit.Perigee);
        double ey = orbit.E * Math.Sin(orbit.Perigee) + longPeriod;
        double argument = Angles.Signed(
            orbit.M + orbit.Perigee + 0.5 * longPeriod * ex * (3 + 5 * cosI) / Math.Max(1 + cosI, 1.5e-12)
        );
        double eccentric = argument;
        double sin = 0;
        double cos = 0;
        double step = 1;
        for (int i = 0; i < 20 && Math.Abs(step) >= 1e-12; i++)
        {
            (sin, cos) = Math.SinCos(eccentric);
            step = Math.Clamp((argument - eccentric + ex * sin - ey * cos) / (1 - ex * cos - ey * sin), -0.95, 0.95);
            eccentric += step;
        }

        double eSin = ex * sin - ey * cos;
        double beta = Math.Sqrt(1 - ex * ex - ey * ey);
        double p = a * beta * beta;
        double r = a * (1 - ex * cos - ey * sin);
        double u = Math.Atan2(sin - ey - ex * eSin / (1 + beta), cos - ex + ey * eSin / (1 + beta));
        var (sin2u, cos2u) = Math.SinCos(2 * u);
        double k = 0.5 * J2 / (p * p);
        double tilt = 3 * cosI * cosI - 1;
        double rateScale = k * p / (a * Math.Sqrt(a));
        double radius = r * (1 - 1.5 * k * beta * tilt) + 0.5 * k * p * sinI * sinI * cos2u;
        double outward = Math.Sqrt(a) * eSin / r - rateScale * sinI * sinI * sin2u;
        double forward = Math.Sqrt(p) / r + rateScale * (sinI * sinI * cos2u + 1.5 * tilt);
        Rotation axes =
            Rotation.AboutZ(u - 0.25 * k * (7 * cosI * cosI - 1) * sin2u)
            * (
                Rotation.AboutX(orbit.I + 1.5 * k * cosI * sinI * cos2u)
                * Rotation.AboutZ(orbit.Node + 1.5 * k * cosI * sin2u)
            );
        return radius >= 1
            ? new(epoch, radius * Radius * axes.X, Ke * Radius / 60 * (outward * axes.X + forward * axes.Y))
            : null;
    }
}
