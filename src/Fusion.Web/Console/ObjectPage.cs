using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>All that is known of one object.</summary>
internal sealed class ObjectPage : IConsolePage
{
    private const int ForecastHours = 12;

    public string Path => "/object";

    public string Title => "Object";

    public async Task<Html> RenderAsync(PageRequest request)
    {
        Node node = request.Node;
        string name = request["id"];
        CancellationToken cancel = request.Cancel;
        if (name.Length == 0 || await CatalogueQueries.RowAsync(node, name, cancel) is not { } found)
        {
            Html search = $"<a href=\"/catalogue?search={Uri.EscapeDataString(name)}\">Search the catalogue</a>";
            return $"<h1>{Title}</h1>{EmptyState($"There is no object “{name}”, or there are several. {search}.")}";
        }

        ObjectView row = ObjectView.Of(found, request.Earth);
        name = row.Object;
        var (track, states, _) = await node.QueryAsync(name, [], cancel);
        OrbitEstimate? orbit = states.FirstOrDefault();
        ImmutableArray<OrbitEstimate> forecast = [];
        if (orbit is { Status: not TrackStatus.Decayed })
        {
            Epoch[] times = [.. Enumerable.Range(0, 4 * ForecastHours + 1).Select(i => orbit.State.Epoch + 900.0 * i)];
            forecast = (await node.QueryAsync(name, times, cancel)).States;
        }

        bool lit = track.Passes.Any(pass => pass.Sightings.Any(sighting => sighting.Observation.Magnitude is not null));
        Html? light = lit ? MethodPanels.Light(track, await node.ModesAsync(name, cancel)) : null;
        Html? dynamics = MethodPanels.Dynamics(await node.ActivitiesAsync(track, hasGate: true, cancel));
        Page<EventView> events = await CatalogueQueries.EventsAsync(
            node,
            new(0, PageRequest.PageSize),
            name,
            "",
            cancel
        );
        Html where = orbit is null
            ? Panel(
                "Orbit",
                "",
                EmptyState("It has no orbit yet: there is no prior, and its passes so far cannot fix one.")
            )
            : Split(
                GroundTrack(track, orbit, await CatalogueQueries.NewestObservationAsync(node, cancel), request.Earth),
                Elements(StateView.Of(orbit, request.Earth))
            );
        Html plots = Pair(
            Figure(TrackPlots.Uncertainty(track, forecast), 560, 270),
            Figure(TrackPlots.Residuals(track, null), 560, 270)
                ?? Panel(
                    "Residuals",
                    "",
                    EmptyState(
                        track.Passes.IsEmpty ? "It has not been observed." : "There are none until it has an orbit."
                    )
                )
        );
        Html[] quantities =
        [
            .. track
                .Passes.SelectMany(pass => pass.Residuals)
                .Select(residual => residual.Quantity)
                .Distinct()
                .Order()
                .Select(quantity => Figure(TrackPlots.Residuals(track, quantity), height: 240))
                .OfType<Html>(),
        ];
        Html happened =
            events.Total == 0
                ? EmptyState("No manoeuvre or other event has been found.")
                : Tables.Events(events.Items, Links.Live);
        Html eventPanel = Panel("Manoeuvres and other events", "", happened);
        Html? lightHeading = light is null ? null : Heading("Light curve and attitude");
        Html? residualHeading = quantities.Length == 0 ? null : Heading("Residuals by quantity");
        return $"""
            {Head(row, orbit is not null)}{Doubt(row)}{Summary(
                row,
                TrackQuality.Of(track)
            )}{where}{plots}{eventPanel}{dynamics}
            {lightHeading}{light}{residualHeading}{Grid(quantities)}{MendLinks.ForObject(track with { Object = name })}
            """;
    }

    private static Html Head(ObjectView row, bool hasOrbit)
    {
        string named = $"?named={Uri.EscapeDataString(row.Object)}";
        string about = string.Join(
            " · ",
            new[] { row.Name, row.Designator, row.Class, row.Regime.ToUpperInvariant() }.Where(part =>
                part.Length > 0 && part != row.Object
            )
        );
        Html opm = $"<a class=\"button\" href=\"/api/v1/objects/-/opm{named}\" download>Download OPM</a>";
        Html oem = $"<a class=\"button\" href=\"/api/v1/objects/-/oem{named}\" download>Download OEM</a>";
        Html tle = ProductsPage.Download(
            $"/api/v1/elements?format=tle{ProductsPage.Query(("object", row.Object))}",
            Show.FileName(row.Object, "tle"),
            "Download TLE"
        );
        Html passes = Button(ProductsPage.Address("passes", ("object", row.Object)), "Passes");
        Html? identify = row.Object.StartsWith(TrackInitiator.Prefix, StringComparison.Ordinal)
            ? Button(ProductsPage.Address("identify", ("subject", row.Object)), "Identify")
            : null;
        Html? products =
            row.Status == TrackTables.Name(TrackStatus.Decayed) ? null : Html.Of($"{tle}{passes}{identify}");
        Html? downloads = hasOrbit ? Html.Of($"<div class=\"actions\">{opm}{oem}{products}</div>") : null;
        Html status = hasOrbit ? Status(row.Status, row.Doubt) : Badge("no orbit", Tone.Watch);
        Html heading = $"<h1>{row.Object} {status} <span class=\"note\">{about}</span></h1>";
        return $"<div class=\"head\">{heading}{downloads}</div>";
    }

    private static Html Button(string address, string text) => $"<a class=\"button\" href=\"{address}\">{text}</a>";

    private static Html? Doubt(ObjectView row) =>
        row.Doubt.Length == 0
            ? null
            : Html.Of($"<p class=\"banner watch\">Its covariance is in doubt: {row.Doubt}.</p>");

    private static Html Summary(ObjectView row, TrackQuality quality) =>
        Tiles(
            row.LastObservedUtc is null
                ? Tile("Last observed", Show.None, "never")
                : Tile(
                    "Last observed",
                    Show.Time(row.LastObservedUtc)[11..],
                    $"{Show.Time(row.LastObservedUtc)[..10]} UTC"
                ),
            Tile("Observations used", $"{row.Used:N0}", $"{row.SetAside:N0} set aside"),
            Sigma("Radial σ", row, 0),
            Sigma("Along-track σ", row, 1),
            Sigma("Cross-track σ", row, 2),
            Tile(
                "Newest pass's χ² / ν",
                row.Consistency > 0 ? Show.Number(row.Consistency) : Show.None,
                "about 1 is honest"
            ),
            Tile(
                "Smallest visible burn",
                quality.SmallestBurn is { } burn ? $"{Show.Number(burn)} m/s" : Show.None,
                "along the track, between passes"
            )
        );

    private static Html Sigma(string name, ObjectView row, int axis) =>
        Tile(
            name,
            Show.Length(row.State?.SigmasM[axis]),
            row.State is null ? ""
                : row.Used == 0 ? "of the prior"
                : "after the newest pass"
        );

    /// <param name="newest">The time of the service's newest observation.</param>
    private static Html GroundTrack(Track track, OrbitEstimate orbit, Epoch? newest, Earth earth)
    {
        Epoch now =
            orbit.Status == TrackStatus.Decayed
                ? orbit.State.Epoch
                : Epoch.Max(newest ?? orbit.State.Epoch, orbit.State.Epoch);
        GroundPoint[] ahead = [.. GroundPoint.Track(orbit.State, now, 1, earth)];
        WorldMap map = new WorldMap($"Ground track of {track.Object}")
            .Path("behind", "the last orbit", [.. GroundPoint.Track(orbit.State, now, -1, earth)])
            .Path("ahead", "the next orbit", orbit.Status == TrackStatus.Decayed ? [] : ahead)
            .Stations(
                track.Passes.Select(pass => pass.Sightings[0].Receiver).DistinctBy(station => station.Name),
                Links.Live
            )
            .Pins(
                "here",
                "the object",
                [.. ahead.Take(1).Select(point => new Pin(track.Object, point, null))],
                labelled: true
            );
        return Panel("Ground track", $"At {Show.Time(now)} UTC, with the stations that have seen it", map.ToHtml());
    }

    private static Html Elements(StateView state)
    {
        ElementsView e = state.Elements;
        return Panel(
            "Elements",
            $"Osculating, in GCRF, at {Show.Time(state.EpochUtc)} UTC",
            Facts(
                Fact("Semi-major axis", $"{e.SemiMajorAxisM / 1000:N3} km"),
                Fact("Eccentricity", $"{e.Eccentricity:F6}"),
                Fact("Inclination", $"{e.InclinationDeg:F4}°"),
                Fact("Ascending node", $"{e.NodeDeg:F4}°"),
                Fact("Argument of perigee", $"{e.PerigeeArgumentDeg:F4}°"),
                Fact("Mean anomaly", $"{e.MeanAnomalyDeg:F4}°"),
                Fact("Period", $"{e.PeriodS / 60:N2} min"),
                Fact("Perigee", $"{Show.Height(e.SemiMajorAxisM * (1 - e.Eccentricity) - Constants.EarthRadius)} km"),
                Fact("Apogee", $"{Show.Height(e.SemiMajorAxisM * (1 + e.Eccentricity) - Constants.EarthRadius)} km"),
                Fact(
                    "Drag, Cd·A/m",
                    $"{Show.Number(state.BallisticM2Kg)} ± {Show.Number(state.BallisticSigmaM2Kg)} m²/kg"
                ),
                Fact("Sunlight, Cr·A/m", $"{Show.Number(state.SrpM2Kg)} ± {Show.Number(state.SrpSigmaM2Kg)} m²/kg")
            )
        );
    }
}
