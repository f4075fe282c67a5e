using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>The catalogue's element sets, with the error of each fit and the address to poll.</summary>
internal sealed class ElementSetsView : IProductView
{
    public string Key => "elements";

    public string Title => "Element sets";

    public Task<Html[]> ControlsAsync(PageRequest request) =>
        Task.FromResult<Html[]>([
            request.Search("search", "Search", "number, name or designator"),
            request.Choice(
                "status",
                "Status",
                CatalogueQueries.Statuses.Select(status => (status, status)).Prepend(("", "any"))
            ),
            request.Choice(
                "regime",
                "Orbit",
                CatalogueSearch.Regimes.Select(regime => (regime, regime.ToUpperInvariant())).Prepend(("", "any"))
            ),
        ]);

    public async Task<Html> BodyAsync(PageRequest request)
    {
        var filter = new CatalogueFilter(null, null, request["search"], request["status"], request["regime"]);
        var (catalogue, targets) = await ProductQueries.FilteredAsync(request.Node, filter, request.Cancel);
        if (targets.Length == 0)
        {
            return EmptyState("No object in orbit matches.");
        }

        PublishedSet[] sets = await ProductQueries.ElementSetsAsync(
            catalogue,
            [.. request.Paging.Slice(targets).Items]
        );
        string query = ProductsPage.Query(
            ("search", filter.Search),
            ("status", filter.Status),
            ("regime", filter.Regime)
        );
        string tle = $"/api/v1/elements?format=tle{query}";
        Html downloads = $"""
            <div class="actions">{ProductsPage.Download(tle, "catalog.tle", "Download TLEs")}
            {ProductsPage.Download(
                $"/api/v1/elements?format=csv{query}",
                "catalog.omm.csv",
                "Download OMM table"
            )}</div>
            <p class="note">A tracking program can poll <code>{tle}</code> for these objects.</p>
            """;
        Html table = Table(
            "Element sets",
            ["Object", ">Number", ">Fit, rms", ">Fit, worst", "*Elements"],
            sets.Select(Row)
        );
        return Panel(
            "SGP4 elements fitted to each forecast",
            "An object that was never observed keeps the set that it came with",
            $"{downloads}{table}{request.Pager(targets.Length, "object")}"
        );
    }

    private static Html[] Row(PublishedSet set)
    {
        IEnumerable<Html> lines = TleWriter
            .Text(set)
            .Split('\n')
            .Skip(1)
            .Take(2)
            .Select(line => Html.Of($"<code class=\"tle\">{line}</code>"));
        return
        [
            Links.To(Links.Live.Object(set.Target.Object), set.Target.Object),
            set.TleNumber is { } number ? $"{number}" : Show.None,
            Show.Length(set.Fit?.RmsError),
            Show.Length(set.Fit?.LargestError),
            Html.Of($"{lines}"),
        ];
    }
}
