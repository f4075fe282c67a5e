using System.Numerics;

namespace Fusion.Tracking;

/// <summary>Some things, by their numbers in rising order, that may be one object.</summary>
/// <param name="LogOdds">Against each being an object of its own.</param>
internal sealed record Grouping(int[] Members, double LogOdds);

/// <summary>
/// The probability of each of some groupings, when nothing can be in two: a sum over all the ways of choosing among
/// them, as in multiple-hypothesis tracking.
/// </summary>
internal static class Groupings
{
    /// <summary>Things are taken for one object at this probability.</summary>
    public const double Sure = 0.99;

    /// <summary>A set of things is held as the bits of one word.</summary>
    public const int MostThings = 64;

    /// <summary>
    /// A sum that needs more partial sums than this is begun again without its least likely groupings.
    /// </summary>
    private const int MostPartialSums = 50_000;

    /// <summary>The groupings that were weighed, each with its probability.</summary>
    public static List<(Grouping Grouping, double Probability)> Weigh(IEnumerable<Grouping> groupings)
    {
        List<(Grouping, double)> weighed = [];
        foreach (Grouping[] tangle in Tangles([.. groupings]))
        {
            IEnumerable<Grouping> likelier = tangle.OrderByDescending(one => one.LogOdds).Take(tangle.Length * 3 / 4);
            weighed.AddRange(Sum(tangle) ?? Weigh(likelier));
        }

        return weighed;
    }

    /// <summary>The sets of things of which any two are <see cref="Sure"/> to be one object.</summary>
    public static List<int[]> SureSets(IEnumerable<(Grouping Grouping, double Probability)> weighed)
    {
        var pairs = weighed.SelectMany(one =>
            one.Grouping.Members.SelectMany(
                (first, i) => one.Grouping.Members[(i + 1)..].Select(second => (Pair: (first, second), one.Probability))
            )
        );
        Grouping[] sure =
        [
            .. pairs
                .GroupBy(pair => pair.Pair, pair => pair.Probability)
                .Where(pair => pair.Sum() > Sure)
                .Select(pair => new Grouping([pair.Key.first, pair.Key.second], 0)),
        ];
        return [.. Tangles(sure).Select(Things)];
    }

    private static int[] Things(Grouping[] groupings) =>
        [.. groupings.SelectMany(one => one.Members).Distinct().Order()];

    /// <summary>The groupings that share members, directly or through others.</summary>
    private static IEnumerable<Grouping[]> Tangles(Grouping[] groupings)
    {
        Dictionary<int, int> parents = [];
        foreach (Grouping grouping in groupings)
        {
            int[] roots = [.. grouping.Members.Select(Root).Distinct().Order()];
            Array.ForEach(roots[1..], root => parents[root] = roots[0]);
        }

        return groupings.GroupBy(one => Root(one.Members[0])).Select(tangle => tangle.ToArray());

        int Root(int thing) => parents.TryGetValue(thing, out int parent) ? parents[thing] = Root(parent) : thing;
    }

    /// <summary>
    /// The first thing that is left is either alone, or in one of the groupings that begin with it. Null if the sum is
    /// too large.
    /// </summary>
    private static List<(Grouping, double)>? Sum(Grouping[] tangle)
    {
        int[] things = Things(tangle);
        if (things.Length > MostThings)
        {
            return null;
        }

        ulong[] masks = [.. tangle.Select(one => one.Members.Aggregate(0UL, (mask, m) => mask | Bit(m)))];
        ILookup<int, int> beginningWith = Enumerable
            .Range(0, tangle.Length)
            .ToLookup(i => BitOperations.TrailingZeroCount(masks[i]));
        Dictionary<ulong, double> logSums = new() { [0] = 0 };
        ulong all = ulong.MaxValue >> (MostThings - things.Length);
        LogSumOver(all);
        if (logSums.Count > MostPartialSums)
        {
            return null;
        }

        // A choice only takes things away, so every set comes after all that lead to it.
        double[] probabilities = new double[tangle.Length];
        Dictionary<ulong, double> reached = new() { [all] = 1 };
        foreach (ulong left in logSums.Keys.Where(set => set != 0).OrderDescending())
        {
            Follow(left & (left - 1), logOdds: 0);
            foreach (int i in Choices(left))
            {
                probabilities[i] += Follow(left & ~masks[i], tangle[i].LogOdds);
            }

            double Follow(ulong rest, double logOdds)
            {
                double chance = reached[left] * Math.Exp(logOdds + logSums[rest] - logSums[left]);
                reached[rest] = reached.GetValueOrDefault(rest) + chance;
                return chance;
            }
        }

        return [.. tangle.Zip(probabilities)];

        ulong Bit(int thing) => 1UL << Array.BinarySearch(things, thing);

        IEnumerable<int> Choices(ulong left) =>
            beginningWith[BitOperations.TrailingZeroCount(left)].Where(i => (masks[i] & ~left) == 0);

        double LogSumOver(ulong left)
        {
            if (logSums.TryGetValue(left, out double sum) || logSums.Count > MostPartialSums)
            {
                return sum;
            }

            IEnumerable<double> grouped = Choices(left).Select(i => tangle[i].LogOdds + LogSumOver(left & ~masks[i]));
            return logSums[left] = LogSum.Of(LogSumOver(left & (left - 1)), LogSum.Of(grouped));
        }
    }
}
