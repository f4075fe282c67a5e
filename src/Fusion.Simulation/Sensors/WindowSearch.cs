namespace Fusion.Simulation;

/// <summary>
/// Finds when a sensor has an object in view. A window shorter than a fiftieth of a radian of the orbit, some 20 s when
/// low, may be missed.
/// </summary>
internal sealed class WindowSearch(Sensor sensor, Trajectory path, Earth earth)
{
    private const double FinestAngle = 0.02;
    private const double Precision = 0.5;
    private readonly Vector3d _place = sensor.Station.Place.ToItrf();

    /// <summary>In time order. A long stay is cut into one window for each revisit.</summary>
    public IEnumerable<Window> Between(Epoch start, Epoch end)
    {
        Epoch? opened = null;
        for (Epoch time = start, before = start; ; )
        {
            var (seen, wait) = Probe(time);
            if (seen && opened is null)
            {
                opened = Edge(time, before);
            }

            if (opened is { } from && (!seen || time == end))
            {
                double length = (seen ? end : Edge(before, time)) - from;
                int pieces = Math.Max(1, (int)Math.Round(length / sensor.Revisit));
                for (int i = 0; i < pieces; i++)
                {
                    Epoch first = from + length * i / pieces;
                    Epoch last = from + length * (i + 1) / pieces;
                    yield return new(first, pieces == 1 ? Highest(first, last) : first + (last - first) / 2, last);
                }

                opened = null;
            }

            if (time == end || double.IsInfinity(wait))
            {
                yield break;
            }

            before = time;
            time = Epoch.Min(end, time + wait);
        }
    }

    /// <summary>
    /// Whether the object is in view, and the seconds for which there is no need to look again: for ever, once it is
    /// gone.
    /// </summary>
    private (bool Seen, double Wait) Probe(Epoch time)
    {
        if (path.At(time) is not { } state)
        {
            return (false, double.PositiveInfinity);
        }

        // The object is within the horizon's cone no sooner than it could be at its apogee's height and its perigee's
        // speed. The small margins allow for J2 and the flattening.
        EarthSunMoon sky = earth.At(time);
        double momentum = state.Position.Cross(state.Velocity).Length;
        double p = momentum * momentum / EarthMu;
        double e = Math.Sqrt(
            Math.Max(0, 1 + p * (state.Velocity.Dot(state.Velocity) / EarthMu - 2 / state.Position.Length))
        );
        double rate = 1.05 * momentum * Math.Pow((1 + e) / p, 2) + EarthRotationRate;
        double apogee = p / Math.Max(1 - e, 1e-6) + 50e3;
        double cone = Math.Acos(_place.Length * Math.Cos(sensor.MinElevation) / apogee) - sensor.MinElevation + 0.01;
        double outside = (sky.ToItrf * state.Position).AngleTo(_place) - cone;
        bool seen = outside <= 0 && IsInView(sky, state.Position);
        return (seen, Math.Max(1, Math.Max(outside, FinestAngle) / rate));
    }

    /// <summary>The last time in view, going from one that is to one that is not.</summary>
    private Epoch Edge(Epoch inside, Epoch outside)
    {
        while (Math.Abs(outside - inside) > Precision)
        {
            Epoch middle = inside + (outside - inside) / 2;
            (inside, outside) = Probe(middle).Seen ? (middle, outside) : (inside, middle);
        }

        return inside;
    }

    private bool IsInView(in EarthSunMoon sky, Vector3d position)
    {
        Site site = Site.Of(sensor.Station, sky);
        return site.Elevation(position) >= sensor.MinElevation && sensor.Sees(sky, site, position);
    }

    private Epoch Highest(Epoch first, Epoch last)
    {
        while (last - first > 2)
        {
            Epoch middle = first + (last - first) / 2;
            (first, last) = Elevation(middle + 0.1) > Elevation(middle - 0.1) ? (middle, last) : (first, middle);
        }

        return first + (last - first) / 2;
    }

    /// <summary>Above the plane that is square to the site's radius, which is near enough to find the top.</summary>
    private double Elevation(Epoch time) =>
        path.At(time) is { } state
            ? (earth.At(time).ToItrf * state.Position - _place).Unit().Dot(_place)
            : double.MinValue;
}
