namespace Fusion.Web;

/// <summary>Every event that is kept, newest first. The filter offers the kinds that are among them.</summary>
internal sealed class EventsPage : IConsolePage
{
    public string Path => "/events";

    public string Title => "Events";

    public async Task<Html> RenderAsync(PageRequest request)
    {
        Page<EventView> page = await CatalogueQueries.EventsAsync(
            request.Node,
            request.Paging,
            "",
            request["kind"],
            request.Cancel
        );
        Html body =
            page.Total > 0
                ? Html.Of($"{Tables.Events(page.Items, Links.Live)}{request.Pager(page.Total, "event")}")
                : Components.EmptyState(
                    request["kind"].Length > 0
                        ? "There has been no event of this kind."
                        : "There has been no event so far."
                );
        V1.CatalogueQuery none = new Paging(0, 0).Query(V1.CatalogueQuery.Types.Part.Events);
        V1.CataloguePage all = await request.Node.QueryAsync(none, request.Cancel);
        var kinds = all
            .EventKinds.Prepend("")
            .Union([request["kind"]])
            .Select(kind => (kind, kind.Length == 0 ? "any" : Show.Cut(kind.Replace('-', ' '), 40)));
        Html head = PageRequest.Head(Title, request.Choice("kind", "Kind", kinds));
        return $"{head}<div class=\"panel\">{body}</div>";
    }
}
