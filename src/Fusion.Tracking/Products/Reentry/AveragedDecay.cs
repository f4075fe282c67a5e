using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>
/// An orbit's decay in mean equinoctial elements. Gauss's equations are averaged over each revolution by quadrature,
/// for drag, J2, J3, the Sun and the Moon, so a step can be days long.
/// </summary>
internal sealed class AveragedDecay
{
    /// <summary>Under this mean height of perigee, in metres, less than a revolution is left.</summary>
    private const double FinalHeight = 110e3;

    /// <summary>An eccentric orbit with a perigee that low still goes round until it is as low as this.</summary>
    private const double FinalApogeeHeight = 400e3;

    /// <summary>The unnormalized J3 of EGM96. It moves a low perigee by 8 km.</summary>
    private const double EarthJ3 = -2.5326565e-6;

    /// <summary>J2 turns a low orbit's perigee and node by up to 0.6 rad in this many seconds.</summary>
    private const double LongestStep = 2 * Day;

    /// <summary>A step lowers the orbit by at most this share of its height over the 80 km level.</summary>
    private const double HeightSharePerStep = 0.08;

    private const double HeightOrigin = 80e3;

    /// <summary>
    /// Orbits higher than this semi-major axis, in metres, feel the Sun and Moon enough to move a perigee.
    /// </summary>
    private const double ThirdBodyFrom = 8.5e6;

    /// <summary>The mean elements are the osculating ones averaged over so many points of one revolution.</summary>
    private const int AveragingPoints = 64;

    private readonly Chart _chart;
    private readonly Earth _earth;
    private readonly DailyAtmosphere _atmosphere;
    private readonly IDensityCorrection? _correction;
    private readonly CancellationToken _cancel;

    public AveragedDecay(State<Gcrf> state, ForceModel forces, DailyAtmosphere atmosphere)
    {
        _chart = Chart.For(state.Position, state.Velocity);
        _earth = forces.Earth;
        _atmosphere = atmosphere;
        _correction = (forces.Atmosphere as CorrectedAtmosphere)?.Correction;
        _cancel = forces.Cancel;
        ForceModel zonal = forces with { Degree = Math.Min(forces.Degree, 3), Order = 0, TidesAndRelativity = false };
        Start = new(state.Epoch, MeanElements(state, zonal));
    }

    public MeanState Start { get; }

    /// <summary>How fast drag lowers the semi-major axis at the start, in m/s for a Cd·A/m of 1 m²/kg.</summary>
    public double DecayRatePerBallistic()
    {
        double change = Rates(Start, ballistic: 1)[Chart.MeanMotion] - Rates(Start, ballistic: 0)[Chart.MeanMotion];
        return 2 * Start.Orbit.SemiMajorAxis * change / (3 * Start.Orbit.N);
    }

    /// <summary>
    /// The last state before re-entry, by the classical Runge–Kutta method. Null if it is still up at the end.
    /// </summary>
    public MeanState? Fall(double ballistic, Epoch end)
    {
        MeanState state = Start;
        while (!HasFallen(state.Orbit))
        {
            _cancel.ThrowIfCancellationRequested();
            if (state.Time >= end)
            {
                return null;
            }

            double[] k1 = Rates(state, ballistic);
            double step = StepFor(state.Orbit, k1);
            double[] k2 = Rates(state.After(step / 2, k1), ballistic);
            double[] k3 = Rates(state.After(step / 2, k2), ballistic);
            double[] k4 = Rates(state.After(step, k3), ballistic);
            MeanState next = state.After(step, [.. k1.Select((_, i) => (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]) / 6)]);
            if (!next.Orbit.IsBound)
            {
                break;
            }

            state = next;
        }

        return state;
    }

    public State<Gcrf> ToState(MeanState state) => _chart.ToState(state.Elements, state.Time);

    /// <summary>Mean elements moved onto an integrated state, with their angles on the same revolution.</summary>
    public MeanState Anchored(MeanState mean, in State<Gcrf> state) =>
        new(state.Epoch, Chart.Near(_chart.Coordinates(state), mean.Elements));

    private static bool HasFallen(in Equinoctial orbit)
    {
        double perigee = orbit.PerigeeRadius - EarthRadius;
        return perigee < HeightOrigin
            || (perigee < FinalHeight && orbit.ApogeeRadius - EarthRadius < FinalApogeeHeight);
    }

    private static double StepFor(in Equinoctial orbit, double[] rates)
    {
        double axisRate = -2 * orbit.SemiMajorAxis * rates[Chart.MeanMotion] / (3 * orbit.N);
        double eccentricityRate =
            (orbit.H * rates[Chart.H] + orbit.K * rates[Chart.K]) / Math.Max(orbit.Eccentricity, 1e-9);
        double perigeeRate = axisRate * (1 - orbit.Eccentricity) - orbit.SemiMajorAxis * eccentricityRate;
        double floor = EarthRadius + HeightOrigin;
        double byAxis = (orbit.SemiMajorAxis - floor) / Math.Abs(axisRate);

        // Measured from under the floor, or a perigee that the Moon pulls down would never reach it.
        double byPerigee = (orbit.PerigeeRadius - floor + (FinalHeight - HeightOrigin)) / Math.Abs(perigeeRate);
        return Math.Clamp(HeightSharePerStep * Math.Min(byAxis, byPerigee), 1, LongestStep);
    }

    /// <summary>The pull of J2 and J3. It is symmetric about the pole, which the chart may have turned over.</summary>
    private static Vector3d Zonal(Vector3d position, Vector3d pole)
    {
        double r = position.Length;
        Vector3d up = position / r;
        double s = up.Dot(pole);
        double second = EarthJ2 * EarthMu * Math.Pow(EarthRadius / r, 2) / (r * r);
        double third = second * EarthJ3 / EarthJ2 * EarthRadius / r;
        return (second * (7.5 * s * s - 1.5) + third * s * (17.5 * s * s - 7.5)) * up
            - (second * 3 * s + third * (7.5 * s * s - 1.5)) * pole;
    }

    private static Vector3d ThirdBody(Vector3d position, Vector3d body, double mu) =>
        mu / Math.Pow((body - position).Length, 3) * (body - position) - mu / Math.Pow(body.Length, 3) * body;

    private double[] MeanElements(State<Gcrf> state, ForceModel forces)
    {
        double[] start = _chart.Coordinates(state);
        double period = Chart.Elements(start).Period;

        // The revolution before the epoch and the one after it each give half, so the mean is that at the epoch.
        double[] sum = new double[Chart.Orbit];
        int count = 0;
        Span<State<Gcrf>> sample = stackalloc State<Gcrf>[1];
        foreach (double half in (double[])[-period / 2, period / 2])
        {
            var flight = Flight.Begin(forces, state.Epoch, new Body(state.Position, state.Velocity));
            for (int i = 0; i < AveragingPoints / 2; i++)
            {
                if (!flight.Sample(state.Epoch + half * (2 * i + 1) / AveragingPoints, state.Epoch + half, sample))
                {
                    return start;
                }

                Matrix.AddScaled(sum, 1, _chart.Coordinates(sample[0]));
                count++;
            }
        }

        return [.. sum[..Chart.Longitude].Select(total => total / count), start[Chart.Longitude]];
    }

    /// <summary>
    /// The rates of the mean elements. The points are even in true anomaly, which gathers them at perigee.
    /// </summary>
    private double[] Rates(MeanState state, double ballistic)
    {
        Equinoctial orbit = state.Orbit;
        double[] rates = new double[Chart.Orbit];
        if (!orbit.IsBound)
        {
            return rates;
        }

        double a = orbit.SemiMajorAxis;
        double e = orbit.Eccentricity;
        double root = Math.Sqrt(1 - e * e);
        double semiLatusRectum = a * root * root;
        double speedScale = Math.Sqrt(EarthMu / semiLatusRectum);
        State<Gcrf> perigee = (orbit with { Lambda = Math.Atan2(orbit.H, orbit.K) }).ToState(state.Time);
        Rotation axes = Rotation.OrbitFrame(perigee.Position, perigee.Velocity);
        var drag = new OrbitDrag(this, state.Time, semiLatusRectum, root, axes.Z);
        Vector3d pole = _chart.Turn(Vector3d.UnitZ);
        EarthSunMoon? sky = a > ThirdBodyFrom ? _earth.At(state.Time) : null;

        // Drag near perigee narrows as the root of the eccentricity.
        int points = 12 + (int)(60 * Math.Sqrt(e));
        Span<Vector3d> gradients = stackalloc Vector3d[Chart.Orbit];
        for (int point = 0; point < points; point++)
        {
            var (sin, cos) = Math.SinCos(Math.Tau * point / points);
            double r = semiLatusRectum / (1 + e * cos);
            Vector3d position = r * (cos * axes.X + sin * axes.Y);
            Vector3d velocity = speedScale * ((e + cos) * axes.Y - sin * axes.X);
            Vector3d force = Zonal(position, pole) + ballistic * drag.PerBallistic(position, velocity);
            if (sky is { } bodies)
            {
                force += ThirdBody(position, _chart.Turn(bodies.Sun), SunMu);
                force += ThirdBody(position, _chart.Turn(bodies.Moon), MoonMu);
            }

            double shareOfPeriod = r * r / (a * a * root * points);
            orbit.ImpulseGradients(position, velocity, gradients);
            for (int i = 0; i < rates.Length; i++)
            {
                rates[i] += shareOfPeriod * gradients[i].Dot(force);
            }
        }

        rates[Chart.Longitude] += orbit.N;
        return rates;
    }

    /// <summary>Drag round one mean ellipse.</summary>
    private readonly struct OrbitDrag(
        AveragedDecay decay,
        Epoch time,
        double semiLatusRectum,
        double root,
        Vector3d normal
    )
    {
        /// <summary>Above this height, in metres, there is no drag.</summary>
        private const double Ceiling = 2500e3;

        private readonly DailyAtmosphere.Slice _day = decay._atmosphere.On(time);

        /// <summary>The right ascension of the mean Sun (Astronomical Almanac, low-precision formula).</summary>
        private readonly double _sun = (280.460 + 0.9856474 * time.SecondsSinceJ2000 / Day) * Degree;

        public Vector3d PerBallistic(Vector3d position, Vector3d velocity)
        {
            Vector3d up = decay._chart.Turn(position.Unit());
            double height = Radius(position) - EarthRadius * (1 - EarthFlattening * up.Z * up.Z);
            if (height > Ceiling)
            {
                return Vector3d.Zero;
            }

            double localTime = Angles.Positive(Math.Atan2(up.Y, up.X) - _sun + Math.PI);
            var place = new SunFixed(Math.Asin(Math.Clamp(up.Z, -1, 1)), localTime, height);
            double density = Math.Exp(_day.LogDensity(place) + (decay._correction?.LogAt(time, place) ?? 0));
            Vector3d wind = velocity - EarthRotationRate * decay._chart.Turn(Vector3d.UnitZ).Cross(position);
            return -0.5 * density * wind.Length * wind;
        }

        /// <summary>The true radius: J2 holds an object up to 10 km from its mean ellipse (Brouwer, 1959).</summary>
        private double Radius(Vector3d position)
        {
            double r = position.Length;
            double k = 0.25 * EarthJ2 * Math.Pow(EarthRadius / semiLatusRectum, 2);
            double cos2Inclination = normal.Z * normal.Z;
            double twiceARevolution = 1 - cos2Inclination - 2 * Math.Pow(position.Z / r, 2);
            return r * (1 - 3 * k * root * (3 * cos2Inclination - 1)) + k * semiLatusRectum * twiceARevolution;
        }
    }
}

/// <summary>Mean equinoctial elements at one time. The longitude runs on through whole revolutions.</summary>
internal sealed record MeanState(Epoch Time, double[] Elements)
{
    public Equinoctial Orbit => Chart.Elements(Elements);

    public MeanState After(double seconds, double[] rates) => new(Time + seconds, Matrix.Sum(Elements, seconds, rates));
}
