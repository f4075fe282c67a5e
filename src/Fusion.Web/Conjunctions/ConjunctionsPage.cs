using Fusion.Conjunctions;
using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>The encounters by risk, with one of them in full: by default the riskiest.</summary>
internal sealed class ConjunctionsPage : IConsolePage
{
    private const int MostCloudRows = 10;

    public string Path => "/conjunctions";

    public string Title => "Conjunctions";

    public async Task<Html> RenderAsync(PageRequest request)
    {
        if (request.Node.Settings.Model.Watch() is not { } settings)
        {
            return $"<h1>{Title}</h1>{EmptyState("Screening is off. Start the service with --screen HOURS.")}";
        }

        V1.EncounterQuery query = await ConjunctionRoutes.QueryAsync(
            request.Node,
            request["object"],
            request["status"],
            request.Paging,
            request.Cancel
        );
        V1.EncounterPage page = await request.Node.EncountersAsync(query, request.Cancel);
        Html head = PageRequest.Head(
            Title,
            request.Search("object", "Object", "Name or number"),
            request.Choice(
                "status",
                "Status",
                [("", "ahead"), .. ConjunctionRoutes.Statuses.Select(name => (name, name))]
            )
        );
        ConjunctionResults results = ConjunctionResults.Of(page, settings);
        if (results.Window is not var (from, to))
        {
            return $"{head}{EmptyState("Screening begins once an observation has given the time.")}";
        }

        Encounter[] listed = [.. page.Encounters.Select(ConjunctionWire.ToEncounter)];
        Html table = ConjunctionPanels.List(listed, one => request.With(("id", one.Id)), Links.Live);
        Html list =
            page.Total == 0
                ? EmptyState($"No such encounter comes within {Show.Length(settings.Within)}.")
                : Html.Of($"{table}{request.Pager(page.Total, "encounter")}");
        string note =
            $"{Show.Count(page.Warnings, "warning")} among {Show.Count(page.Open, "encounter")} within "
            + $"{Show.Length(settings.Within)}, from {Show.Time(from)} to {Show.Time(to)} UTC. "
            + (results.LeftOut() is { } leftOut ? $"{leftOut}." : "");
        Html detail = await DetailAsync(request, listed.FirstOrDefault(), settings.Threshold);
        return $"{head}{detail}{Panel("Encounters by risk", note, list)}{Clouds(request.Node, page.Standing)}";
    }

    /// <summary>The page does not wait for them: they show at a later refresh.</summary>
    private static Html? Clouds(Node node, V1.ScreeningStanding standing) =>
        CloudRiskCache.Of(node).Newest(standing) is { Length: > 0 } rows
            ? ConjunctionPanels.Clouds(rows, MostCloudRows, Links.Live)
            : null;

    private static async Task<Html> DetailAsync(PageRequest request, Encounter? riskiest, double threshold)
    {
        string id = request["id"];
        Encounter? shown =
            id.Length == 0 ? riskiest : await ConjunctionRoutes.FindAsync(request.Node, id, request.Cancel);
        if (shown is null)
        {
            return id.Length == 0 ? Html.Empty : EmptyState($"There is no encounter “{id}”. It may have passed.");
        }

        Conjunction c = shown.Conjunction;
        string message = $"/api/v1/conjunctions/{shown.Id}/cdm";
        return $"<h3 class=\"subject\">{c.First.Name} and {c.Second.Name} {ConjunctionPanels.Status(shown)} "
            + $"<span class=\"note\">{shown.Id}</span></h3>"
            + $"{ConjunctionPanels.Detail(shown, threshold, message, Links.Live)}";
    }
}
