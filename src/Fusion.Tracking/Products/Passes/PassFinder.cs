using MathNet.Numerics.RootFinding;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>A time for which an object is above a station's least elevation.</summary>
/// <param name="Rises">False if it is up already when the span begins; <paramref name="Sets"/> likewise.</param>
/// <param name="Peak">When it is highest, within the span.</param>
internal readonly record struct HorizonPass(Epoch Start, Epoch End, bool Rises, bool Sets, Epoch Peak);

/// <summary>
/// Finds one object's passes over one station. The span is cut at every turning point of the elevation, so a pass is
/// found however short it is, however often it peaks, and wherever its peak lies.
/// </summary>
internal sealed class PassFinder
{
    /// <summary>The angle of orbit, in radians, in which the elevation is taken to turn at most once.</summary>
    private const double StepAngle = 0.2;

    /// <summary>The Earth turns under a slow orbit, so no step is longer than this, in seconds.</summary>
    private const double LongestStep = 1800;

    /// <summary>In seconds.</summary>
    private const double TimeTolerance = 1e-3;

    /// <summary>The geodetic vertical is up to 0.2° from the radius. In radians.</summary>
    private const double VerticalMargin = 0.005;

    /// <summary>The osculating apogee and angular rate are good to this factor for a revolution.</summary>
    private const double OsculatingMargin = 1.02;

    private readonly PredictedPath _path;
    private readonly Earth _earth;
    private readonly Vector3d _site;
    private readonly Vector3d _zenith;
    private readonly double _mask;
    private readonly double _sinMask;

    /// <param name="leastElevation">As the station sees it, with its refraction.</param>
    public PassFinder(PredictedPath path, Station station, double leastElevation, Earth earth)
    {
        _path = path;
        _earth = earth;
        _site = station.Place.ToItrf();
        _zenith = station.Place.LocalAxes().Z;
        _mask = Geometric(leastElevation, new(station.Refraction, station.Place));
        _sinMask = Math.Sin(_mask);
    }

    public List<HorizonPass> Between(Epoch from, Epoch to)
    {
        List<HorizonPass> passes = [];
        if (LookAt(from) is not { } last)
        {
            return passes;
        }

        Epoch start = from;
        bool rises = false;
        Look peak = last;
        foreach (Look look in MonotonicLooks(last, to))
        {
            if (look.IsUp && !last.IsUp)
            {
                start = Root(last, look, other => other.Clearance);
                rises = true;
                peak = look;
            }
            else if (last.IsUp && !look.IsUp)
            {
                passes.Add(new(start, Root(last, look, other => other.Clearance), rises, Sets: true, peak.Time));
            }

            peak = look.Clearance > peak.Clearance ? look : peak;
            last = look;
        }

        if (last.IsUp)
        {
            passes.Add(new(start, last.Time, rises, Sets: false, peak.Time));
        }

        return passes;
    }

    private static double Geometric(double apparent, Troposphere troposphere)
    {
        const int iterations = 6;
        double geometric = apparent;
        for (int i = 0; i < iterations; i++)
        {
            geometric = apparent - troposphere.Bending(geometric);
        }

        return geometric;
    }

    /// <summary>
    /// Looks between which the elevation crosses the mask at most once. They end if the object decays.
    /// </summary>
    private IEnumerable<Look> MonotonicLooks(Look last, Epoch to)
    {
        while (last.Time < to)
        {
            double step = Math.Max(last.Step, last.TimeOutOfSight);
            if (LookAt(Epoch.Min(to, last.Time + step)) is not { } look)
            {
                yield break;
            }

            bool turns = last.Climb > 0 != look.Climb > 0;
            bool mayBeSeen = last.TimeOutOfSight + look.TimeOutOfSight < look.Time - last.Time;
            if (turns && mayBeSeen && LookAt(Root(last, look, other => other.Climb)) is { } turningPoint)
            {
                yield return turningPoint;
            }

            yield return look;
            last = look;
        }
    }

    /// <summary>Where a quantity that has opposite signs at two looks is zero.</summary>
    private Epoch Root(Look before, Look after, Func<Look, double> quantity)
    {
        double span = after.Time - before.Time;
        double left = quantity(before);
        double right = quantity(after);

        // The solver also stops at a small value, which near a grazing peak may be far from the root.
        const double valuePerSecond = 1e3;
        double scale = valuePerSecond * span / Math.Abs(right - left);
        bool found = Brent.TryFindRoot(Value, 0, span, TimeTolerance, maxIterations: 60, out double root);
        return before.Time + (found ? root : span * left / (left - right));

        double Value(double seconds) =>
            scale
            * (
                seconds == 0 ? left
                : seconds == span ? right
                : quantity(LookAt(before.Time + seconds) ?? after)
            );
    }

    private Look? LookAt(Epoch time)
    {
        if (_path.At(time) is not { } state)
        {
            return null;
        }

        EarthSunMoon sky = _earth.At(time);
        Vector3d position = sky.ToItrf * state.Position;
        Vector3d velocity = sky.ToItrf * (state.Velocity - sky.Spin.Cross(state.Position));
        Vector3d lineOfSight = position - _site;
        double range = lineOfSight.Length;
        double sinElevation = _zenith.Dot(lineOfSight) / range;
        double climb = (_zenith.Dot(velocity) - sinElevation * lineOfSight.Dot(velocity) / range) / range;
        double step = Math.Min(LongestStep, StepAngle * position.Length / state.Velocity.Length);
        double outOfSight = sinElevation < _sinMask ? TimeOutOfSight(state, position) : 0;
        return new(time, sinElevation - _sinMask, climb, step, outOfSight);
    }

    /// <summary>
    /// At least how long the object stays under the mask: the angle at the Earth's centre that it has to close, over
    /// the fastest that it can close it.
    /// </summary>
    private double TimeOutOfSight(in State<Gcrf> state, Vector3d earthFixed)
    {
        double momentum = state.Position.Cross(state.Velocity).Length;
        double semiLatusRectum = momentum * momentum / EarthMu;
        double inverseAxis = 2 / state.Position.Length - state.Velocity.Dot(state.Velocity) / EarthMu;
        double eccentricity = Math.Sqrt(Math.Max(0, 1 - semiLatusRectum * inverseAxis));
        double perigee = semiLatusRectum / (1 + eccentricity);
        double inverseApogee = Math.Max(0, 1 - eccentricity) / (OsculatingMargin * semiLatusRectum);
        double mask = _mask - VerticalMargin;
        double reach = Math.Acos(Math.Min(1, _site.Length * inverseApogee * Math.Cos(mask))) - mask;
        double fastest = OsculatingMargin * momentum / (perigee * perigee) + EarthRotationRate;
        return Math.Max(0, _site.AngleTo(earthFixed) - reach) / fastest;
    }

    /// <param name="Clearance">The sine of the elevation less that of the mask.</param>
    /// <param name="Climb">Its rate.</param>
    /// <param name="Step">The seconds in which it turns at most once.</param>
    private readonly record struct Look(Epoch Time, double Clearance, double Climb, double Step, double TimeOutOfSight)
    {
        public bool IsUp => Clearance >= 0;
    }
}
