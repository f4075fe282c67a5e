using Fusion.Clouds;

namespace Fusion.Web;

internal static class CloudPlots
{
    private const int Motion = Chart.MeanMotion;
    private const int Along = Chart.Longitude;

    /// <summary>
    /// Each member's apogee and perigee against its period. A breakup draws a cross whose middle is the parent's orbit.
    /// </summary>
    public static Plot Gabbard(string cloud, string epoch, IReadOnlyList<GabbardPoint> points) =>
        new(
            $"Gabbard diagram of {cloud}",
            new("Period", "min"),
            new("Height", "km"),
            [
                new Points("apogee", [.. points.Select(p => (p.Period / 60, p.Apogee / 1000))]),
                new Points("perigee", [.. points.Select(p => (p.Period / 60, p.Perigee / 1000))])
                {
                    Marker = Marker.Diamond,
                },
            ]
        )
        {
            Subtitle = $"{points.Count} fragments with orbits, at {epoch}",
        };

    /// <summary>The members about their centroid, inside the extent's ellipse of two sigmas.</summary>
    public static Plot Extent(Cloud cloud, CloudEstimate estimate)
    {
        CloudShape shape = estimate.Shape;
        double[] centre = shape.Centroid.Mean;
        double along = Math.Sqrt(shape.Extent[Along, Along]);
        double shared = shape.Extent[Along, Motion] / along;
        double own = Math.Sqrt(Math.Max(0, shape.Extent[Motion, Motion] - shared * shared));
        return new(
            "Extent",
            new("Ahead of the centroid", "°"),
            new("Above the centroid", "km"),
            [
                new Line(
                    "extent, 2σ",
                    Enumerable
                        .Range(0, 73)
                        .Select(i => Math.SinCos(i * Math.Tau / 72))
                        .Select(u => Place(2 * along * u.Cos, 2 * (shared * u.Cos + own * u.Sin)))
                )
                {
                    Colour = Colour.Grey,
                    Thickness = 1.2,
                },
                new Points("with a tracker", Members(tracked: true)) { Colour = Colour.Blue },
                new Points("not yet handed over", Members(tracked: false))
                {
                    Colour = Colour.Orange,
                    Marker = Marker.Diamond,
                },
            ]
        )
        {
            Subtitle = "By mean longitude and semi-major axis: lower runs ahead",
        };

        IEnumerable<(double, double)> Members(bool tracked) =>
            estimate
                .Members.Where(member => member.Number > 0 == tracked)
                .Select(member => shape.Unwrap(member.Body.At(member.Epoch), shape.Epoch - cloud.Origin.Time))
                .Select(x => Place(x[Along] - centre[Along], x[Motion] - centre[Motion]));

        (double, double) Place(double lead, double faster) => (lead / Constants.Degree, -Height(shape, faster) / 1000);
    }

    /// <summary>How the cloud has been taken apart into objects.</summary>
    public static Plot HandOver(Cloud cloud)
    {
        CloudRecord[] records = [.. cloud.History.Where(record => record.Time < cloud.Time), cloud.Now];
        return new(
            "Hand-over to trackers",
            Axis.Time,
            new("Fragments") { Min = 0 },
            [
                Curve("with orbits", record => record.Members.Length) with
                {
                    Colour = Colour.Orange,
                    Thickness = 4,
                },
                Curve("handed over", record => record.Members.Count(member => member.Number > 0)),
            ]
        )
        {
            Subtitle = "From the event to the newest return",
        };

        // A count changes only when the cloud is seen, so it is drawn in steps.
        Line Curve(string name, Func<CloudRecord, double> count) =>
            new(
                name,
                records
                    .SelectMany(
                        (record, i) =>
                            new[]
                            {
                                (TimeAxis.Value(record.Time), i == 0 ? 0 : count(records[i - 1])),
                                (TimeAxis.Value(record.Time), count(record)),
                            }
                    )
                    .Prepend((TimeAxis.Value(cloud.Origin.Time), 0))
            );
    }

    /// <summary>
    /// The change of semi-major axis that goes with a change of mean motion, without its sign: δa = −⅔ a δn / n.
    /// </summary>
    public static double Height(CloudShape shape, double motion) =>
        2.0 / 3 * Chart.Elements(shape.Centroid.Mean).SemiMajorAxis * motion / shape.Centroid.Mean[Motion];
}
