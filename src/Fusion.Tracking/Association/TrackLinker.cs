namespace Fusion.Tracking;

/// <summary>
/// Finds which young tracks are one object. Every set of them that one orbit fits is weighed against all its rivals,
/// so two neighbours stay apart, each pass a track of its own, until later passes show which is which.
/// </summary>
internal sealed class TrackLinker(TrackingModel model, IReadOnlyList<YoungTrack> tracks)
{
    /// <summary>The log of the number of objects, about a thousand, that an unknown pass may be of.</summary>
    private const double LogUnknownObjects = 7;

    /// <summary>A set with log-odds under this is not kept, though a further pass might have raised them.</summary>
    private const double LeastLogOdds = -6;

    /// <summary>Of the sets of one size that begin with one track, so many are kept.</summary>
    private const int MostSets = 40;

    /// <summary>A set of more passes than this is not tried. Its parts are grown tracks already.</summary>
    private const int MostPasses = 2 * YoungTrack.MaturePasses;

    private readonly ArcSearch _search = new(model, sameObject: false);

    private readonly Tracklet[][] _tracklets =
    [
        .. tracks.Select(track => track.Passes.Select(pass => pass.TrackletIn(model)).OfType<Tracklet>().ToArray()),
    ];

    /// <summary>The sets of tracks, by their places in the list, that are surely one object each.</summary>
    public List<int[]> Link()
    {
        int[] usable = [.. Enumerable.Range(0, tracks.Count).Where(i => _tracklets[i].Length > 0)];
        double[] own = [.. _tracklets.Select(set => set.Length == 0 ? 0 : _search.LogEvidence(set))];
        usable = [.. usable.Where(i => double.IsFinite(own[i])).OrderBy(i => _tracklets[i][0].Time)];

        // Each track's partners are later than it, so that a set grows in time order.
        Dictionary<int, Grouping[]> pairs = usable
            .Index()
            .ToDictionary(
                first => first.Item,
                first => Likeliest(usable[(first.Index + 1)..].Select(Pair(first.Item)))
            );
        List<Grouping> sets = [];
        foreach (int first in usable)
        {
            for (Grouping[] level = pairs[first]; level.Length > 0; level = Likeliest(level.SelectMany(Grown)))
            {
                sets.AddRange(level);
            }
        }

        return Groupings.SureSets(Groupings.Weigh(sets.Select(set => set with { Members = [.. set.Members.Order()] })));

        Func<int, Grouping> Pair(int first) => second => Weighed([first, second]);

        IEnumerable<Grouping> Grown(Grouping set) =>
            pairs[set.Members[^1]]
                .Select(pair => Weighed([.. set.Members, pair.Members[1]]))
                .Where(grown => grown.LogOdds > set.LogOdds + LeastLogOdds);

        Grouping Weighed(int[] members)
        {
            Tracklet[] joined = [.. members.SelectMany(i => _tracklets[i]).OrderBy(tracklet => tracklet.Time)];
            bool possible = joined.Length <= MostPasses && !members[..^1].Any(i => SeenTogether(i, members[^1]));
            double apart = members.Sum(i => own[i]) + (members.Length - 1) * LogUnknownObjects;
            return new(members, possible ? _search.LogEvidence(joined) - apart : double.NegativeInfinity);
        }
    }

    private static Grouping[] Likeliest(IEnumerable<Grouping> sets) =>
        [.. sets.Where(set => set.LogOdds > LeastLogOdds).OrderByDescending(set => set.LogOdds).Take(MostSets)];

    private bool SeenTogether(int a, int b) =>
        tracks[a]
            .Passes.Any(one => tracks[b].Passes.Any(other => PassAssignment.Conflict(one.Sightings, other.Sightings)));
}
