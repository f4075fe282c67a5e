using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Mvc;
using Part = Fusion.V1.CatalogueQuery.Types.Part;

namespace Fusion.Web;

/// <summary>Which objects are wanted, and in what order. An empty field does not filter.</summary>
internal readonly record struct CatalogueFilter(
    [FromQuery(Name = "least_sigma_m")] double? LeastSigma,
    [FromQuery(Name = "most_sigma_m")] double? MostSigma,
    [FromQuery(Name = "search")] string Search = "",
    [FromQuery(Name = "status")] string Status = "",
    [FromQuery(Name = "regime")] string Regime = "",
    [FromQuery(Name = "sort")] string Sort = "",
    [FromQuery(Name = "descending")] bool Descending = false
);

/// <summary>The queries over the whole catalogue that the API and the console share.</summary>
internal static class CatalogueQueries
{
    /// <summary>Station statistics are taken over this many of the most recently observed objects.</summary>
    public const int DefaultObjectSample = 200;

    /// <summary>Trackers that are queried at once, which bounds the tracks held in memory.</summary>
    private const int TracksPerBatch = 32;

    /// <summary>A name is looked for among this many that hold it, which is more than any constellation has.</summary>
    private const int MostSimilar = 10_000;

    /// <summary>In the order of <see cref="V1.Status"/>.</summary>
    public static readonly string[] Statuses = [.. Enum.GetValues<TrackStatus>().Select(TrackTables.Name)];

    public static async Task<Page<ObjectView>> ObjectsAsync(
        Node node,
        Paging paging,
        CatalogueFilter filter,
        CancellationToken cancel
    )
    {
        V1.CataloguePage page = await node.QueryAsync(QueryOf(paging, filter), cancel);
        Earth earth = node.Settings.Tracking.Forces.Earth;
        return new(page.Total, paging.Offset, page.Objects.Select(row => ObjectView.Of(row, earth)));
    }

    public static V1.CatalogueQuery QueryOf(Paging paging, CatalogueFilter filter)
    {
        V1.CatalogueQuery query = paging.Query(Part.Objects);
        query.Search = filter.Search;
        query.Regime = Parameters.OneOf(filter.Regime, CatalogueSearch.Regimes, "regime");
        query.Sort = Parameters.OneOf(filter.Sort, CatalogueSearch.Sorts, "sort");
        query.Descending = filter.Descending;

        string status = Parameters.OneOf(filter.Status, Statuses, "status");
        if (status.Length > 0)
        {
            query.Status = (V1.Status)Array.IndexOf(Statuses, status);
        }

        if (filter.LeastSigma is { } leastSigma)
        {
            query.LeastSigmaM = leastSigma;
        }

        if (filter.MostSigma is { } mostSigma)
        {
            query.MostSigmaM = mostSigma;
        }

        return query;
    }

    /// <summary>
    /// The catalogue row of one object, by its number, designator or name, in any letter case. Null if there is none,
    /// or if several share that name.
    /// </summary>
    public static async Task<V1.CatalogueRow?> RowAsync(Node node, string name, CancellationToken cancel)
    {
        V1.CataloguePage page = await node.QueryAsync(new V1.CatalogueQuery { Object = name, Limit = 1 }, cancel);
        if (page.Objects.Count > 0 || string.IsNullOrWhiteSpace(name))
        {
            return page.Objects.FirstOrDefault();
        }

        name = name.Trim();
        page = await node.QueryAsync(new V1.CatalogueQuery { Search = name, Limit = MostSimilar }, cancel);
        return Only(row => row.Report.Object) ?? Only(row => row.Report.Name);

        V1.CatalogueRow? Only(Func<V1.CatalogueRow, string> spelling) =>
            page.Objects.Where(row => name.Equals(spelling(row), StringComparison.OrdinalIgnoreCase)).ToArray()
                is [var only]
                ? only
                : null;
    }

    /// <summary>The object that a reader means, as in <see cref="RowAsync"/>. An unknown name stays as it is.</summary>
    public static async Task<string> ObjectMeantAsync(this Node node, string name, CancellationToken cancel) =>
        (await RowAsync(node, name, cancel))?.Report.Object ?? await node.ObjectNamedAsync(name, cancel);

    public static async Task<List<V1.TrackReport>> AllReportsAsync(Node node, CancellationToken cancel) =>
        await node.Context.Catalogue.EntriesAsync(cancel).Select(entry => entry.Report).ToListAsync(cancel);

    public static async Task<List<V1.CatalogueRow>> AllRowsAsync(Node node, CancellationToken cancel) =>
        (await AllReportsAsync(node, cancel)).ConvertAll(CatalogueSearch.RowOf);

    /// <param name="subject">Empty for every object, cloud and station.</param>
    /// <param name="kind">Empty for every kind.</param>
    public static async Task<Page<EventView>> EventsAsync(
        Node node,
        Paging paging,
        string subject,
        string kind,
        CancellationToken cancel
    )
    {
        V1.CatalogueQuery query = paging.Query(Part.Events);
        query.Object = subject.Length == 0 ? "" : await node.ObjectMeantAsync(subject, cancel);
        query.Kind = kind;
        V1.CataloguePage page = await node.QueryAsync(query, cancel);
        IEnumerable<EventView> events = page.Events.Select(entry => EventView.Of(entry.Object, entry.Event.ToEvent()));
        return new(page.Total, paging.Offset, events);
    }

    public static async Task<Page<RejectionView>> RejectionsAsync(
        Node node,
        Paging paging,
        string source,
        CancellationToken cancel
    )
    {
        V1.CatalogueQuery query = paging.Query(Part.Rejections);
        query.Search = source;
        V1.CataloguePage page = await node.QueryAsync(query, cancel);
        IEnumerable<RejectionView> rejections = page.Rejections.Select(row => RejectionView.Of(row.ToRejection()));
        return new(page.Total, paging.Offset, rejections);
    }

    /// <summary>The stations, as of the last watermark.</summary>
    public static async Task<Station[]> StationsAsync(Node node, CancellationToken cancel)
    {
        V1.Standing standing = await node.StandingAsync(cancel);
        return [.. standing.Stations.Select(station => station.ToStation())];
    }

    /// <summary>The time of the newest observation, which is the service's "now". Null before the first.</summary>
    public static async Task<Epoch?> NewestObservationAsync(Node node, CancellationToken cancel)
    {
        V1.CataloguePage newest = await node.QueryAsync(LastObserved(1), cancel);
        return newest.Objects.FirstOrDefault()?.Report.LastObserved?.ToEpoch();
    }

    /// <summary>The tracks of the most recently observed objects.</summary>
    public static async IAsyncEnumerable<Track> NewestTracksAsync(
        Node node,
        int objects,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        V1.CataloguePage newest = await node.QueryAsync(LastObserved(objects), cancel);
        IEnumerable<V1.CatalogueRow> observed = newest.Objects.Where(row => row.Report.LastObserved is not null);
        foreach (V1.CatalogueRow[] batch in observed.Chunk(TracksPerBatch))
        {
            var results = await Task.WhenAll(
                batch.Select(row => node.Context.Catalogue.TrackAsync(row.Report.Object, cancel))
            );
            foreach (TrackerAnswer result in results)
            {
                yield return result.Track;
            }
        }
    }

    private static V1.CatalogueQuery LastObserved(int objects)
    {
        V1.CatalogueQuery query = new Paging(0, objects).Query(Part.Objects);
        query.Sort = "last_observed";
        query.Descending = true;
        return query;
    }
}
