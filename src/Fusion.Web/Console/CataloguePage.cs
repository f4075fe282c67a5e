using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>
/// A page of the catalogue. The coordinator searches and sorts, so the page is as small with 30,000 objects as with 50.
/// </summary>
internal sealed class CataloguePage : IConsolePage
{
    private static readonly (string Title, string Sort)[] Columns =
    [
        ("Object", "object"),
        ("Name", "name"),
        ("Status", "status"),
        ("Regime", ""),
        (">Perigee (km)", "perigee"),
        (">Apogee (km)", "apogee"),
        (">Inclination (°)", "inclination"),
        (">Position σ", "sigma"),
        (">Used", "used"),
        (">Set aside", ""),
        (">Last observed (UTC)", "last_observed"),
    ];

    private static readonly (string Value, string Text, double? Least, double? Most)[] Sigmas =
    [
        ("", "any", null, null),
        ("under-10m", "under 10 m", null, 10),
        ("under-100m", "under 100 m", null, 100),
        ("under-1km", "under 1 km", null, 1000),
        ("over-100m", "over 100 m", 100, null),
        ("over-1km", "over 1 km", 1000, null),
        ("over-10km", "over 10 km", 10_000, null),
    ];

    public string Path => "/catalogue";

    public string Title => "Catalogue";

    public async Task<Html> RenderAsync(PageRequest request)
    {
        string chosen = Parameters.OneOf(request["sigma"], [.. Sigmas.Skip(1).Select(s => s.Value)], "sigma");
        var (_, _, least, most) = Array.Find(Sigmas, sigma => sigma.Value == chosen);
        var filter = new CatalogueFilter(
            least,
            most,
            request["search"].Trim(),
            request["status"],
            request["regime"],
            request["sort"],
            request["descending"] == "true"
        );
        Page<ObjectView> page = await CatalogueQueries.ObjectsAsync(
            request.Node,
            request.Paging,
            filter,
            request.Cancel
        );
        Html head = PageRequest.Head(
            Title,
            request.Search("search", "Search", "number, name or designator"),
            request.Choice(
                "status",
                "Status",
                CatalogueQueries.Statuses.Select(status => (status, status)).Prepend(("", "any"))
            ),
            request.Choice(
                "regime",
                "Regime",
                CatalogueSearch.Regimes.Select(regime => (regime, regime.ToUpperInvariant())).Prepend(("", "any"))
            ),
            request.Choice("sigma", "Position σ", Sigmas.Select(sigma => (sigma.Value, sigma.Text)))
        );
        Html table = Table(Title, [.. Columns.Select(column => column.Title)], page.Items.Select(Row), Heading);
        bool unfiltered = filter with { Sort = "", Descending = false } == new CatalogueFilter(null, null);
        Html body =
            page.Total > 0 ? Html.Of($"{table}{request.Pager(page.Total, "object")}")
            : unfiltered
                ? EmptyState(
                    $"There are no objects yet. <a href=\"/send\">Send</a> a catalogue, or observations that name them."
                )
            : EmptyState($"No object matches. <a href=\"/catalogue\">Show all</a>.");
        return $"{head}<div class=\"panel\">{body}</div>";

        Html Heading(int place, string kind, string title)
        {
            string sort = Columns[place].Sort;
            bool sorted = sort == (filter.Sort.Length == 0 ? "object" : filter.Sort);
            string? address =
                sort.Length == 0
                    ? null
                    : request.With(
                        ("sort", sort),
                        ("descending", sorted && !filter.Descending ? "true" : ""),
                        ("offset", "")
                    );
            string order =
                !sorted ? "none"
                : filter.Descending ? "descending"
                : "ascending";
            return $"<th scope=\"col\" class=\"{kind}\" aria-sort=\"{order}\">{Links.To(address, title)}</th>";
        }
    }

    private static Html[] Row(ObjectView o) =>
        [
            Links.To(Links.Live.Object(o.Object), o.Object),
            o.Name.Length > 0 ? o.Name : Show.None,
            o.State is null ? Badge("no orbit", Tone.Watch) : Status(o.Status, o.Doubt),
            o.Regime.ToUpperInvariant(),
            Show.Height(o.PerigeeM),
            Show.Height(o.ApogeeM),
            o.State?.Elements.InclinationDeg.ToString("F2", null) ?? Show.None,
            Show.Length(o.PositionSigmaM),
            $"{o.Used:N0}",
            $"{o.SetAside:N0}",
            Show.Time(o.LastObservedUtc),
        ];
}
