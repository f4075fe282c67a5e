using Fusion.Clouds;
using static Fusion.Astrodynamics.Constants;
using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>What the console and the report both show of re-entries, and of the hours after a breakup.</summary>
internal static class ProductPanels
{
    /// <summary>The result files and the API have the rest.</summary>
    private const int MostRows = 15;

    /// <summary>The report's section. Null if there is no re-entry.</summary>
    public static Html? ReentrySection(IReadOnlyList<Reentry> reentries)
    {
        if (reentries.Count == 0)
        {
            return null;
        }

        string note = $"{Show.Count(reentries.Count, "object")}, all in reentry.csv";
        Html list = Panel("Re-entries, the soonest first", note, Reentries(reentries.Take(MostRows), name => name));
        return Html.Of($"{Reentry(reentries[0], Links.None)}{list}");
    }

    /// <param name="cell">Makes an object's cell from its name.</param>
    public static Html Reentries(IEnumerable<Reentry> reentries, Func<string, Html> cell) =>
        Table(
            "Re-entries",
            ["Object", "Name", "Median (UTC)", "5 %", "95 %", ">Perigee (km)", ">F10.7", ">Ap"],
            reentries.Select(reentry =>
                new[]
                {
                    cell(reentry.Target.Object),
                    reentry.Target.Name,
                    Minute(reentry.Median),
                    Minute(reentry.Earliest),
                    Minute(reentry.Latest),
                    Show.Height(reentry.PerigeeHeight),
                    $"{reentry.Weather.Flux:F0}",
                    $"{reentry.Weather.Ap:F0}",
                }
            )
        );

    /// <summary>One object's window, on a map and in figures.</summary>
    public static Html Reentry(Reentry reentry, Links links)
    {
        string name = reentry.Target.Object;
        double limit = reentry.LatitudeLimit / Degree;
        var map = new WorldMap($"Where {name} may come down");
        if (reentry.Median is { } median && !reentry.Track.IsEmpty)
        {
            var nearest = reentry.Track.MinBy(point => Math.Abs(point.Time - median));
            map.Path("behind", "before the median", Points(time => time <= nearest.Time))
                .Path("ahead", "after it", Points(time => time >= nearest.Time))
                .Pins("here", "at the median", [new Pin(name, GroundPoint.Of(nearest.Place), null)], labelled: true);
        }
        else
        {
            map.Path("ahead", "northern limit", Parallel(limit)).Path("behind", "southern limit", Parallel(-limit));
        }

        string note = reentry.Track.IsEmpty
            ? $"Its window is longer than two days, so anywhere within {limit:F0}° of the equator"
            : "The point of fall for each time of its window";
        Html facts = Facts(
            Fact("Object", Links.To(links.Object(name), name)),
            Fact("Median", Minute(reentry.Median)),
            Fact("5 % chance by", Minute(reentry.Earliest)),
            Fact("95 % chance by", Minute(reentry.Latest)),
            Fact("From its orbit of", Minute(reentry.Target.Epoch)),
            Fact("Drag, Cd·A/m", $"{Show.Number(reentry.Ballistic)} m²/kg"),
            Fact("Solar activity assumed", $"F10.7 {reentry.Weather.Flux:F0}, Ap {reentry.Weather.Ap:F0}")
        );
        return Split(Panel($"Where {name} may come down", note, map.ToHtml()), Panel("Window", "In UTC", facts));

        GroundPoint[] Points(Func<Epoch, bool> when) =>
            [.. reentry.Track.Where(point => when(point.Time)).Select(point => GroundPoint.Of(point.Place))];

        static GroundPoint[] Parallel(double latitude) =>
            [.. Enumerable.Range(-2, 5).Select(quarter => new GroundPoint(latitude, 90 * quarter))];
    }

    /// <summary>Where and when each station should look, and the objects that cross the cloud.</summary>
    public static Html Outlook(CloudEstimate estimate, CloudOutlook outlook, Links links)
    {
        string span = $"in the {CloudOutlook.DefaultSpan / 3600:F0} hours from {Minute(estimate.Shape.Epoch)} UTC";

        // Every station's first window comes before any station's second.
        IEnumerable<CloudWindow> shown = outlook
            .Observable.GroupBy(window => window.Station)
            .SelectMany(station => station.Index())
            .OrderBy(window => window.Index)
            .Take(Math.Max(MostRows, outlook.Observable.DistinctBy(window => window.Station).Count()))
            .Select(window => window.Item)
            .OrderBy(window => window.Start);
        Html windows =
            outlook.Observable.Count == 0
                ? EmptyState("No station has a twentieth of the cloud in view.")
                : Table(
                    "Where to look",
                    [
                        "Station",
                        "From (UTC)",
                        "To",
                        "Best at",
                        ">Azimuth",
                        ">Elevation",
                        ">Range",
                        ">Width",
                        ">In view",
                    ],
                    shown.Select(WindowRow)
                );
        Html crossings =
            outlook.Crossings.Count == 0
                ? EmptyState("No catalogued object crosses the cloud.")
                : Table(
                    "Objects that cross the cloud",
                    ["Object", "Deepest (UTC)", ">Inside (s)", ">From the centroid (σ)", ">Speed (m/s)"],
                    outlook.Crossings.DistinctBy(found => found.Object).Take(MostRows).Select(CrossingRow)
                );
        int objects = outlook.Crossings.DistinctBy(found => found.Object).Count();
        string crossed = $"{Show.Count(objects, "object")} {span}, each at its deepest inside the 99 % surface";
        return $"""
            {Panel("Where to look", $"The soonest of {Show.Count(outlook.Observable.Count, "window")} {span}", windows)}
            {Panel("Objects that cross the cloud", crossed, crossings)}
            """;

        Html[] WindowRow(CloudWindow window) =>
            [
                Links.To(links.Station(window.Station), window.Station),
                Show.Time(window.Start),
                Show.Time(window.End)[11..],
                Show.Time(window.Best)[11..],
                $"{window.Azimuth / Degree:F1}°",
                $"{window.Elevation / Degree:F1}°",
                Show.Length(window.Range),
                $"{window.Width / Degree:F1}°",
                Show.Share(window.Share, 1),
            ];

        Html[] CrossingRow((string Object, Crossing Crossing) found) =>
            [
                Links.To(links.Object(found.Object), found.Object),
                Show.Time(found.Crossing.Deepest),
                $"{found.Crossing.Exit - found.Crossing.Entry:N0}",
                $"{found.Crossing.Sigmas:F2}",
                $"{found.Crossing.Speed:N0}",
            ];
    }

    private static string Minute(Epoch? time) => time is null ? "later" : Show.Time(time)[..16];
}
