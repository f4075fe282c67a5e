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

    /// <summary>The squared Mahalanobis distance that holds 99 % of a Gaussian in three dimensions.</summary>
    internal const double InsideSquared = 11.34;

    /// <summary>
    /// A window lasts while this share of the cloud is in view, and is listed if it peaks at the next.
    /// </summary>
    private const double LeastShare = 0.02;
    private const double LeastPeakShare = 0.05;

    /// <summary>The seconds between samples. An object may cross a cloud in a few, and a pass takes minutes.</summary>
    private const double PointingStep = 30;
    private const double CrossingStep = 2;

    /// <summary>At most this many members are propagated to find the windows.</summary>
    private const int MostSamples = 200;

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
    ) => Windows(cloud, stations, span, forces, heedsLight: false);

    /// <param name="heedsLight">Whether a telescope has in view only what is sunlit in a dark sky.</param>
    internal static List<CloudWindow> Windows(
        CloudEstimate cloud,
        IEnumerable<Station> stations,
        double span,
        ForceModel forces,
        bool heedsLight
    )
    {
        int steps = (int)(span / PointingStep) + 1;
        Epoch[] times = [.. Enumerable.Range(0, steps).Select(i => cloud.Shape.Epoch + i * PointingStep)];
        Vector3d[][] paths = [.. SampleBodies(cloud).Select(body => Path(body, times, forces))];
        return
        [
            .. stations
                .SelectMany(station => JoinRuns(Views(station), JoinWindows))
                .Where(window => window.Share >= LeastPeakShare),
        ];

        IEnumerable<CloudWindow?> Views(Station station)
        {
            OpticalLimits? limits = heedsLight && OpticalLimits.IsTelescope(station) ? new() : null;
            for (int i = 0; i < times.Length; i++)
            {
                Vector3d[] positions = [.. paths.Where(path => i < path.Length).Select(path => path[i])];
                yield return View(station, limits, times[i], positions, paths.Length, forces.Earth);
            }
        }
    }

    /// <summary>When an object is inside the cloud's 99 % surface, in some seconds after the estimate.</summary>
    /// <param name="body">The object at the estimate's time.</param>
    public static List<Crossing> Crossings(CloudEstimate cloud, Body body, double span, ForceModel forces)
    {
        var shapes = new ShapeEphemeris(cloud.Shape, forces);
        var propagation = Flight.Begin(forces, cloud.Shape.Epoch, body);
        return [.. JoinRuns(Instants(), JoinCrossings)];

        IEnumerable<Crossing?> Instants()
        {
            var state = new State<Gcrf>[1];
            Epoch end = cloud.Shape.Epoch + span;
            for (
                Epoch time = cloud.Shape.Epoch;
                time <= end && propagation.Sample(time, end, state);
                time += CrossingStep
            )
            {
                yield return CrossingAt(time, shapes.At(time), state[0]);
            }
        }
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

    /// <summary>Joins each run of consecutive samples that are not null into one interval.</summary>
    private static IEnumerable<T> JoinRuns<T>(IEnumerable<T?> samples, Func<T, T, T> join)
        where T : class
    {
        T? open = null;
        foreach (T? sample in samples)
        {
            if (sample is not null)
            {
                open = open is null ? sample : join(open, sample);
            }
            else if (open is not null)
            {
                yield return open;
                open = null;
            }
        }

        if (open is not null)
        {
            yield return open;
        }
    }

    /// <summary>The best moment is that with the largest share in view, and then the highest elevation.</summary>
    private static CloudWindow JoinWindows(CloudWindow open, CloudWindow next)
    {
        bool better = (next.Share, next.Elevation).CompareTo((open.Share, open.Elevation)) > 0;
        return (better ? next : open) with { Start = open.Start, End = next.End };
    }

    private static Crossing JoinCrossings(Crossing open, Crossing next)
    {
        Crossing deepest = next.Sigmas < open.Sigmas ? next : open;
        return deepest with { Entry = open.Entry, Exit = next.Exit };
    }

    /// <summary>A crossing of one instant, or null if the object is outside the cloud then.</summary>
    private static Crossing? CrossingAt(Epoch time, CloudShape shape, State<Gcrf> state)
    {
        double distance2 = shape.Measure(state.Position).Distance2;
        if (distance2 < InsideSquared)
        {
            Vector3d relativeVelocity = state.Velocity - shape.NearestOnOrbit(state.Position).State.Velocity;
            return new(time, time, time, Math.Sqrt(distance2), relativeVelocity.Length);
        }

        return null;
    }

    /// <summary>The members, thinned, if they are at least half the cloud; otherwise draws from the extent.</summary>
    private static IEnumerable<Body> SampleBodies(CloudEstimate cloud)
    {
        if (cloud.Members.Length > 0 && cloud.Members.Length >= cloud.Fragments / 2)
        {
            int stride = 1 + cloud.Members.Length / MostSamples;
            return cloud.Members.Where((_, i) => i % stride == 0).Select(member => member.Body);
        }

        return cloud.Shape.Samples().Select(state => new Body(state.Position, state.Velocity, CloudShape.Ballistic));
    }

    /// <summary>A body's position at each time, until it re-enters.</summary>
    private static Vector3d[] Path(Body body, Epoch[] times, ForceModel forces)
    {
        var propagation = Flight.Begin(forces, times[0], body);
        var state = new State<Gcrf>[1];
        List<Vector3d> path = [];
        while (path.Count < times.Length && propagation.Sample(times[path.Count], times[^1], state))
        {
            path.Add(state[0].Position);
        }

        return [.. path];
    }

    /// <summary>A window of one instant, or null if the station sees too little of the cloud then.</summary>
    /// <param name="total">The bodies that stand for the cloud, with those that have re-entered.</param>
    private static CloudWindow? View(
        Station station,
        OpticalLimits? limits,
        Epoch time,
        Vector3d[] positions,
        int total,
        Earth earth
    )
    {
        EarthSunMoon sky = earth.At(time);
        Site site = Site.Of(station, sky);
        double leastSine = Math.Sin(MinElevation);
        Vector3d[] seen =
        [
            .. positions
                .Where(position => limits is null || limits.Allow(sky, site, position))
                .Select(position => site.ToLocal * (position - site.Position))
                .Where(lineOfSight => lineOfSight.Z >= leastSine * lineOfSight.Length),
        ];
        if (seen.Length == 0 || seen.Length < LeastShare * total)
        {
            return null;
        }

        // The mean direction to an arc lies beside the arc, so the fragment nearest to it is pointed at.
        Vector3d meanDirection = seen.Aggregate(Vector3d.Zero, (sum, lineOfSight) => sum + lineOfSight.Unit());
        Vector3d aim = seen.MinBy(meanDirection.AngleTo);
        return new(
            station.Name,
            Start: time,
            Best: time,
            End: time,
            Share: (double)seen.Length / total,
            Azimuth: Angles.Positive(Math.Atan2(aim.X, aim.Y)),
            Elevation: Math.Asin(aim.Unit().Z),
            Range: aim.Length,
            Width: seen.Select(aim.AngleTo).Order().ElementAt(seen.Length / 2)
        );
    }
}
