using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>Every station against its stated sigmas, or one with its residuals over time.</summary>
internal sealed class StationsPage : IConsolePage
{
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

        Html? verdict =
            rows.Length == 0 ? null
            : StationPanels.Flagged(rows) is { Length: > 0 } sick
                ? Html.Of($"<p class=\"banner bad\">Not as stated: {Show.Some(sick)}.</p>")
            : Html.Of($"<p class=\"banner good\">Nothing stands out from the stated sigmas.</p>");
        Html health = Panel(
            "Residuals against the stated sigma",
            $"Observed less computed, over the kept passes of the {CatalogueQueries.DefaultObjectSample} "
                + "objects last observed",
            rows.Length == 0 ? EmptyState("There are no residuals yet.") : StationPanels.Health(rows, Links.Live)
        );
        Html? plots =
            name.Length == 0
                ? null
                : Grid(
                    rows.Select(row =>
                        Figure(TrackPlots.Residuals(new("") { Passes = [.. passes] }, row.Quantity, name))
                    )
                );
        Html? mend = name.Length == 0 ? null : MendLinks.ForStation(name);
        return $"{head}{verdict}{health}{plots}{(shown.Length == 0 ? null : Definitions(shown))}{mend}";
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
