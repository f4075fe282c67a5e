using System.Runtime.CompilerServices;
using Part = Fusion.V1.CatalogueQuery.Types.Part;

namespace Fusion.Pipeline;

/// <summary>
/// Lists over the whole catalogue, with no tracker woken. Each shard gives its own first rows, as many as could reach
/// the page that is wanted, and those are merged.
/// </summary>
internal static class CatalogueSearch
{
    /// <summary>The altitude, in metres, under which an orbit's apogee is low.</summary>
    private const double LowApogee = 2e6;

    /// <summary>Transfer and Molniya orbits lie beyond this.</summary>
    private const double HighEccentricity = 0.25;

    /// <summary>The share by which a geosynchronous period may differ from a day.</summary>
    private const double SynchronousPeriod = 0.1;

    private static readonly ConditionalWeakTable<V1.TrackReport, V1.CatalogueRow> Rows = [];

    private static readonly Dictionary<string, Func<V1.CatalogueRow, double?>> Keys = new()
    {
        ["last_observed"] = row => row.Report.LastObserved?.TaiNs,
        ["status"] = row => (int)row.Report.Status,
        ["used"] = row => row.Report.Used,
        ["consistency"] = row => row.Report.Consistency,
        ["perigee"] = row => row.HasPerigeeM ? row.PerigeeM : null,
        ["apogee"] = row => row.HasApogeeM ? row.ApogeeM : null,
        ["inclination"] = row => row.HasInclinationRad ? row.InclinationRad : null,
        ["sigma"] = row => row.HasPositionSigmaM ? row.PositionSigmaM : null,
    };

    public static ImmutableArray<string> Sorts { get; } = ["object", "name", .. Keys.Keys];

    public static ImmutableArray<string> Regimes { get; } = ["leo", "heo", "geo", "meo"];

    public static async Task<V1.CataloguePage> QueryAsync(
        this Node node,
        V1.CatalogueQuery query,
        CancellationToken cancel
    )
    {
        var first = new V1.CatalogueQuery(query)
        {
            Object = query.Object.Length == 0 ? "" : await node.ObjectNamedAsync(query.Object, cancel),
            Offset = 0,
            Limit = (int)Math.Min(int.MaxValue, (long)query.Offset + query.Limit),
        };
        IEnumerable<int> shards =
            first.Object.Length > 0 ? [EntityIds.ShardOf(first.Object)] : Enumerable.Range(0, EntityIds.Shards);
        List<Task<V1.CataloguePage>> askings =
            query.Part == Part.Rejections
                ? []
                : [.. shards.Select(shard => node.Context.AskShardAsync<V1.CataloguePage>(shard, first, cancel))];
        if (query.Part != Part.Objects)
        {
            askings.Add(node.Context.AskAsync<FindingsStep, V1.CataloguePage>(first, cancel));
        }

        V1.CataloguePage[] parts = await Task.WhenAll(askings);
        IEnumerable<V1.CatalogueRow> rows = parts
            .SelectMany(part => part.Objects)
            .OrderBy(row => row.Report.Object, StringComparer.Ordinal);
        return new()
        {
            Total = parts.Sum(part => part.Total),
            Objects = { Sorted(query, rows).Skip(query.Offset).Take(query.Limit) },
            Events = { NewestFirst(parts.SelectMany(part => part.Events)).Skip(query.Offset).Take(query.Limit) },
            EventKinds = { parts.SelectMany(part => part.EventKinds).Distinct().Order(StringComparer.Ordinal) },
            Rejections = { parts.SelectMany(part => part.Rejections).Skip(query.Offset).Take(query.Limit) },
        };
    }

    public static V1.CataloguePage InShard(V1.CatalogueQuery query, ShardState shard)
    {
        IEnumerable<V1.CatalogueEntry> entries = shard.Entries.Values;
        if (query.Object.Length > 0)
        {
            entries = shard.Entries.TryGetValue(query.Object, out V1.CatalogueEntry? only) ? [only] : [];
        }

        IEnumerable<V1.TrackReport> reports = entries.Select(entry => entry.Report);
        if (query.Part == Part.Events)
        {
            return Events(
                query,
                reports.SelectMany(report =>
                    report.Events.Select(e => new V1.ObjectEvent { Object = report.Object, Event = e })
                )
            );
        }

        Func<string, bool> matches = Matcher(query.Search);
        V1.CatalogueRow[] rows =
        [
            .. reports
                .Where(report => matches(report.Object) || matches(report.Name) || matches(report.Designator))
                .Where(report => !query.HasStatus || report.Status == query.Status)
                .Select(RowOf)
                .Where(row => query.Regime.Length == 0 || row.Regime == query.Regime)
                .Where(row => !query.HasLeastSigmaM || Keys["sigma"](row) >= query.LeastSigmaM)
                .Where(row => !query.HasMostSigmaM || Keys["sigma"](row) <= query.MostSigmaM),
        ];
        return new() { Total = rows.Length, Objects = { Sorted(query, rows).Take(query.Limit) } };
    }

    public static V1.CataloguePage InFindings(V1.CatalogueQuery query, Findings findings)
    {
        if (query.Part == Part.Events)
        {
            return Events(query, findings.Standing().Where(e => query.Object.Length == 0 || e.Object == query.Object));
        }

        Func<string, bool> matches = Matcher(query.Search);
        V1.Rejection[] found = [.. findings.Rejections.Reverse().Where(rejection => matches(rejection.Source))];
        return new() { Total = found.Length, Rejections = { found.Take(query.Limit) } };
    }

    public static V1.CatalogueRow RowOf(V1.TrackReport report) => Rows.GetValue(report, NewRow);

    private static Func<string, bool> Matcher(string search)
    {
        string spelt = Names.Designator(search) ?? Names.Object(search);
        return text => text.Contains(search, StringComparison.OrdinalIgnoreCase) || text == spelt;
    }

    private static V1.CataloguePage Events(V1.CatalogueQuery query, IEnumerable<V1.ObjectEvent> events)
    {
        V1.ObjectEvent[] all = [.. events];
        V1.ObjectEvent[] found = [.. all.Where(e => query.Kind.Length == 0 || e.Event.Kind == query.Kind)];
        return new()
        {
            Total = found.Length,
            Events = { NewestFirst(found).Take(query.Limit) },
            EventKinds = { all.Select(e => e.Event.Kind).Distinct() },
        };
    }

    private static IEnumerable<V1.ObjectEvent> NewestFirst(IEnumerable<V1.ObjectEvent> events) =>
        events.OrderByDescending(e => e.Event.Time.TaiNs).ThenBy(e => e.Object, StringComparer.Ordinal);

    /// <summary>Rows that lack the key come last either way.</summary>
    /// <param name="rows">In order of their objects.</param>
    private static IEnumerable<V1.CatalogueRow> Sorted(V1.CatalogueQuery query, IEnumerable<V1.CatalogueRow> rows)
    {
        if (Keys.TryGetValue(query.Sort, out var key))
        {
            return rows.OrderBy(row => (query.Descending ? -key(row) : key(row)) ?? double.PositiveInfinity);
        }

        rows = query.Sort == "name" ? rows.OrderBy(row => row.Report.Name, StringComparer.OrdinalIgnoreCase) : rows;
        return query.Descending ? rows.Reverse() : rows;
    }

    private static V1.CatalogueRow NewRow(V1.TrackReport report)
    {
        var row = new V1.CatalogueRow
        {
            Report = new()
            {
                Object = report.Object,
                Version = report.Version,
                Status = report.Status,
                LastObserved = report.LastObserved,
                Name = report.Name,
                Designator = report.Designator,
                Class = report.Class,
                Used = report.Used,
                SetAside = report.SetAside,
                Consistency = report.Consistency,
                Doubt = report.Doubt,
            },
        };
        if (report.Orbit() is { State: var (_, position, velocity) } orbit)
        {
            Equinoctial elements = Chart.For(position, velocity).Elements(orbit.State);
            row.Orbit = orbit.ToWire();
            row.PerigeeM = elements.PerigeeRadius - Constants.EarthRadius;
            row.ApogeeM = elements.ApogeeRadius - Constants.EarthRadius;
            row.InclinationRad = position.Cross(velocity).AngleTo(Vector3d.UnitZ);
            row.PositionSigmaM = orbit.OrbitFrameSigmas().Length;
            row.Regime =
                row.ApogeeM < LowApogee ? "leo"
                : elements.Eccentricity > HighEccentricity ? "heo"
                : Math.Abs(elements.Period / Constants.Day - 1) < SynchronousPeriod ? "geo"
                : "meo";
        }

        return row;
    }
}
