using Fusion.Conjunctions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
using Status = Fusion.V1.Encounter.Types.Status;

namespace Fusion.Web;

/// <summary>The encounters that live screening has found, and the risk from clouds.</summary>
internal sealed class ConjunctionRoutes(Node node) : IRoutes
{
    public static string[] Statuses { get; } = [.. Enum.GetValues<EncounterStatus>().Select(ConjunctionTables.Name)];

    /// <param name="status">Empty for those that lie ahead.</param>
    public static async Task<V1.EncounterQuery> QueryAsync(
        Node node,
        string name,
        string status,
        Paging paging,
        CancellationToken cancel
    )
    {
        // An empty slice checks the page's limits.
        paging.Slice<Encounter>([]);
        Status[] statuses =
            Parameters.OneOf(status, Statuses, "status").Length == 0
                ? [Status.Watched, Status.Warning]
                : [(Status)Array.IndexOf(Statuses, status)];
        return new()
        {
            Object = name.Trim().Length == 0 ? "" : await node.ObjectMeantAsync(name.Trim(), cancel),
            Statuses = { statuses },
            Offset = paging.Offset,
            Limit = paging.Limit,
        };
    }

    public static async Task<Encounter?> FindAsync(Node node, string id, CancellationToken cancel) =>
        (await node.EncountersAsync(new() { Id = id, Limit = 1 }, cancel)).Encounters.FirstOrDefault()?.ToEncounter();

    public void Map(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("/conjunctions").WithTags("Conjunctions");
        routes
            .MapGet("", GetEncountersAsync)
            .WithSummary("The encounters that lie ahead, or those of one status, the riskiest first.");
        routes
            .MapGet("/clouds", GetCloudRisksAsync)
            .WithSummary("Each satellite's risk from the fragments that have no orbits yet, the greatest first.");
        routes
            .MapGet("/{id}", GetEncounterAsync)
            .WithSummary("One encounter, with its history and its avoidance burns.");
        routes
            .MapGet("/{id}/cdm", GetMessageAsync)
            .Produces<string>(200, "text/plain")
            .WithSummary("Its newest estimate as a CCSDS conjunction data message.");
    }

    private async Task<Page<EncounterView>> GetEncountersAsync(
        [FromQuery(Name = "object")] string? name,
        string? status,
        [AsParameters] Paging paging,
        CancellationToken cancel
    )
    {
        CheckOn();
        V1.EncounterPage page = await node.EncountersAsync(
            await QueryAsync(node, name ?? "", status ?? "", paging, cancel),
            cancel
        );
        return new(page.Total, paging.Offset, page.Encounters.Select(w => EncounterView.Of(w.ToEncounter())));
    }

    private async Task<Page<CloudRiskView>> GetCloudRisksAsync([AsParameters] Paging paging, CancellationToken cancel)
    {
        CheckOn();
        V1.EncounterPage page = await node.EncountersAsync(new(), cancel);
        return paging.Slice((await CloudRiskCache.Of(node).OfAsync(page.Standing, cancel)).Select(CloudRiskView.Of));
    }

    private async Task<EncounterDetail> GetEncounterAsync(string id, CancellationToken cancel) =>
        EncounterDetail.Of(await KnownAsync(id, cancel));

    private async Task<IResult> GetMessageAsync(string id, CancellationToken cancel)
    {
        Encounter encounter = await KnownAsync(id, cancel);
        var message = new StringWriter();
        CdmWriter.Write(message, encounter, encounter.History[^1].Known);
        return Results.Text(message.ToString(), "text/plain");
    }

    private async Task<Encounter> KnownAsync(string id, CancellationToken cancel) =>
        await FindAsync(node, id, cancel) ?? throw ObjectPath.NotFound("encounter", id);

    /// <summary>An empty list would read as "no risk".</summary>
    private void CheckOn()
    {
        if (node.Settings.Model.Watch() is null)
        {
            throw new InputException("--screen", "screening is off; start the service with --screen HOURS");
        }
    }
}
