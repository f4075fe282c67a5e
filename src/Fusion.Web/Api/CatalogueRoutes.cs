using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <summary>Lists over all objects: the catalogue, events, stations and rejections.</summary>
internal sealed class CatalogueRoutes(Node node) : IRoutes
{
    public void Map(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags("Catalogue");
        routes
            .MapGet("/objects", GetObjectsAsync)
            .WithSummary("A page of the objects.")
            .WithDescription(
                "search: part of the object, name or designator. "
                    + $"status: {string.Join(", ", CatalogueQueries.Statuses)}. "
                    + $"regime: {string.Join(", ", CatalogueSearch.Regimes)}. "
                    + $"sort: {string.Join(", ", CatalogueSearch.Sorts)}."
            );
        routes.MapGet("/events", GetEventsAsync).WithSummary("Events, newest first.");
        routes
            .MapGet("/rejections", GetRejectionsAsync)
            .WithSummary("What was set aside up to the last mark, newest first.");
        routes.MapGet("/stations", GetStationsAsync).WithSummary("The stations, as of the last mark.");
        routes
            .MapGet("/stations/statistics", GetStationStatisticsAsync)
            .WithSummary(
                "Each station's counts, bias, scatter and verdict, "
                    + "over the kept passes of the most recently observed objects."
            );
    }

    private Task<Page<ObjectView>> GetObjectsAsync(
        [AsParameters] Paging paging,
        [AsParameters] CatalogueFilter filter,
        CancellationToken cancel
    ) => CatalogueQueries.ObjectsAsync(node, paging, filter, cancel);

    private Task<Page<EventView>> GetEventsAsync(
        [AsParameters] Paging paging,
        CancellationToken cancel,
        string @object = "",
        string kind = ""
    ) => CatalogueQueries.EventsAsync(node, paging, @object, kind, cancel);

    private Task<Page<RejectionView>> GetRejectionsAsync(
        [AsParameters] Paging paging,
        CancellationToken cancel,
        string source = ""
    ) => CatalogueQueries.RejectionsAsync(node, paging, source, cancel);

    private async Task<IEnumerable<StationView>> GetStationsAsync(CancellationToken cancel)
    {
        Station[] stations = await CatalogueQueries.StationsAsync(node, cancel);
        return stations.Select(StationView.Of);
    }

    private async Task<IEnumerable<StationStatistics>> GetStationStatisticsAsync(
        CancellationToken cancel,
        int objects = CatalogueQueries.DefaultObjectSample
    )
    {
        var residuals = new StationResiduals();
        await foreach (Track track in CatalogueQueries.NewestTracksAsync(node, objects, cancel))
        {
            residuals.Add(track);
        }

        return residuals.Rows.Select(StationStatistics.Of);
    }
}
