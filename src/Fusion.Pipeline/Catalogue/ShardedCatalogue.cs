using Test = Fusion.V1.PassQuery.Types.Test;

namespace Fusion.Pipeline;

/// <summary>
/// The whole catalogue at one mark, while the readers wait there. Each question goes to every shard, and blocks its
/// thread until all have answered, so it is for a step that runs under <see cref="Workers.Alone"/>.
/// </summary>
internal sealed class ShardedCatalogue(NodeContext node, long cycle, CancellationToken cancel) : ICatalogue
{
    /// <summary>The passes, or the scans, in one message. It bounds each shard's work for one question.</summary>
    private const int MostPerQuery = 500;

    public KnownOrbit? Find(string name)
    {
        var query = new V1.OrbitQuery { Cycle = cycle, Object = name };
        V1.OrbitList found = node.AskShardAsync<V1.OrbitList>(EntityIds.ShardOf(name), query, cancel)
            .GetAwaiter()
            .GetResult();
        return found.Orbits is [var only] ? ShardOrbits.ToOrbit(name, only.Orbit_) : null;
    }

    public List<KnownOrbit>[] Near(IReadOnlyList<Vicinity> vicinities) =>
        [.. vicinities.Chunk(MostPerQuery).SelectMany(NearSome)];

    public List<Candidate>[] Candidates(
        IReadOnlyList<UntaggedPass> passes,
        double manoeuvreSigma,
        IReadOnlySet<string> ungated
    ) => Gate(passes.Select(pass => pass.Sightings), Test.Fit, manoeuvreSigma, ungated);

    public bool[] MayBeOfChanged(IReadOnlyList<ImmutableArray<Sighting>> passes, bool onlyNew) =>
        [
            .. Gate(passes, onlyNew ? Test.Added : Test.Changed, manoeuvreSigma: 0, ungated: [])
                .Select(admitted => admitted.Count > 0),
        ];

    private static V1.OrbitQuery.Types.Vicinity ToWire(Vicinity near) =>
        new()
        {
            Time = near.Time.ToWire(),
            PlacesM = { near.Places.SelectMany(place => (double[])[place.X, place.Y, place.Z]) },
            ReachM = near.Reach,
        };

    private List<KnownOrbit>[] NearSome(Vicinity[] vicinities)
    {
        List<KnownOrbit>[] near = [.. vicinities.Select(_ => new List<KnownOrbit>())];
        V1.OrbitList[] answers = AskAll<V1.OrbitList>(
            new V1.OrbitQuery { Cycle = cycle, Vicinities = { vicinities.Select(ToWire) } }
        );
        foreach (
            var listed in answers
                .SelectMany(answer => answer.Orbits)
                .OrderBy(listed => listed.Object, StringComparer.Ordinal)
        )
        {
            KnownOrbit orbit = ShardOrbits.ToOrbit(listed.Object, listed.Orbit_);
            foreach (int vicinity in listed.Vicinities)
            {
                near[vicinity].Add(orbit);
            }
        }

        return near;
    }

    private List<Candidate>[] Gate(
        IEnumerable<ImmutableArray<Sighting>> passes,
        Test test,
        double manoeuvreSigma,
        IEnumerable<string> ungated
    )
    {
        return [.. passes.Chunk(MostPerQuery).SelectMany(GateSome)];

        IEnumerable<List<Candidate>> GateSome(ImmutableArray<Sighting>[] some)
        {
            var query = new V1.PassQuery
            {
                Cycle = cycle,
                Test = test,
                Passes = { some.Select(pass => pass.ToWire()) },
                ManoeuvreSigmaMS = manoeuvreSigma,
                Ungated = { ungated },
            };
            ILookup<int, Candidate> byPass = AskAll<V1.CandidateList>(query)
                .SelectMany(answer => answer.Candidates)
                .OrderBy(found => found.Object, StringComparer.Ordinal)
                .ToLookup(found => found.Pass, found => new Candidate(found.Object, found.LogOdds));
            return some.Select((_, pass) => byPass[pass].ToList());
        }
    }

    private T[] AskAll<T>(object query) => node.Catalogue.AskAllAsync<T>(query, cancel).GetAwaiter().GetResult();
}
