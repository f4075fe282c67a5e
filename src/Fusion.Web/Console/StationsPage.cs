using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>Every station against what its table says, or one with its biases and residuals over time.</summary>
internal sealed class StationsPage : IConsolePage
{
    private const int MostBanners = 3;

    public string Path => "/stations";

    public string Title => "Stations";

    public async Task<Html> RenderAsync(PageRequest request)
    {
        string name = request["id"];
        Station[] known =
        [
            .. (await request.Node.StandingAsync(request.Cancel)).Stations.Select(station => station.ToStation()),
        ];
        var tally = new StationResiduals();
        List<Pass> passes = [];
        await foreach (
            Track track in CatalogueQueries.NewestTracksAsync(
                request.Node,
                CatalogueQueries.DefaultObjectSample,
                request.Cancel
            )
        )
        {
            tally.Add(track);
            passes.AddRange(
                track.Passes.Where(pass =>
                    name.Length > 0 && pass.Sightings.Any(sighting => sighting.Receiver.Name == name)
                )
            );
        }

        ResidualStatistics[] rows = [.. tally.Rows.Where(row => name.Length == 0 || row.Station == name)];
        Station[] shown = [.. known.Where(station => name.Length == 0 || station.Name == name)];
        Html head = PageRequest.Head(
            name.Length == 0 ? Title : name,
            request.Choice(
                "id",
                "Station",
                known
                    .Select(station => station.Name)
                    .Union(tally.Rows.Select(row => row.Station))
                    .Select(one => (one, Show.Cut(one, 40)))
                    .Prepend(("", "all"))
            )
        );
        if (shown.Length + rows.Length == 0)
        {
            Html why =
                name.Length > 0
                    ? Html.Of($"There is no station “{name}”.")
                    : Html.Of(
                        $"There are no stations yet. <a href=\"/send\">Send</a> a file of them; "
                            + $"they show when the cycle closes."
                    );
            return $"{head}{EmptyState(why)}";
        }

        CalibrationState calibration = await request.Node.CalibrationAsync(request.Cancel);
        StationRecord[] records = [.. calibration.Stations.Where(record => name.Length == 0 || record.Name == name)];
        Html? verdicts = records.Length == 0 ? null : CalibrationPanels.Verdicts(records, Links.Live);
        Html residuals = Panel(
            StationPanels.Title,
            $"Over the kept passes of the {CatalogueQueries.DefaultObjectSample} objects last observed. "
                + StationPanels.Caution,
            rows.Length == 0 ? EmptyState("There are no residuals yet.") : StationPanels.Health(rows, Links.Live)
        );
        bool isOne = name.Length > 0;
        Html?[] parts =
        [
            Banners(new(records, rows)),
            verdicts,
            isOne ? Html.Of($"{records.Select(CalibrationPanels.Plots)}") : null,
            CalibrationPanels.Biases(records, Links.Live),
            residuals,
            isOne ? Grid(rows.Select(ResidualPlot)) : null,
            shown.Length == 0 ? null : Definitions(shown),
            isOne ? MendLinks.ForStation(name) : null,
        ];
        return $"{head}{parts}";

        Html? ResidualPlot(ResidualStatistics row) =>
            Figure(TrackPlots.Residuals(new("") { Passes = [.. passes] }, row.Quantity, name));
    }

    /// <summary>The all-clear is given only if every station shown was tested.</summary>
    private static Html Banners(StationSummary summary)
    {
        StationConcern[] concerns = summary.Concerns();
        List<Html> banners = [.. concerns.Take(MostBanners).Select(concern => Banner(concern.Tone, concern.Text))];
        if (concerns.Length > MostBanners)
        {
            StationConcern[] rest = concerns[MostBanners..];
            banners.Add(Banner(rest[0].Tone, $"Also: {Show.Some([.. rest.Select(concern => concern.Station)])}."));
        }

        if (summary.Untested() is { } untested)
        {
            banners.Add(Banner(Tone.Plain, untested));
        }

        return banners.Count == 0 ? Banner(Tone.Good, "Tested, and nothing stands out.") : Html.Of($"{banners}");

        static Html Banner(Tone tone, string text) => $"<p class=\"banner {tone.Class()}\">{text}</p>";
    }

    private static Html Definitions(Station[] stations) =>
        Panel(
            "As defined",
            "",
            Table(
                "Definitions",
                [
                    "Station",
                    ">Latitude (°)",
                    ">Longitude (°)",
                    ">Height (m)",
                    ">Range σ (m)",
                    ">Range rate σ (m/s)",
                    ">Angle σ (″)",
                    ">Magnitude σ",
                ],
                stations.Select(s =>
                    new Html[]
                    {
                        Links.To(Links.Live.Station(s.Name), s.Name),
                        $"{GroundPoint.Of(s.Place).LatDeg:F4}",
                        $"{GroundPoint.Of(s.Place).LonDeg:F4}",
                        $"{s.Place.Altitude:N0}",
                        Stated(s.RangeSigma),
                        Stated(s.RangeRateSigma),
                        Stated(s.AngleSigma / Constants.Arcsecond),
                        Stated(s.MagnitudeSigma),
                    }
                )
            )
        );

    private static string Stated(double? sigma) => sigma is null ? Show.None : Show.Number(sigma);
}
