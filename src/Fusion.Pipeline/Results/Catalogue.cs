using System.Runtime.CompilerServices;

namespace Fusion.Pipeline;

/// <summary>
/// Answers questions about all objects at once, from what their trackers reported. No tracker is woken.
/// </summary>
internal static class Catalogue
{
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

    /// <summary>
    /// Apogee under 2,000 km; eccentricity over 0.25; a period within a tenth of a day's; and the rest.
    /// </summary>
    public static ImmutableArray<string> Regimes { get; } = ["leo", "heo", "geo", "meo"];

    /// <param name="objects">Each object's newest report, in the order of their names.</param>
    internal static V1.CataloguePage Answer(V1.CatalogueQuery query, Ledger ledger, IEnumerable<V1.TrackReport> objects)
    {
        var page = new V1.CataloguePage();
        string wanted = Designators.Find(query.Object, objects);
        string spelt = Names.Designator(query.Search) ?? Names.Object(query.Search);
        objects = objects.Where(report => wanted.Length == 0 || report.Object == wanted);
        switch (query.Part)
        {
            case V1.CatalogueQuery.Types.Part.Events:
                page.Events.AddRange(
                    Cut(
                        objects
                            .SelectMany(report =>
                                report.Events.Select(e => new V1.ObjectEvent { Object = report.Object, Event = e })
                            )
                            .Concat(ledger.Events.Where(e => wanted.Length == 0 || e.Object == wanted))
                            .Where(e => query.Kind.Length == 0 || e.Event.Kind == query.Kind)
                            .OrderByDescending(e => e.Event.Time.TaiNs)
                    )
                );
                break;
            case V1.CatalogueQuery.Types.Part.Rejections:
                page.Rejections.AddRange(
                    Cut(ledger.Rejections.Reverse().Where(rejection => Matches(rejection.Source)))
                );
                break;
            default:
                page.Objects.AddRange(
                    Cut(
                        Sorted(
                            query,
                            objects
                                .Where(report =>
                                    (Matches(report.Object) || Matches(report.Name) || Matches(report.Designator))
                                    && (!query.HasStatus || report.Status == query.Status)
                                )
                                .Select(report => Rows.GetValue(report, Row))
                                .Where(row =>
                                    (query.Regime.Length == 0 || row.Regime == query.Regime)
                                    && (!query.HasLeastSigmaM || Keys["sigma"](row) >= query.LeastSigmaM)
                                    && (!query.HasMostSigmaM || Keys["sigma"](row) <= query.MostSigmaM)
                                )
                        )
                    )
                );
                break;
        }

        return page;

        bool Matches(string text) => text.Contains(query.Search, StringComparison.OrdinalIgnoreCase) || text == spelt;

        IEnumerable<T> Cut<T>(IEnumerable<T> all)
        {
            T[] found = [.. all];
            page.Total = found.Length;
            return found.Skip(query.Offset).Take(query.Limit);
        }
    }

    /// <summary>Rows that lack the key come last either way.</summary>
    private static IEnumerable<V1.CatalogueRow> Sorted(V1.CatalogueQuery query, IEnumerable<V1.CatalogueRow> rows)
    {
        if (Keys.TryGetValue(query.Sort, out var key))
        {
            return rows.OrderBy(row => (query.Descending ? -key(row) : key(row)) ?? double.PositiveInfinity);
        }

        rows = query.Sort == "name" ? rows.OrderBy(row => row.Report.Name, StringComparer.OrdinalIgnoreCase) : rows;
        return query.Descending ? rows.Reverse() : rows;
    }

    private static V1.CatalogueRow Row(V1.TrackReport r)
    {
        var row = new V1.CatalogueRow
        {
            Report = new()
            {
                Object = r.Object,
                Version = r.Version,
                Status = r.Status,
                LastObserved = r.LastObserved,
                Name = r.Name,
                Designator = r.Designator,
                Class = r.Class,
                Used = r.Used,
                SetAside = r.SetAside,
                Consistency = r.Consistency,
            },
        };
        if (r.Orbit() is { State: var (_, position, velocity) } orbit)
        {
            Equinoctial elements = Chart.For(position, velocity).Elements(orbit.State);
            row.Orbit = orbit.ToWire();
            row.PerigeeM = elements.PerigeeRadius - Constants.EarthRadius;
            row.ApogeeM = elements.ApogeeRadius - Constants.EarthRadius;
            row.InclinationRad = position.Cross(velocity).AngleTo(Vector3d.UnitZ);
            row.PositionSigmaM = orbit.OrbitFrameSigmas().Length;
            row.Regime =
                row.ApogeeM < 2e6 ? "leo"
                : elements.Eccentricity > 0.25 ? "heo"
                : Math.Abs(elements.Period / Constants.Day - 1) < 0.1 ? "geo"
                : "meo";
        }

        return row;
    }
}
