namespace Fusion.Tracking;

/// <summary>Cuts one object's observations into passes, each of which is fitted as a whole.</summary>
internal static class Passes
{
    /// <summary>A pass ends at a gap longer than this, in seconds.</summary>
    public const double LongestGap = 300;

    /// <summary>A pass is no longer than this, in seconds, since no process noise acts inside it.</summary>
    public const double LongestSpan = 1200;

    /// <summary>
    /// A pass holds no more observations than this, which bounds the cost of fitting it again as it grows.
    /// </summary>
    public const int MostObservations = 2000;

    /// <param name="sightings">In time order.</param>
    public static List<ImmutableArray<Sighting>> Cut(IReadOnlyList<Sighting> sightings)
    {
        List<ImmutableArray<Sighting>> passes = [];
        for (int start = 0, end = 1; start < sightings.Count; end++)
        {
            if (
                end == sightings.Count
                || end - start == MostObservations
                || sightings[end].Time - sightings[end - 1].Time > LongestGap
                || sightings[end].Time - sightings[start].Time > LongestSpan
            )
            {
                passes.Add([.. Enumerable.Range(start, end - start).Select(i => sightings[i])]);
                start = end;
            }
        }

        return passes;
    }
}
