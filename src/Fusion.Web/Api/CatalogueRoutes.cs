using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
using ObjectResult = Fusion.Formats.ObjectResult;
using Part = Fusion.V1.CatalogueQuery.Types.Part;

namespace Fusion.Web;

/// <summary>Which page of a list is wanted.</summary>
internal readonly record struct Paging(
    [FromQuery(Name = "offset")] int Offset = 0,
    [FromQuery(Name = "limit")] int Limit = 100
)
{
    private const int MostItems = 10_000;

    public V1.CatalogueQuery Query(Part part) =>
        Offset >= 0 && Limit is >= 0 and <= MostItems
            ? new()
            {
                Part = part,
                Offset = Offset,
                Limit = Limit,
            }
            : throw new InputException(
                "offset and limit",
                $"neither may be negative, and the limit is at most {MostItems:N0}"
            );

    public Page<T> Cut<T>(IEnumerable<T> items)
    {
        V1.CatalogueQuery page = Query(default);
        T[] all = [.. items];
        return new(all.Length, page.Offset, all.Skip(page.Offset).Take(page.Limit));
    }
}

/// <summary>Which objects are wanted, and in what order. What is empty does not count.</summary>
internal readonly record struct CatalogueFilter(
    [FromQuery(Name = "least_sigma_m")] double? LeastSigma,
    [FromQuery(Name = "most_sigma_m")] double? MostSigma,
    [FromQuery(Name = "search")] string Search = "",
    [FromQuery(Name = "status")] string Status = "",
    [FromQuery(Name = "regime")] string Regime = "",
    [FromQuery(Name = "sort")] string Sort = "",
    [FromQuery(Name = "descending")] bool Descending = false
);

/// <summary>Lists over all objects: the catalogue, events, stations and rejections.</summary>
internal sealed class CatalogueRoutes : IRoutes
{
    /// <summary>How many of the objects last observed the stations are judged by.</summary>
    public const int UsualObjects = 200;

    public static readonly string[] Statuses = [.. Enum.GetValues<TrackStatus>().Select(TrackTables.Name)];

    public static async Task<Page<ObjectView>> ObjectsAsync(
        Node node,
        Paging paging,
        CatalogueFilter filter,
        CancellationToken cancel
    )
    {
        V1.CatalogueQuery query = paging.Query(Part.Objects);
        (query.Search, query.Regime, query.Sort, query.Descending) = (
            filter.Search,
            Among(filter.Regime, Catalogue.Regimes, "regime"),
            Among(filter.Sort, Catalogue.Sorts, "sort"),
            filter.Descending
        );
        query.MergeFrom(
            Among(filter.Status, Statuses, "status").Length == 0
                ? null
                : new V1.CatalogueQuery { Status = (V1.Status)Array.IndexOf(Statuses, filter.Status) }
        );
        query.MergeFrom(filter.LeastSigma is { } least ? new V1.CatalogueQuery { LeastSigmaM = least } : null);
        query.MergeFrom(filter.MostSigma is { } most ? new V1.CatalogueQuery { MostSigmaM = most } : null);
        V1.CataloguePage page = await node.QueryAsync(query, cancel);
        return new(
            page.Total,
            paging.Offset,
            page.Objects.Select(row => ObjectView.Of(row, node.Settings.Tracking.Forces.Earth))
        );
    }

    public static async Task<Page<EventView>> EventsAsync(
        Node node,
        Paging paging,
        string subject,
        string kind,
        CancellationToken cancel
    )
    {
        V1.CataloguePage page = await node.QueryAsync(
            new V1.CatalogueQuery(paging.Query(Part.Events)) { Object = subject, Kind = kind },
            cancel
        );
        return new(page.Total, paging.Offset, page.Events.Select(e => EventView.Of(e.Object, e.Event.ToEvent())));
    }

    public static async Task<Page<RejectionView>> RejectionsAsync(
        Node node,
        Paging paging,
        string source,
        CancellationToken cancel
    )
    {
        V1.CataloguePage page = await node.QueryAsync(
            new V1.CatalogueQuery(paging.Query(Part.Rejections)) { Search = source },
            cancel
        );
        return new(
            page.Total,
            paging.Offset,
            page.Rejections.Select(rejection => RejectionView.Of(rejection.ToRejection()))
        );
    }

    /// <summary>The tracks of the objects last observed, asked for a few at a time.</summary>
    public static async IAsyncEnumerable<Track> NewestTracksAsync(
        Node node,
        int objects,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        V1.CataloguePage newest = await node.QueryAsync(
            new V1.CatalogueQuery(new Paging(0, objects).Query(Part.Objects))
            {
                Sort = "last_observed",
                Descending = true,
            },
            cancel
        );
        foreach (V1.CatalogueRow[] rows in newest.Objects.Where(row => row.Report.LastObserved is not null).Chunk(32))
        {
            foreach (
                ObjectResult result in await Task.WhenAll(
                    rows.Select(row => node.QueryAsync(row.Report.Object, [], cancel))
                )
            )
            {
                yield return result.Track;
            }
        }
    }

    public static string Among(string value, IReadOnlyList<string> allowed, string name) =>
        value.Length == 0 || allowed.Contains(value)
            ? value
            : throw new InputException(name, $"\"{value}\" is not one of {string.Join(", ", allowed)}");

    public void Map(IEndpointRouteBuilder api, Node node)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags("Catalogue");
        routes
            .MapGet(
                "/objects",
                ([AsParameters] Paging paging, [AsParameters] CatalogueFilter filter, CancellationToken cancel) =>
                    ObjectsAsync(node, paging, filter, cancel)
            )
            .WithSummary("A page of the objects.")
            .WithDescription(
                $"search: part of the object, name or designator. status: {string.Join(", ", Statuses)}. "
                    + $"regime: {string.Join(", ", Catalogue.Regimes)}. sort: {string.Join(", ", Catalogue.Sorts)}."
            );
        routes
            .MapGet(
                "/events",
                ([AsParameters] Paging paging, CancellationToken cancel, string @object = "", string kind = "") =>
                    EventsAsync(node, paging, @object, kind, cancel)
            )
            .WithSummary("Events, newest first.");
        routes
            .MapGet("/rejections", ([AsParameters] Paging paging, CancellationToken cancel, string source = "") =>
                RejectionsAsync(node, paging, source, cancel)
            )
            .WithSummary("What was set aside up to the last mark, newest first.");
        routes
            .MapGet("/stations", async (CancellationToken cancel) =>
                (await node.StandingAsync(cancel)).Stations.Select(station => StationView.Of(station.ToStation()))
            )
            .WithSummary("The stations, as of the last mark.");
        routes
            .MapGet("/stations/statistics", async (CancellationToken cancel, int objects = UsualObjects) =>
            {
                var tally = new StationTally();
                await foreach (Track track in NewestTracksAsync(node, objects, cancel))
                {
                    tally.Add(track);
                }

                return tally.Rows.Select(StationStatistics.Of);
            })
            .WithSummary(
                "Each station's counts, bias, scatter and verdict, over the kept passes of the most recently observed objects."
            );
    }
}
