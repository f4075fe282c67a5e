using static Fusion.Astrodynamics.Constants;
using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>The coming passes; and for one object, its path across the sky and its pointing table.</summary>
internal sealed class PassesView : IProductView
{
    /// <summary>The rows of the pointing table that is shown, and of the path that is drawn.</summary>
    private const int PointingRows = 12;

    private const int PathPoints = 120;

    public string Key => "passes";

    public string Title => "Passes";

    public static PassFilter FilterOf(PageRequest request) =>
        new(
            request["station"],
            request["object"].Trim(),
            request["from"].Trim(),
            request.Number("hours") ?? PassFilter.DefaultHours,
            request.Number("min_elevation_deg") ?? PassRequest.DefaultLeastElevationDeg,
            request["optical"]
        );

    public static async Task<Html> StationChoiceAsync(PageRequest request, string whenNoneIsChosen)
    {
        Station[] stations = await ProductQueries.StationsAsync(request.Node, request.Cancel);
        var options = stations.Select(station => (station.Name, Show.Cut(station.Name, 40)));
        return request.Choice("station", "Station", options.Prepend(("", whenNoneIsChosen)));
    }

    public static Html HoursChoice(PageRequest request) =>
        request.Choice("hours", "Ahead", [("3", "3 hours"), ("", "12 hours"), ("24", "a day"), ("72", "3 days")]);

    /// <summary>A link to one pass's own view.</summary>
    public static Html Link(PredictedPass pass, PassRequest asked)
    {
        string address = ProductsPage.Address(
            "passes",
            ("station", pass.Station.Name),
            ("object", pass.Target.Object),
            ("from", $"{pass.Horizon.Start.WholeSecond()}"),
            ("min_elevation_deg", $"{Math.Round(asked.LeastElevation / Degree, 6)}"),
            ("optical", asked.Optical is { } optical ? (optical ? "on" : "off") : "")
        );
        return Links.To(address, Show.Time(pass.From));
    }

    public async Task<Html[]> ControlsAsync(PageRequest request) =>
        [
            await StationChoiceAsync(request, "all"),
            request.Search("object", "Object", "number or name"),
            request.Search("from", "From (UTC)", "the newest observation"),
            HoursChoice(request),
            request.Choice(
                "min_elevation_deg",
                "Above",
                [("0", "0°"), ("", "10°"), ("20", "20°"), ("30", "30°")],
                request["min_elevation_deg"] == "10" ? "" : null
            ),
        ];

    public async Task<Html> BodyAsync(PageRequest request)
    {
        PassFilter filter = FilterOf(request);
        FoundPasses found = await ProductQueries.PassesAsync(request.Node, filter, request.Cancel);
        if (found.Passes.Length == 0)
        {
            string why = found.Lack ?? "No pass in this span. A telescope gets only what is sunlit in a dark sky.";
            return $"{ProductsPage.Notices(found.Notices)}{EmptyState(why)}";
        }

        PredictedPass[] inOrder = [.. found.Passes.OrderBy(pass => pass.From)];
        Html table = Table(
            "Passes",
            ["From (UTC)", "To", "Station", "Object", ">Peak", ">Rises at", ">Sets at", ">Range", ">Magnitude"],
            request.Paging.Slice(inOrder).Items.Select(Row)
        );
        Html list = Panel(
            "Coming passes",
            $"From {Show.Time(found.Request.From)} UTC. A telescope's are the parts that are sunlit in a dark sky",
            $"{table}{request.Pager(inOrder.Length, "pass")}"
        );
        Html? first =
            filter.Object.Length > 0 ? await PointingAsync(found with { Passes = [inOrder[0]] }, filter) : null;
        return $"{ProductsPage.Notices(found.Notices)}{first}{list}";

        Html[] Row(PredictedPass pass) =>
            [
                Link(pass, found.Request),
                Show.Time(pass.To)[11..],
                pass.Station.Name,
                Links.To(Links.Live.Object(pass.Target.Object), pass.Target.Object),
                Degrees(pass.PeakElevation),
                Degrees(pass.RiseAzimuth),
                Degrees(pass.SetAzimuth),
                Show.Length(pass.Range),
                pass.Magnitude is { } magnitude ? $"{magnitude:F1}" : Show.None,
            ];
    }

    private static string Degrees(double? angle) => angle is { } known ? $"{known / Degree:F0}°" : Show.None;

    private static async Task<Html> PointingAsync(FoundPasses one, PassFilter filter)
    {
        PredictedPass pass = one.Passes[0];
        double step = Math.Max(1, Math.Ceiling((pass.To - pass.From) / PathPoints));
        PointingRow[] rows = [.. (await ProductQueries.PointingAsync(one, step)).Select(at => at.Row)];
        Html table = Table(
            "Pointing",
            ["UTC", ">Azimuth", ">Elevation", ">Right asc.", ">Declination", ">Range", ">Along σ", ">Across σ"],
            rows.Where((_, i) => i % (1 + rows.Length / PointingRows) == 0).Select(Row)
        );
        string query = ProductsPage.Query(
            ("object", pass.Target.Object),
            ("station", pass.Station.Name),
            ("from", $"{pass.From.WholeSecond()}"),
            ("hours", $"{Math.Round((pass.To - pass.From + 2) / 3600, 4)}"),
            ("min_elevation_deg", $"{filter.LeastElevationDeg}"),
            ("optical", filter.Optical),
            ("step_s", $"{Math.Max(1, Math.Floor(step / 10))}")
        );
        Html download = ProductsPage.Download(
            $"/api/v1/pointing?format=csv{query}",
            "pointing.csv",
            "Download the pointing table"
        );
        return Split(
            Panel(
                $"Pointing of {pass.Station.Name} at {pass.Target.Object}",
                $"Its next pass, from {Show.Time(pass.From)} UTC",
                $"{table}<div class=\"actions\">{download}</div>"
            ),
            Figure(SkyPlot(rows), 400, 340)!
        );

        static Html[] Row(PointingRow row) =>
            [
                Show.Time(row.Time)[11..],
                $"{row.Azimuth / Degree:F2}°",
                $"{row.Elevation / Degree:F2}°",
                $"{row.RightAscension / Degree:F3}°",
                $"{row.Declination / Degree:F3}°",
                Show.Length(row.Range),
                $"{Show.Number(row.AlongAngle / Arcsecond)}″",
                $"{Show.Number(row.CrossAngle / Arcsecond)}″",
            ];
    }

    /// <summary>The line is broken where the azimuth passes north.</summary>
    private static Plot SkyPlot(PointingRow[] rows)
    {
        List<(double, double)> path = [];
        for (int i = 0; i < rows.Length; i++)
        {
            if (i > 0 && Math.Abs(rows[i].Azimuth - rows[i - 1].Azimuth) > Math.PI)
            {
                path.Add((double.NaN, double.NaN));
            }

            path.Add((rows[i].Azimuth / Degree, rows[i].Elevation / Degree));
        }

        return new(
            "Path across the sky",
            new("Azimuth", "°")
            {
                Min = 0,
                Max = 360,
                Step = 90,
            },
            new("Elevation", "°")
            {
                Min = 0,
                Max = 90,
                Step = 30,
            },
            [new Line("path", path), new Points("start", path.Take(1)) { Radius = 4.5 }]
        )
        {
            Subtitle = "Azimuth runs from north through east",
        };
    }
}
