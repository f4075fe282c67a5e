namespace Fusion.Web;

/// <summary>Every event that is kept, newest first.</summary>
internal sealed class EventsView : IView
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
        Characterization.Characterizer.ModeChange,
        "breakup",
        "deployment",
    ];

    public string Path => "/events";

    public string Title => "Events";

    public async Task<Html> DrawAsync(Visit visit)
    {
        Page<EventView> page = await CatalogueRoutes.EventsAsync(
            visit.Node,
            visit.Paging,
            "",
            visit["kind"],
            visit.Cancel
        );
        Html body =
            page.Total > 0
                ? Html.Of($"{Tables.Events(page.Items, Links.Live)}{visit.Pager(page.Total, "event")}")
                : Parts.Nothing(
                    visit["kind"].Length > 0
                        ? "There has been no event of this kind."
                        : "There has been no event so far."
                );
        return $"{Visit.Head(Title, visit.Choice("kind", "Kind", Kinds.Select(kind => (kind, kind.Replace('-', ' '))).Prepend(("", "any"))))}<div class=\"panel\">{body}</div>";
    }
}
