using Fusion.Clouds;
using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>
/// The page to keep open: what needs attention, the map, the newest events, the flow of data and the nodes.
/// </summary>
internal sealed class OverviewPage : IConsolePage
{
    /// <summary>Up to this many marks of a kind are links; more are drawn as dots alone.</summary>
    private const int MostPins = 300,
        NewestEvents = 6;

    private static readonly (string Value, string Text)[] Spans =
    [
        ("1h", "an hour ago"),
        ("8h", "8 hours ago"),
        ("16h", "16 hours ago"),
        (Since.Usual, "a day ago"),
        ("3d", "3 days ago"),
        ("7d", "a week ago"),
        (Since.All, "the start"),
    ];

    public string Path => "/";

    public string Title => "Overview";

    public async Task<Html> RenderAsync(PageRequest request)
    {
        Node node = request.Node;
        CancellationToken cancel = request.Cancel;
        ClusterStatus status = await request.Service.Status.ReadAsync(cancel);
        string span = request["since"] is { Length: > 0 } given ? given : Since.Usual;
        Since since = Since.Parse(span, "since");
        List<V1.TrackReport> reports = await CatalogueQueries.AllReportsAsync(node, cancel);
        List<V1.CatalogueRow> rows = reports.ConvertAll(CatalogueSearch.RowOf);
        Situation situation = await LiveSituation.OfAsync(node, reports, polling: true, cancel);
        Station[] stations = [.. (await node.StandingAsync(cancel)).Stations.Select(station => station.ToStation())];
        Cloud[] clouds = await node.CloudsAsync(cancel);
        Page<EventView> events = await CatalogueQueries.EventsAsync(node, new(0, NewestEvents), "", "", cancel);
        Positions positions = Positions.Of(rows, null, request.Earth);
        string unit = request.Service.Settings.Kafka is null ? "byte" : "record";
        string newest = Show.Time(rows.Max(row => row.Report.LastObserved?.ToEpoch()));
        long lag = status.Partitions.Sum(partition => partition.Lag);
        long used = rows.Sum(row => row.Report.Used);
        long aside = rows.Sum(row => row.Report.SetAside);
        int held = InputItems.Unused(situation).Waiting;
        Html tiles = Tiles(
            Tile(
                "Newest observation",
                newest == Show.None ? newest : newest[11..],
                newest == Show.None ? "none yet" : $"{newest[..10]} UTC"
            ),
            Tile(
                "Objects",
                $"{rows.Count:N0}",
                $"{Show.Count(stations.Length, "station")}, {Show.Count(clouds.Length, "cloud")}"
            ),
            Tile("Observations used", $"{used:N0}", $"{aside:N0} set aside"),
            Tile("Rate", $"{status.RecordsPerSecond:N0}", "records a second"),
            Tile("Lag", $"{lag:N0}", lag == 0 ? "up to date with the log" : $"{unit}s behind the log"),
            Tile("Rows not taken", $"{status.Rejected + status.Waiting:N0}", $"{held:N0} of them waiting")
        );
        Html? welcome =
            rows.Count + stations.Length + situation.Standing.Awaited.Count + situation.Rejections.Count > 0
                ? null
                : Html.Of(
                    $"<p class=\"banner plain\">Nothing has arrived yet. Drop files of stations, "
                        + $"orbits and observations on this page, <a href=\"/send\">choose them</a>, or use <code>"
                        + $"fusion send</code>.</p>"
                );
        Html map = Panel(
            "Map",
            positions.TimeUtc is null ? "" : $"As of {Show.Time(positions.TimeUtc)} UTC",
            Map(positions, stations, clouds, request.Earth)
        );
        Html attention = welcome ?? AttentionPanel.Live(Attention.Of(situation, since), SpanChoice(request, span));
        return $"<h1 class=\"unseen\">{Title}</h1>"
            + $"{attention}{tiles}{Split(map, Events(events))}{Split(Nodes(status, unit), Statuses(rows))}";
    }

    /// <summary>The address may also hold a span or a time that is not among the usual ones.</summary>
    private static Html SpanChoice(PageRequest request, string span)
    {
        Html choice = request.Choice("since", "Since", Spans.UnionBy([(span, span)], one => one.Item1), span);
        return $"<form>{choice}<noscript><button>Show</button></noscript></form>";
    }

    private static Html Map(Positions positions, Station[] stations, Cloud[] clouds, Earth earth)
    {
        var map = new WorldMap("Stations, objects and clouds");
        ILookup<string, Pin> kinds = positions.Objects.ToLookup(
            o =>
                Array.Exists(clouds, cloud => o.Object.StartsWith(cloud.Origin.Prefix, StringComparison.Ordinal))
                    ? "fragment"
                    : o.Status switch
                    {
                        "prior" => "unobserved",
                        "tracking" => "object",
                        _ => "unsure",
                    },
            o => new Pin(o.Object, new(o.LatDeg, o.LonDeg), null)
        );
        (string Kind, string Key)[] legend =
        [
            ("unobserved", "not yet observed"),
            ("object", "tracking"),
            ("fragment", "fragment"),
            ("unsure", "tentative, manoeuvring or lost"),
        ];
        foreach (var (kind, key) in legend)
        {
            if (kinds[kind].Count() > MostPins)
            {
                map.Dots(kind, key, [.. kinds[kind].Select(pin => pin.At)]);
            }
            else
            {
                Pin[] pins = [.. kinds[kind].Select(pin => pin with { Address = Links.Live.Object(pin.Name) })];
                map.Pins(kind, key, pins, labelled: false);
            }
        }

        map.Stations(stations, Links.Live);
        if (positions.TimeUtc is { } time)
        {
            EarthSunMoon sky = earth.At(time);
            map.Pins(
                "cloud",
                "centroid of a cloud",
                [
                    .. from cloud in clouds
                    let point = GroundPoint.Under(cloud.Group.Shape.Centre(), sky)
                    where point is not null
                    select new Pin(cloud.Origin.Parent, point, Links.Live.Cloud(cloud.Origin.Parent)),
                ],
                labelled: true
            );
        }

        return map.ToHtml();
    }

    private static Html Events(Page<EventView> events)
    {
        IEnumerable<Html> items = events.Items.Select(EventItem);
        return Panel(
            "Newest events",
            "Times are UTC",
            events.Total == 0
                ? EmptyState(
                    "None so far. Manoeuvres, new and lost objects, changes of attitude and breakups appear here."
                )
                : Html.Of(
                    $"<ul class=\"events\">{items}</ul><p class=\"more\">"
                        + $"<a href=\"/events\">All events ({events.Total:N0})</a></p>"
                )
        );
    }

    private static Html EventItem(EventView e)
    {
        Html subject = Links.To(Links.Live.Subject(e.Object, e.Event), e.Object);
        Html time = $"<time class=\"note\">{(e.FoundUtc is null ? "at" : "found")} {Show.Minute(e.TimeUtc)}</time>";
        string when = e.FoundUtc is not null && Tables.When(e) is not Show.None and var known ? $"When: {known}. " : "";
        return $"<li><p>{Tables.Kind(e)} {subject}{time}</p><p class=\"note\">{when}{Tables.Describe(e)}</p></li>";
    }

    private static Html Nodes(ClusterStatus status, string unit) =>
        Panel(
            "Nodes",
            $"Cycle {status.Cycle:N0}. Trackers that have long been idle are not held in memory",
            Table(
                "Nodes",
                ["Node", "State", ">Shards", ">Trackers", ">Reads partitions", $">Lag ({unit}s)"],
                from member in status.Nodes
                let read = status.Partitions.Where(partition => partition.Node == member.Node).ToArray()
                select new Html[]
                {
                    member.Node,
                    member.Reachable
                        ? Badge(member.Status, member.Status == "up" ? Tone.Good : Tone.Watch)
                        : Badge("unreachable", Tone.Bad),
                    member.Shards?.ToString("N0", null) ?? Show.None,
                    member.Trackers?.ToString("N0", null) ?? Show.None,
                    read.Length == 0
                        ? Show.None
                        : string.Join(", ", read.Select(partition => $"#{partition.Partition}")),
                    $"{read.Sum(partition => partition.Lag):N0}",
                }
            )
        );

    private static Html Statuses(List<V1.CatalogueRow> rows)
    {
        IEnumerable<Html> items =
            from count in rows.CountBy(row => row.Report.Status)
            orderby count.Key
            let name = TrackTables.Name((TrackStatus)count.Key)
            select Html.Of($"<li><a href=\"/catalogue?status={name}\">{count.Value:N0}</a> {Status(name)}</li>");
        Html body = rows.Count == 0 ? EmptyState("No objects yet.") : Html.Of($"<ul class=\"counts\">{items}</ul>");
        return Panel("Objects by status", "", body);
    }
}
