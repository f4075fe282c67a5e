using MathNet.Numerics.Distributions;

namespace Fusion.Clouds;

/// <summary>
/// One member in a Gabbard diagram. Heights are of the osculating ellipse, above the equator's radius.
/// </summary>
/// <param name="Number">Of its tracker; zero if it has none yet.</param>
public readonly record struct GabbardPoint(int Number, double Period, double Perigee, double Apogee);

/// <summary>
/// A time in which a station has a part of a cloud above its horizon, and where to point at the best moment.
/// </summary>
/// <param name="Share">Of the cloud, in view at <paramref name="Best"/>.</param>
/// <param name="Width">The angle about that direction that holds half of those in view.</param>
public sealed record CloudWindow(
    string Station,
    Epoch Start,
    Epoch Best,
    Epoch End,
    double Share,
    double Azimuth,
    double Elevation,
    double Range,
    double Width
);

/// <summary>A time for which an object is inside a cloud.</summary>
/// <param name="Sigmas">Its least Mahalanobis distance from the centroid, at <paramref name="Deepest"/>.</param>
/// <param name="Speed">Relative to the stream of fragments.</param>
public sealed record Crossing(Epoch Entry, Epoch Deepest, Epoch Exit, double Sigmas, double Speed);

/// <summary>What operators ask of a cloud.</summary>
public static class CloudProducts
{
    public const double MinElevation = 10 * Constants.Degree;

    /// <summary>The squared distance that holds 99 % of a Gaussian in space.</summary>
    private const double Inside = 11.34;

    private const double LeastShare = 0.02,
        LeastPeak = 0.05,
        PointingStep = 30,
        CrossingStep = 2;
    private const int MostStandIns = 200;

    public static IEnumerable<GabbardPoint> Gabbard(CloudEstimate cloud) =>
        cloud
            .Members.Select(member => (member.Number, Orbit: cloud.Shape.Chart.Elements(member.Body.At(member.Epoch))))
            .Select(m => new GabbardPoint(
                m.Number,
                m.Orbit.Period,
                m.Orbit.PerigeeRadius - Constants.EarthRadius,
                m.Orbit.ApogeeRadius - Constants.EarthRadius
            ))
            .OrderBy(point => point.Number);

    /// <summary>
    /// The windows of some seconds after the estimate, station by station, in which at least 2 % of the cloud, and at
    /// best 5 %, is above <see cref="MinElevation"/>.
    /// </summary>
    public static List<CloudWindow> Windows(
        CloudEstimate cloud,
        IEnumerable<Station> stations,
        double span,
        ForceModel forces
    )
    {
        Body[] bodies =
            cloud.Members.Length > 0 && cloud.Members.Length >= cloud.Fragments / 2
                ?
                [
                    .. cloud
                        .Members.Where((_, i) => i % (1 + cloud.Members.Length / MostStandIns) == 0)
                        .Select(member => member.Body),
                ]
                :
                [
                    .. cloud
                        .Shape.Samples()
                        .Select(state => new Body(state.Position, state.Velocity, CloudShape.Ballistic)),
                ];
        Epoch[] times =
        [
            .. Enumerable.Range(0, (int)(span / PointingStep) + 1).Select(i => cloud.Shape.Epoch + i * PointingStep),
        ];
        Vector3d[][] paths = [.. bodies.Select(body => Path(body, times, forces))];
        List<CloudWindow> windows = [];
        foreach (Station station in stations)
        {
            CloudWindow? open = null;
            for (int i = 0; i < times.Length; i++)
            {
                CloudWindow? now = Look(
                    station,
                    times[i],
                    [.. paths.Where(path => i < path.Length).Select(path => path[i])],
                    bodies.Length,
                    forces.Earth
                );
                windows.AddRange(now is null && open is not null ? [open] : []);
                open =
                    now is null || open is null
                        ? now
                        : ((now.Share, now.Elevation).CompareTo((open.Share, open.Elevation)) > 0 ? now : open) with
                        {
                            Start = open.Start,
                            End = now.End,
                        };
            }

            windows.AddRange(open is null ? [] : [open]);
        }

        return windows.FindAll(window => window.Share >= LeastPeak);
    }

    /// <summary>When an object is inside the cloud's 99 % surface, in some seconds after the estimate.</summary>
    /// <param name="body">The object at the estimate's time.</param>
    public static List<Crossing> Crossings(CloudEstimate cloud, Body body, double span, ForceModel forces)
    {
        var outline = new Outline(cloud.Shape, forces);
        var flight = Flight.Begin(forces, cloud.Shape.Epoch, body);
        var state = new State<Gcrf>[1];
        List<Crossing> crossings = [];
        Crossing? open = null;
        for (
            Epoch time = cloud.Shape.Epoch, end = time + span;
            time <= end && flight.Sample(time, end, state);
            time += CrossingStep
        )
        {
            CloudShape shape = outline.At(time);
            double distance2 = shape.Measure(state[0].Position).Distance2;
            Crossing? now =
                distance2 < Inside
                    ? new(
                        time,
                        time,
                        time,
                        Math.Sqrt(distance2),
                        (state[0].Velocity - shape.Abreast(state[0].Position).State.Velocity).Length
                    )
                    : null;
            crossings.AddRange(now is null && open is not null ? [open] : []);
            open =
                now is null || open is null
                    ? now
                    : (now.Sigmas < open.Sigmas ? now : open) with
                    {
                        Entry = open.Entry,
                        Exit = time,
                    };
        }

        return open is null ? crossings : [.. crossings, open];
    }

    /// <summary>The fragments that have no tracker, with a semi-major axis between two radii.</summary>
    /// <param name="tracked">Those that have one.</param>
    internal static double Untracked(CloudEstimate cloud, int tracked, double low, double high)
    {
        var (centroid, extent) = cloud.Shape.Published();
        double sigma = Math.Sqrt(extent[0, 0]);
        return Math.Max(0, cloud.Fragments - tracked)
            * (Normal.CDF(centroid[0], sigma, high) - Normal.CDF(centroid[0], sigma, low));
    }

    /// <summary>It ends where the body comes down.</summary>
    private static Vector3d[] Path(Body body, Epoch[] times, ForceModel forces)
    {
        var (flight, state) = (Flight.Begin(forces, times[0], body), new State<Gcrf>[1]);
        return [.. times.TakeWhile(time => flight.Sample(time, times[^1], state)).Select(_ => state[0].Position)];
    }

    private static CloudWindow? Look(Station station, Epoch time, Vector3d[] places, int all, Earth earth)
    {
        Site site = Site.Of(station, earth.At(time));
        double least = Math.Sin(MinElevation);
        Vector3d[] seen =
        [
            .. places
                .Select(place => site.ToLocal * (place - site.Position))
                .Where(line => line.Z >= least * line.Length),
        ];
        if (seen.Length == 0 || seen.Length < LeastShare * all)
        {
            return null;
        }

        // The mean direction to an arc lies beside the arc, so the fragment nearest to it is pointed at.
        Vector3d mean = seen.Aggregate(Vector3d.Zero, (sum, line) => sum + line.Unit()),
            aim = seen.MinBy(mean.AngleTo);
        return new(
            station.Name,
            time,
            time,
            time,
            (double)seen.Length / all,
            Angles.Positive(Math.Atan2(aim.X, aim.Y)),
            Math.Asin(aim.Unit().Z),
            aim.Length,
            seen.Select(aim.AngleTo).Order().ElementAt(seen.Length / 2)
        );
    }
}
