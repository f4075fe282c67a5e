using Fusion.Formats;
using Fusion.Pipeline;
using Fusion.Tracking;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
using ObjectResult = Fusion.Formats.ObjectResult;
using Part = Fusion.V1.CatalogueQuery.Types.Part;

namespace Fusion.Web;

/// <summary>Which page of a list is wanted.</summary>
internal readonly record struct Paging([FromQuery(Name = "offset")] int Offset = 0, [FromQuery(Name = "limit")] int Limit = 100)
{
    private const int MostItems = 10_000;

    public V1.CatalogueQuery Query(Part part) => Offset >= 0 && Limit is >= 0 and <= MostItems ? new() { Part = part, Offset = Offset, Limit = Limit }
        : throw new InputException("offset and limit", $"neither may be negative, and the limit is at most {MostItems:N0}");

    public Page<T> Cut<T>(IEnumerable<T> items)
    {
        V1.CatalogueQuery page = Query(default);
        T[] all = [.. items];
        return new(all.Length, page.Offset, all.Skip(page.Offset).Take(page.Limit));
    }
}

/// <summary>Lists over all objects: the catalogue, events, stations and rejections.</summary>
internal sealed class CatalogueRoutes : IRoutes
{
    private static readonly string[] Statuses = [.. Enum.GetValues<TrackStatus>().Select(TrackTables.Name)];

    public void Map(IEndpointRouteBuilder api, Node node)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags("Catalogue");
        routes.MapGet("/objects", async ([AsParameters] Paging paging, [FromQuery(Name = "least_sigma_m")] double? least, [FromQuery(Name = "most_sigma_m")] double? most,
            CancellationToken cancel, string search = "", string status = "", string regime = "", string sort = "", bool descending = false) =>
        {
            V1.CatalogueQuery query = paging.Query(Part.Objects);
            (query.Search, query.Regime, query.Sort, query.Descending) = (search, Among(regime, Catalogue.Regimes), Among(sort, Catalogue.Sorts), descending);
            query.MergeFrom(Among(status, Statuses).Length == 0 ? null : new V1.CatalogueQuery { Status = (V1.Status)Array.IndexOf(Statuses, status) });
            query.MergeFrom(least is null ? null : new V1.CatalogueQuery { LeastSigmaM = least.Value });
            query.MergeFrom(most is null ? null : new V1.CatalogueQuery { MostSigmaM = most.Value });
            V1.CataloguePage page = await node.QueryAsync(query, cancel);
            return new Page<ObjectView>(page.Total, paging.Offset, page.Objects.Select(row => ObjectView.Of(row, node.Settings.Tracking.Forces.Earth)));
        }).WithSummary("A page of the objects.").WithDescription($"search: part of the object, name or designator. status: {string.Join(", ", Statuses)}. "
            + $"regime: {string.Join(", ", Catalogue.Regimes)}. sort: {string.Join(", ", Catalogue.Sorts)}.");
        routes.MapGet("/events", async ([AsParameters] Paging paging, CancellationToken cancel, string @object = "", string kind = "") =>
        {
            V1.CataloguePage page = await node.QueryAsync(new V1.CatalogueQuery(paging.Query(Part.Events)) { Object = @object, Kind = kind }, cancel);
            return new Page<EventView>(page.Total, paging.Offset, page.Events.Select(e => EventView.Of(e.Object, e.Event.ToEvent())));
        }).WithSummary("Events, newest first.");
        routes.MapGet("/rejections", async ([AsParameters] Paging paging, CancellationToken cancel, string source = "") =>
        {
            V1.CataloguePage page = await node.QueryAsync(new V1.CatalogueQuery(paging.Query(Part.Rejections)) { Search = source }, cancel);
            return new Page<RejectionView>(page.Total, paging.Offset, page.Rejections.Select(rejection => RejectionView.Of(rejection.ToRejection())));
        }).WithSummary("What was set aside up to the last mark, newest first.");
        routes.MapGet("/stations", async (CancellationToken cancel) => (await node.StandingAsync(cancel)).Stations.Select(station => StationView.Of(station.ToStation())))
            .WithSummary("The stations, as of the last mark.");
        routes.MapGet("/stations/statistics", (CancellationToken cancel, int objects = 200) => StatisticsAsync(node, objects, cancel))
            .WithSummary("Each station's counts, bias and scatter, over the kept passes of the most recently observed objects.");
    }

    private static string Among(string value, IReadOnlyList<string> allowed, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(value))] string name = "") =>
        value.Length == 0 || allowed.Contains(value) ? value : throw new InputException(name, $"\"{value}\" is not one of {string.Join(", ", allowed)}");

    private static async Task<IEnumerable<StationStatistics>> StatisticsAsync(Node node, int objects, CancellationToken cancel)
    {
        V1.CataloguePage newest = await node.QueryAsync(new V1.CatalogueQuery(new Paging(0, objects).Query(Part.Objects)) { Sort = "last_observed", Descending = true }, cancel);
        Dictionary<(string Station, Quantity Quantity), (long Used, long SetAside, double Sum, double Squares, double? Sigma)> sums = [];
        foreach (V1.CatalogueRow[] rows in newest.Objects.Where(row => row.Report.LastObserved is not null).Chunk(32))
        {
            ObjectResult[] results = await Task.WhenAll(rows.Select(row => node.QueryAsync(row.Report.Object, [], cancel)));
            foreach (var (station, r) in results.SelectMany(result => result.Track.Passes).SelectMany(pass => pass.Residuals.Select(r => (pass.Sightings[r.Index].Receiver, r))))
            {
                var (used, setAside, sum, squares, _) = sums.GetValueOrDefault((station.Name, r.Quantity));
                sums[(station.Name, r.Quantity)] = r.Used ? (used + 1, setAside, sum + r.Value, squares + r.Value * r.Value, station.Sigma(r.Quantity))
                    : (used, setAside + 1, sum, squares, station.Sigma(r.Quantity));
            }
        }

        return from entry in sums.OrderBy(entry => entry.Key.Station, StringComparer.Ordinal).ThenBy(entry => entry.Key.Quantity)
               let s = entry.Value
               let unit = ObservationTable.Unit(entry.Key.Quantity)
               select new StationStatistics(entry.Key.Station, ObservationTable.Column(entry.Key.Quantity), s.Used, s.SetAside, s.Sum / s.Used / unit,
                   Math.Sqrt((s.Squares - s.Sum * s.Sum / s.Used) / (s.Used - 1)) / unit, s.Sigma / unit);
    }
}
