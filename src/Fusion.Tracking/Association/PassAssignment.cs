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
    public static bool Clash(UntaggedPass a, UntaggedPass b) =>
        a.Sightings[0].Receiver.Name == b.Sightings[0].Receiver.Name && a.Start <= b.End && b.Start <= a.End;

    /// <param name="candidates">For each pass, the log-odds of each object that passed the gate.</param>
    /// <param name="lead">A pairing stands only if the best assignment without it is worse by this much.</param>
    public static Pairing[] Settle(
        IReadOnlyList<UntaggedPass> passes,
        IReadOnlyList<List<(string Object, double Odds)>> candidates,
        double lead
    )
    {
        var matches = new Pairing[passes.Count];
        ILookup<string, int> wanting = candidates
            .SelectMany((list, pass) => list.Select(candidate => (candidate.Object, pass)))
            .ToLookup(pair => pair.Object, pair => pair.pass);
        HashSet<int> done = [];
        foreach (
            int seed in Enumerable.Range(0, passes.Count).Where(pass => candidates[pass].Count > 0 && done.Add(pass))
        )
        {
            // Only the passes that compete, directly or through others, need be solved together.
            List<int> rivals = [seed];
            for (int i = 0; i < rivals.Count; i++)
            {
                rivals.AddRange([
                    .. candidates[rivals[i]]
                        .SelectMany(candidate => wanting[candidate.Object])
                        .Where(other => Clash(passes[rivals[i]], passes[other]) && done.Add(other)),
                ]);
            }

            List<string> objects =
            [
                .. rivals.SelectMany(pass => candidates[pass]).Select(candidate => candidate.Object).Distinct(),
            ];
            var gains = new Matrix(rivals.Count, objects.Count);
            for (int row = 0; row < rivals.Count; row++)
            {
                candidates[rivals[row]]
                    .ForEach(candidate => gains[row, objects.IndexOf(candidate.Object)] = candidate.Odds);
            }

            var (columns, total) = Assignment.Best(gains);
            for (int row = 0; row < rivals.Count; row++)
            {
                Matrix without = 1 * gains;
                without[row, Math.Max(columns[row], 0)] = 0;
                bool clear = columns[row] >= 0 && total - Assignment.Best(without).Total > lead;
                matches[rivals[row]] = clear ? new(objects[columns[row]], false) : new(null, true);
            }
        }

        return matches;
    }
}
