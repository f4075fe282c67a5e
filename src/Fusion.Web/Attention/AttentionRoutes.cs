using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <summary>The list of what needs attention.</summary>
internal sealed class AttentionRoutes(Node node) : IRoutes
{
    public void Map(IEndpointRouteBuilder api) =>
        api.MapGet("/attention", GetAsync)
            .WithTags("Catalogue")
            .WithSummary("What needs attention, the most pressing first, and what was not tested.")
            .WithDescription(
                "since: a time, a span back from the newest observation such as 12h or 7d, or all. "
                    + "What still holds is listed whatever the span."
            );

    private async Task<AttentionList> GetAsync(CancellationToken cancel, string since = Since.Usual)
    {
        Since span = Since.Parse(since, nameof(since));
        List<V1.TrackReport> reports = await CatalogueQueries.AllReportsAsync(node, cancel);
        return Attention.Of(await LiveSituation.OfAsync(node, reports, polling: false, cancel), span);
    }
}
