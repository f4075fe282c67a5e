using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>
/// An orbit's motion between tracklets, for <see cref="ArcFit"/>: rough for the search, and under the full forces for
/// the verdict. Each comes with what it may have left out.
/// </summary>
internal static class ArcMotion
{
    /// <summary>A typical Cd·A/m or Cr·A/m, and how far an unknown object's may be from it, in m²/kg.</summary>
    private const double TypicalCoefficient = 0.02,
        CoefficientSigma = 0.05;

    /// <summary>The pressure of sunlight, in N/m².</summary>
    private const double SolarPressure = 4.56e-6;

    /// <summary>The tidal acceleration of the Sun and Moon per metre of radius, in 1/s².</summary>
    private const double LunisolarGradient = 1.3e-13;

    /// <summary>The share by which J2's secular rates are wrong when they are taken from osculating elements.</summary>
    private const double PrecessionError = 0.01;

    /// <summary>The precision, in metres, for which the forces are chosen.</summary>
    private const double Precision = 30;

    /// <summary>Above this perigee altitude (m) drag is left out.</summary>
    private const double DragCeiling = 1500e3;

    /// <summary>
    /// The scale height, in metres, that sets how much of an eccentric orbit feels its perigee's drag.
    /// </summary>
    private const double ScaleHeight = 50e3;

    /// <summary>Mean elements some seconds later, under the secular effects of J2.</summary>
    public static Equinoctial Precess(Equinoctial orbit, double seconds)
    {
        double tilt2 = orbit.P * orbit.P + orbit.Q * orbit.Q;
        double cos = (1 - tilt2) / (1 + tilt2);
        double root2 = 1 - orbit.H * orbit.H - orbit.K * orbit.K;
        double turn = Turning(orbit) * seconds;
        double node = -turn * cos;
        double perigee = node + turn * (2.5 * cos * cos - 0.5);
        var (sinNode, cosNode) = Math.SinCos(node);
        var (sinPerigee, cosPerigee) = Math.SinCos(perigee);
        return new(
            orbit.N,
            orbit.H * cosPerigee + orbit.K * sinPerigee,
            orbit.K * cosPerigee - orbit.H * sinPerigee,
            orbit.P * cosNode + orbit.Q * sinNode,
            orbit.Q * cosNode - orbit.P * sinNode,
            orbit.Lambda + orbit.N * seconds + perigee + turn * Math.Sqrt(root2) * (1.5 * cos * cos - 0.5)
        );
    }

    /// <summary><see cref="Precess"/> made linear. Its slope serves for the full forces too.</summary>
    public static LinearModel Rough(double[] x, double seconds)
    {
        double[] value = ToArray(Precess(Chart.Elements(x), seconds));
        double[] steps = Chart.ElementSteps(x);
        Matrix slope = Matrix.Identity(Chart.Orbit);
        for (int j = 0; j < Chart.Longitude && seconds != 0; j++)
        {
            double[] moved = [.. x];
            moved[j] += steps[j];
            double[] changed = ToArray(Precess(Chart.Elements(moved), seconds));
            for (int i = 0; i < Chart.Orbit; i++)
            {
                slope[i, j] = (changed[i] - value[i]) / steps[j];
            }
        }

        return new(x, value, slope, new(Chart.Orbit, 0));
    }

    /// <summary>The osculating elements at some times, in order; null if the object re-enters first.</summary>
    public static double[][]? Precise(TrackingModel model, Chart chart, double[] x, IReadOnlyList<Epoch> times)
    {
        ForceModel forces = model.Forces.For(Chart.Elements(x).PerigeeRadius, Precision, model.FixedGravity);
        var (_, position, velocity) = chart.ToState(x, times[0]);
        Body[] body = [new(position, velocity, TypicalCoefficient, TypicalCoefficient)];
        Flight flight = Flight.Begin(forces, times[0], body, FlightUse.Brief);
        double[][] elements = new double[times.Count][];
        var state = new State<Gcrf>[1];
        for (int i = 0; i < times.Count; i++)
        {
            if (times[i] != times[0] && !flight.Sample(times[i], times[^1], state))
            {
                return null;
            }

            elements[i] = times[i] == times[0] ? x : chart.Coordinates(state[0]);
        }

        return elements.All(orbit => Chart.Elements(orbit).IsBound) ? elements : null;
    }

    /// <summary>The mean deceleration by drag, in m/s², that an unknown coefficient may add or take away.</summary>
    public static double UnknownDrag(TrackingModel model, Equinoctial orbit, Epoch time)
    {
        double altitude = Math.Max(orbit.PerigeeRadius, OrbitFamily.LowestPerigee) - EarthRadius;
        if (altitude > DragCeiling)
        {
            return 0;
        }

        double density = model.Forces.Atmosphere.At(time, new(0, 0, altitude)).Density;
        double atPerigee = 0.5 * density * CoefficientSigma * EarthMu * (1 + orbit.Eccentricity) / orbit.PerigeeRadius;
        return atPerigee / Math.Sqrt(1 + Math.Tau * orbit.Eccentricity * orbit.SemiMajorAxis / ScaleHeight);
    }

    /// <summary>The sigmas of what the full forces leave out of each element over some seconds.</summary>
    public static double[] PreciseError(Equinoctial orbit, double seconds, double drag)
    {
        double speed = orbit.N * orbit.SemiMajorAxis;
        double sunlight = SolarPressure * CoefficientSigma * Math.Abs(seconds) / speed;
        double decay = 3 * drag * Math.Abs(seconds) / speed;
        double shape = Precision / orbit.SemiMajorAxis + sunlight + decay;
        double plane = Precision / orbit.SemiMajorAxis + sunlight / 4;
        return [orbit.N * shape, shape, shape, plane, plane, shape + decay * orbit.N * Math.Abs(seconds) / 2];
    }

    /// <summary>The same for <see cref="Rough"/>, which also lacks short-period motion and the Sun and Moon.</summary>
    /// <param name="radius">The object's distance from the Earth's centre at that time.</param>
    public static double[] RoughError(Equinoctial orbit, double seconds, double drag, double radius)
    {
        double periodic = EarthJ2 * Math.Pow(EarthRadius / orbit.PerigeeRadius, 2);
        double tide = LunisolarGradient / (orbit.N * orbit.N);
        double secular = (2 * tide * orbit.N + PrecessionError * Turning(orbit)) * Math.Abs(seconds);
        double error = periodic + 2 * tide + secular;

        // The osculating period of an eccentric orbit jumps at perigee.
        double motion = error + 3 * EarthJ2 * Math.Pow(EarthRadius / radius, 2) * orbit.SemiMajorAxis / radius;
        double[] more = [orbit.N * motion, error, error, error / 2, error / 2, 2 * error];
        return Matrix.Sum(PreciseError(orbit, seconds, drag), 1, more);
    }

    public static double[] ToArray(Equinoctial orbit) => [orbit.N, orbit.H, orbit.K, orbit.P, orbit.Q, orbit.Lambda];

    /// <summary>The scale of J2's secular rates, in rad/s.</summary>
    private static double Turning(Equinoctial orbit)
    {
        double semiLatusRectum = orbit.SemiMajorAxis * (1 - orbit.H * orbit.H - orbit.K * orbit.K);
        return 1.5 * EarthJ2 * orbit.N * Math.Pow(EarthRadius / Math.Max(semiLatusRectum, EarthRadius), 2);
    }
}
