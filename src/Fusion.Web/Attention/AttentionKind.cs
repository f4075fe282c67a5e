namespace Fusion.Web;

/// <summary>One kind of item, and where all of that kind can be seen.</summary>
/// <param name="Page">In the console.</param>
/// <param name="Section">In the report.</param>
internal sealed record AttentionKind(string Name, string Page, string Section)
{
    public static readonly AttentionKind CloseApproach = new("close-approach", "/conjunctions", "Conjunctions"),
        Breakup = new("breakup", "/clouds", "Clouds"),
        Deployment = new("deployment", "/clouds", "Clouds"),
        Reentry = new("re-entry", ProductsPage.Address("reentry"), "Re-entries"),
        Storm = new("storm", "/density", "Density"),
        Manoeuvre = new("manoeuvre", $"/events?kind={TrackEvent.Manoeuvre}", "Events"),
        Station = new("station", "/stations", "Stations"),
        Attitude = new("attitude", "/events?kind=mode-change", "Light curves"),
        Lost = new("lost", "/catalogue?status=lost", "Objects"),
        Doubtful = new("doubtful", "/catalogue?sort=consistency&descending=true", "Objects"),
        Waiting = new("waiting", "/send", "Rejected input"),
        Rejected = new("rejected", "/send", "Rejected input"),
        StaleTable = new("stale-table", "/send#tables", ""),
        NewObject = new("new-object", $"/events?kind={TrackEvent.NewObject}", "Objects"),
        Other = new("other", "/events", "Events");

    private static readonly AttentionKind[] All =
    [
        CloseApproach,
        Breakup,
        Deployment,
        Reentry,
        Storm,
        Manoeuvre,
        Station,
        Attitude,
        Lost,
        Doubtful,
        Waiting,
        Rejected,
        StaleTable,
        NewObject,
        Other,
    ];

    public static AttentionKind Named(string name) => Array.Find(All, kind => kind.Name == name) ?? Other;
}
