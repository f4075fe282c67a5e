using System.Runtime.CompilerServices;
using Test = Fusion.V1.PassQuery.Types.Test;

namespace Fusion.Pipeline;

/// <summary>
/// A shard's part of association and of the search for breakups. Its <see cref="OrbitTable"/> is brought up to date
/// only when it is asked, so a feed that is all tagged pays nothing for it.
/// </summary>
internal sealed class ShardOrbits
{
    /// <summary>The shards of one node get the same query object, and so work out its passes' geometry once.</summary>
    private static readonly ConditionalWeakTable<V1.PassQuery, UntaggedPass[]> Geometries = [];

    private readonly Lock _using = new();
    private (TrackingModel Model, OrbitTable Table)? _cache;
    private ShardState _indexed = new();

    public V1.CandidateList Answer(ShardState state, V1.PassQuery query, TrackingModel model)
    {
        UntaggedPass[] passes = Geometries.GetValue(query, _ =>
            [.. query.Passes.Select(pass => new UntaggedPass(pass.ToSightings(), model.Forces.Earth))]
        );
        lock (_using)
        {
            OrbitTable table = TableOf(state, model);
            if (query.Test == Test.Fit)
            {
                var fits = table
                    .Candidates(passes, query.ManoeuvreSigmaMS, query.Ungated.ToHashSet())
                    .SelectMany(
                        (candidates, pass) =>
                            candidates.Select(found => new V1.CandidateList.Types.Candidate
                            {
                                Pass = pass,
                                Object = found.Object,
                                LogOdds = found.LogOdds,
                            })
                    );
                return new() { Candidates = { fits } };
            }

            V1.CatalogueEntry[] changed =
            [
                .. state.Entries.Values.Where(entry => ChangedSinceAssociation(entry, query.Cycle)),
            ];
            table.Changed = [.. changed.Select(entry => entry.Report.Object)];
            table.Added =
            [
                .. changed.Where(entry => entry.SinceBefore(query.Cycle) is null).Select(entry => entry.Report.Object),
            ];
            var admitted = table
                .MayBeOfChanged(passes, onlyNew: query.Test == Test.Added)
                .Index()
                .Where(pass => pass.Item);
            return new()
            {
                Candidates = { admitted.Select(pass => new V1.CandidateList.Types.Candidate { Pass = pass.Index }) },
            };
        }
    }

    public V1.OrbitList Answer(ShardState state, V1.OrbitQuery query, TrackingModel model)
    {
        if (query.Object.Length > 0)
        {
            bool known = state.Entries.GetValueOrDefault(query.Object)?.Report.IsInOrbit() == true;
            return new()
            {
                Orbits =
                {
                    known ? [Listed(state.Entries[query.Object], [])] : Array.Empty<V1.OrbitList.Types.Orbit>(),
                },
            };
        }

        Vicinity[] vicinities =
        [
            .. query.Vicinities.Select(near => new Vicinity(
                near.Time.ToEpoch(),
                [.. near.PlacesM.Chunk(3).Select(x => new Vector3d(x[0], x[1], x[2]))],
                near.ReachM
            )),
        ];
        lock (_using)
        {
            var found = TableOf(state, model)
                .Near(vicinities)
                .SelectMany((orbits, vicinity) => orbits.Select(orbit => (orbit.Name, vicinity)))
                .GroupBy(pair => pair.Name, pair => pair.vicinity);
            return new() { Orbits = { found.Select(places => Listed(state.Entries[places.Key], places)) } };
        }
    }

    public static KnownOrbit ToOrbit(string name, V1.KnownOrbit w) =>
        new(name, w.Belief.ToBelief().AgainstBackground(), w.Since.ToEpoch()) { Observations = w.Observations };

    private static bool ChangedSinceAssociation(V1.CatalogueEntry entry, long cycle) =>
        entry.Report.Cycle == cycle || (entry.Report.Cycle == cycle - 1 && entry.FromStep);

    private static V1.KnownOrbit OrbitOf(V1.CatalogueEntry entry) =>
        new()
        {
            Belief = entry.Report.Belief,
            Since = entry.Since ?? entry.Report.Belief.Epoch,
            Observations = entry.Report.Horizon is null ? entry.Report.Used + entry.Report.SetAside : 0,
        };

    private static V1.OrbitList.Types.Orbit Listed(V1.CatalogueEntry entry, IEnumerable<int> vicinities) =>
        new()
        {
            Object = entry.Report.Object,
            Orbit_ = OrbitOf(entry),
            Vicinities = { vicinities },
        };

    private static KnownOrbit Indexed(string name, V1.CatalogueEntry entry, TrackingModel model) =>
        ToOrbit(name, OrbitOf(entry)) with
        {
            AsElementSet = () =>
                CatalogueView.HeldPrior(entry) is { CurrentElements: not null } prior
                    ? CataloguedObject.Of(prior with { Object = name }, model)
                    : null,
        };

    private OrbitTable TableOf(ShardState state, TrackingModel model)
    {
        if (_cache is not var (indexedWith, table) || !ReferenceEquals(indexedWith, model))
        {
            table = new(model);
            _cache = (model, table);
            _indexed = new();
        }

        if (!ReferenceEquals(state.Entries, _indexed.Entries))
        {
            foreach (
                var (name, entry) in state.Entries.Where(now =>
                    !ReferenceEquals(now.Value, _indexed.Entries.GetValueOrDefault(now.Key))
                )
            )
            {
                table.Set(name, entry.Report.IsInOrbit() ? Indexed(name, entry, model) : null);
            }

            foreach (string name in state.Removed.Keys.Where(_indexed.Entries.ContainsKey))
            {
                table.Set(name, null);
            }

            _indexed = new() { Entries = state.Entries };
        }

        return table;
    }
}
