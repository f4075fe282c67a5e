using Fusion.Density;
using Fusion.Population;
using Google.Protobuf;
using Part = Fusion.V1.ChangeQuery.Types.Part;

namespace Fusion.Pipeline;

/// <summary>A shard's answers to the simple questions.</summary>
internal static class ShardAnswers
{
    public static V1.ShardSummary Summary(ShardState state, V1.ShardSummaryQuery query, NodeContext node)
    {
        var summary = new V1.ShardSummary
        {
            Objects = state.Entries.Count,
            Node = node.Address.ToString(),
            NodeTrackers = node.Trackers.Count,
        };
        foreach (Epoch time in query.Times.Select(InputWire.ToEpoch))
        {
            Epoch? nearest = state
                .Entries.Values.Where(entry => entry.Report.FirstKnown is not null)
                .Select(entry => (Epoch?)NearestKnown(entry.Report, time))
                .MinBy(known => Math.Abs(time - known!.Value));
            summary.Nearest.AddRange(nearest is { } found ? [found.ToWire()] : []);
        }

        return summary;
    }

    public static V1.EntryPage Page(ShardState state, V1.EntryQuery query) =>
        new()
        {
            Entries =
            {
                state
                    .Entries.SkipWhile(entry => string.CompareOrdinal(entry.Key, query.After) <= 0)
                    .Take(query.Limit)
                    .Select(entry => entry.Value),
            },
        };

    /// <summary>An object that has changed since the cycle stood as its first later change found it.</summary>
    public static V1.ReportList FrozenOrbits(ShardState state, V1.FrozenOrbitQuery query)
    {
        var later = state.Changes.Where(cycle => cycle.Key > query.Cycle).OrderBy(cycle => cycle.Key).ToArray();
        HashSet<string> also = [.. query.Also];
        IEnumerable<V1.TrackReport> orbits =
            from entry in state
                .Entries.AddRange(state.Removed)
                .SkipWhile(entry => string.CompareOrdinal(entry.Key, query.After) <= 0)
            let changedAfter = also.Contains(entry.Key) ? -1 : query.ChangedAfter
            where entry.Value.Report.Cycle > changedAfter
            let change = later
                .Select(cycle => cycle.Value.GetValueOrDefault(entry.Key))
                .FirstOrDefault(c => c is not null)
            let orbit = change is null ? entry.Value.OrbitAlone(query.WithElementSets) : change.OrbitBefore
            where orbit?.Cycle > changedAfter
            select orbit;
        return new() { Reports = { orbits.Take(query.Limit) } };
    }

    /// <summary>The part of an entry that screening and the watch for re-entries read.</summary>
    public static V1.TrackReport OrbitAlone(this V1.CatalogueEntry entry, bool withElementSet)
    {
        V1.TrackReport orbit = OrbitAlone(entry.Report);
        orbit.ElementSet =
            withElementSet && CatalogueView.HeldPrior(entry) is { CurrentElements: not null } held
                ? held.ToWire()
                : null;
        return orbit;
    }

    private static V1.TrackReport OrbitAlone(V1.TrackReport report) =>
        new()
        {
            Object = report.Object,
            Cycle = report.Cycle,
            Status = report.Status,
            Belief = report.Belief,
            Name = report.Name,
            Designator = report.Designator,
            Class = report.Class,
            Consistency = report.Consistency,
            Doubt = report.Doubt,
        };

    public static V1.ReportList Holders(ShardState state, V1.DesignatorQuery query)
    {
        HashSet<string?> wanted = [.. query.Designators.Select(Names.Designator)];
        IEnumerable<V1.TrackReport> holders =
            from entry in state.Entries.Values
            let report = entry.Report
            where
                (Names.Designator(report.Object) ?? Names.Designator(report.Designator)) is { } own
                && wanted.Contains(own)
            select new V1.TrackReport { Object = report.Object, Designator = report.Designator };
        return new() { Reports = { holders } };
    }

    public static IMessage Changes(ShardState state, V1.ChangeQuery query)
    {
        if (query.Part == Part.Census)
        {
            return Census(state.ChangesIn(query.Cycle));
        }

        IEnumerable<V1.TrackReport> reports = state.ChangesIn(query.Cycle).Select(change => change.Report);
        return new V1.ReportList
        {
            Reports =
            {
                query.Part switch
                {
                    Part.Drag => SharpestDrag(reports),
                    Part.Photometry => reports
                        .Where(report => report.Photometry is not null)
                        .Select(report => new V1.TrackReport
                        {
                            Object = report.Object,
                            Photometry = report.Photometry,
                        }),
                    _ => reports
                        .Where(report => report.Rejections.Count > 0)
                        .Select(report => new V1.TrackReport
                        {
                            Object = report.Object,
                            Rejections = { report.Rejections },
                        }),
                },
            },
        };
    }

    /// <summary>An object's times are never far apart, so all between its first and its last count as known.</summary>
    private static Epoch NearestKnown(V1.TrackReport report, Epoch time)
    {
        Epoch first = report.FirstKnown.ToEpoch();
        Epoch last = report.LastObserved?.ToEpoch() ?? first;
        return Epoch.Max(first, Epoch.Min(last, time));
    }

    /// <summary>An analysis takes only so many arcs, so no shard need give more objects than that.</summary>
    private static IEnumerable<V1.TrackReport> SharpestDrag(IEnumerable<V1.TrackReport> reports) =>
        reports
            .Where(report => report.Drag.Count > 0 && report.Status != V1.Status.Manoeuvring)
            .OrderBy(report => report.Drag.Min(arc => arc.Variance))
            .ThenBy(report => report.Object, StringComparer.Ordinal)
            .Take(DensityCycle.MostArcs)
            .Select(report =>
                new V1.TrackReport { Object = report.Object, Drag = { report.Drag } }
                    .Set(report.HasBallisticM2Kg ? report.BallisticM2Kg : null, (w, x) => w.BallisticM2Kg = x)
                    .Set(report.HasBallisticSigmaM2Kg ? report.BallisticSigmaM2Kg : null, (w, x) =>
                        w.BallisticSigmaM2Kg = x
                    )
            );

    private static V1.CensusChange Census(IEnumerable<V1.CatalogueChange> changes)
    {
        var census = new V1.CensusChange();
        foreach (V1.CatalogueChange change in changes)
        {
            census.Year = Math.Max(
                census.Year,
                change.Report.Belief is { } belief ? CatalogueEntries.YearOf(belief) : 0
            );
            census.Objects[change.CensusBinBefore] = census.Objects.GetValueOrDefault(change.CensusBinBefore) - 1;
            census.Objects[change.CensusBin] = census.Objects.GetValueOrDefault(change.CensusBin) + 1;
        }

        census.Objects.Remove(CensusBins.None);
        return census;
    }
}
