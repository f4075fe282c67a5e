using Fusion.Clouds;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Web;

/// <param name="Centroid">Osculating a, h, k, p, q and λ, in metres and radians.</param>
/// <param name="Extent">The members' covariance in those elements: the lower triangle, row by row.</param>
internal sealed record CloudView(
    string Cloud,
    string Kind,
    string EventUtc,
    bool Detected,
    string EpochUtc,
    double Fragments,
    int Tracked,
    IEnumerable<double> Centroid,
    IEnumerable<double> Extent
)
{
    public static CloudView Of(Cloud cloud, CloudEstimate estimate)
    {
        V1.CloudUpdate update = estimate.ToUpdate(cloud.Origin.Parent);
        return new(
            update.Cloud,
            cloud.Origin.Kind == CloudKind.Breakup ? "breakup" : "deployment",
            $"{cloud.Origin.Time}",
            cloud.Origin.Detected,
            update.EpochUtc,
            update.Fragments,
            update.Tracked,
            update.CentroidSi,
            update.ExtentSi
        );
    }
}

/// <param name="Object">Null until the fragment is handed over to a tracker of its own.</param>
internal sealed record GabbardView(string? Object, double PeriodS, double PerigeeM, double ApogeeM)
{
    public static GabbardView Of(Cloud cloud, GabbardPoint point) =>
        new(point.Number > 0 ? cloud.NameOf(point.Number) : null, point.Period, point.Perigee, point.Apogee);
}

/// <summary>When and where a station should point to see a cloud.</summary>
internal sealed record CloudWindowView(
    string Station,
    string StartUtc,
    string BestUtc,
    string EndUtc,
    double Share,
    double AzimuthDeg,
    double ElevationDeg,
    double RangeM,
    double WidthDeg
)
{
    public static CloudWindowView Of(CloudWindow window) =>
        new(
            window.Station,
            $"{window.Start}",
            $"{window.Best}",
            $"{window.End}",
            window.Share,
            window.Azimuth / Degree,
            window.Elevation / Degree,
            window.Range,
            window.Width / Degree
        );
}

/// <summary>One passage of a catalogued object through a cloud.</summary>
internal sealed record CloudCrossingView(
    string Object,
    string EntryUtc,
    string DeepestUtc,
    string ExitUtc,
    double Sigmas,
    double RelativeSpeed
)
{
    public static CloudCrossingView Of(string name, Crossing crossing) =>
        new(name, $"{crossing.Entry}", $"{crossing.Deepest}", $"{crossing.Exit}", crossing.Sigmas, crossing.Speed);
}
