namespace Fusion.Web;

/// <summary>Every event that is kept, newest first.</summary>
internal sealed class EventsPage : IConsolePage
{
    private static readonly string[] Kinds =
    [
        TrackEvent.Manoeuvre,
        TrackEvent.PossibleManoeuvre,
        TrackEvent.ThrustEnd,
        TrackEvent.NewObject,
        TrackEvent.Lost,
        TrackEvent.Reacquired,
        TrackEvent.Decay,
        TrackEvent.BadPass,
        TrackEvent.PriorWidened,
        TrackEvent.Doubtful,
        TrackEvent.DoubtEnd,
        Characterization.Characterizer.ModeChange,
        "breakup",
        "deployment",
        Conjunctions.Watchlist.WarningEvent,
        CloudWarnings.WarningEvent,
        Reentry.EventKind,
    ];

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
        var kinds = Kinds.Select(kind => (kind, kind.Replace('-', ' '))).Prepend(("", "any"));
        Html head = PageRequest.Head(Title, request.Choice("kind", "Kind", kinds));
        return $"{head}<div class=\"panel\">{body}</div>";
    }
}
