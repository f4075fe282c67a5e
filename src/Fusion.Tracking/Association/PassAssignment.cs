namespace Fusion.Tracking;

/// <param name="Object">Null if the pass is given to none.</param>
/// <param name="Ambiguous">Some object may be the one, but not clearly enough.</param>
internal readonly record struct Pairing(string? Object, bool Ambiguous);

/// <summary>
/// The global assignment of one cycle's passes. An object can give many passes, but not two that one station saw at the
/// same time.
/// </summary>
internal static class PassAssignment
{
    /// <summary>A pairing must beat the best assignment without it by these log-odds: a hundred to one.</summary>
    public const double LeastLogOddsLead = 4.6;

    /// <summary>One station saw both passes at the same time, so they are of different objects.</summary>
    public static bool Conflict(UntaggedPass a, UntaggedPass b) => Conflict(a.Sightings, b.Sightings);

    public static bool Conflict(ImmutableArray<Sighting> a, ImmutableArray<Sighting> b) =>
        a[0].Receiver.Name == b[0].Receiver.Name && a[0].Time <= b[^1].Time && b[0].Time <= a[^1].Time;

    /// <summary>The object that clearly leads a lone pass's candidates, if one does.</summary>
    public static string? ClearBest(UntaggedPass pass, List<Candidate> candidates) =>
        Solve([pass], [candidates])[0].Object;

    /// <param name="candidates">For each pass, the objects whose gates it is inside.</param>
    public static Pairing[] Solve(IReadOnlyList<UntaggedPass> passes, IReadOnlyList<List<Candidate>> candidates)
    {
        var pairings = new Pairing[passes.Count];
        foreach (List<int> cluster in Clusters(passes, candidates))
        {
            Pairing[] solved = SolveCluster([.. cluster.Select(pass => candidates[pass])]);
            for (int row = 0; row < cluster.Count; row++)
            {
                pairings[cluster[row]] = solved[row];
            }
        }

        return pairings;
    }

    /// <summary>
    /// The sets of passes that compete for objects, directly or through others. Only those need be solved together.
    /// </summary>
    public static IEnumerable<List<int>> Clusters(
        IReadOnlyList<UntaggedPass> passes,
        IReadOnlyList<List<Candidate>> candidates
    )
    {
        ILookup<string, int> passesOfObject = candidates
            .SelectMany((list, pass) => list.Select(candidate => (candidate.Object, pass)))
            .ToLookup(pair => pair.Object, pair => pair.pass);
        HashSet<int> clustered = [];
        for (int seed = 0; seed < passes.Count; seed++)
        {
            if (candidates[seed].Count == 0 || !clustered.Add(seed))
            {
                continue;
            }

            List<int> cluster = [seed];
            for (int i = 0; i < cluster.Count; i++)
            {
                int member = cluster[i];
                foreach (int rival in candidates[member].SelectMany(candidate => passesOfObject[candidate.Object]))
                {
                    if (Conflict(passes[member], passes[rival]) && clustered.Add(rival))
                    {
                        cluster.Add(rival);
                    }
                }
            }

            yield return cluster;
        }
    }

    private static Pairing[] SolveCluster(List<Candidate>[] candidates)
    {
        List<string> objects =
        [
            .. candidates.SelectMany(list => list).Select(candidate => candidate.Object).Distinct(),
        ];
        var gains = new Matrix(candidates.Length, objects.Count);
        for (int row = 0; row < candidates.Length; row++)
        {
            foreach (Candidate candidate in candidates[row])
            {
                gains[row, objects.IndexOf(candidate.Object)] = candidate.LogOdds;
            }
        }

        var (columns, total) = Assignment.Best(gains);
        var pairings = new Pairing[candidates.Length];
        for (int row = 0; row < candidates.Length; row++)
        {
            pairings[row] =
                columns[row] is not Assignment.None and var column
                && total - BestWithout(gains, row, column) > LeastLogOddsLead
                    ? new(objects[column], Ambiguous: false)
                    : new(null, Ambiguous: true);
        }

        return pairings;
    }

    /// <summary>The total of the best assignment in which one pairing is forbidden.</summary>
    private static double BestWithout(Matrix gains, int row, int column)
    {
        Matrix without = gains.Copy();
        without[row, column] = 0;
        return Assignment.Best(without).Total;
    }
}
