using static Fusion.Web.Parts;

namespace Fusion.Web;

/// <summary>
/// A page of the catalogue. The coordinator searches and sorts, so the page is as small with 30,000 objects as with 50.
/// </summary>
internal sealed class CatalogueView : IView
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

    public async Task<Html> DrawAsync(Visit visit)
    {
        var (_, _, least, most) = Sigmas[
            Array.FindIndex(Sigmas, sigma =>
                sigma.Value == CatalogueRoutes.Among(visit["sigma"], [.. Sigmas.Skip(1).Select(s => s.Value)], "sigma")
            )
        ];
        var filter = new CatalogueFilter(
            least,
            most,
            visit["search"].Trim(),
            visit["status"],
            visit["regime"],
            visit["sort"],
            visit["descending"] == "true"
        );
        Page<ObjectView> page = await CatalogueRoutes.ObjectsAsync(visit.Node, visit.Paging, filter, visit.Cancel);
        Html head = Visit.Head(
            Title,
            visit.Search("search", "Search", "number, name or designator"),
            visit.Choice(
                "status",
                "Status",
                CatalogueRoutes.Statuses.Select(status => (status, status)).Prepend(("", "any"))
            ),
            visit.Choice(
                "regime",
                "Regime",
                Catalogue.Regimes.Select(regime => (regime, regime.ToUpperInvariant())).Prepend(("", "any"))
            ),
            visit.Choice("sigma", "Position σ", Sigmas.Select(sigma => (sigma.Value, sigma.Text)))
        );
        Html body =
            page.Total > 0
                ? Html.Of(
                    $"{Table(Title, [.. Columns.Select(column => column.Title)], page.Items.Select(Row), Heading)}{visit.Pager(page.Total, "object")}"
                )
            : filter with { Sort = "", Descending = false } == new CatalogueFilter(null, null)
                ? Nothing(
                    $"There are no objects yet. <a href=\"/send\">Send</a> a catalogue, or observations that name them."
                )
            : Nothing($"No object matches. <a href=\"/catalogue\">Show all</a>.");
        return $"{head}<div class=\"panel\">{body}</div>";

        Html Heading(int place, string kind, string title)
        {
            string sort = Columns[place].Sort;
            bool sorted = sort == (filter.Sort.Length == 0 ? "object" : filter.Sort);
            string? address =
                sort.Length == 0
                    ? null
                    : visit.With(
                        ("sort", sort),
                        ("descending", sorted && !filter.Descending ? "true" : ""),
                        ("offset", "")
                    );
            return $"<th scope=\"col\" class=\"{kind}\" aria-sort=\"{(!sorted ? "none" : filter.Descending ? "descending" : "ascending")}\">{Links.To(address, title)}</th>";
        }
    }

    private static Html[] Row(ObjectView o) =>
        [
            Links.To(Links.Live.Object(o.Object), o.Object),
            o.Name.Length > 0 ? o.Name : Show.None,
            o.State is null ? Badge("no orbit", Tone.Watch) : Status(o.Status),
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
