namespace Fusion.Clouds;

/// <summary>
/// Makes scans of a tracking radar's passes, by interpolating them to common instants, so that a crowd can be seen in
/// those too.
/// </summary>
internal static class Snapshots
{
    private const long Interval = 20_000_000_000;
    private const double LongestGap = 60;

    /// <summary>Whether some station may have a crowd in view, by a count that costs little.</summary>
    public static bool MayHoldCrowd(IEnumerable<Sighting> sightings) =>
        sightings
            .Where(s => s.Observation.Range is not null)
            .Select(s =>
                (
                    s.Receiver.Name,
                    Slot: s.Time.Floor(s.Observation.Track.Length == 0 ? 1 : 3 * Interval),
                    Key: s.Observation.Track.Length == 0 ? s : (object)s.Observation.Track
                )
            )
            .GroupBy(point => (point.Name, point.Slot))
            .Any(slot =>
                slot.Count() >= BreakupFinder.Crowd
                && slot.DistinctBy(point => point.Key).Count() >= BreakupFinder.Crowd
            );

    /// <summary>The returns that their stations have joined by track names, pass by pass.</summary>
    private static IEnumerable<Echo[]> Passes(IEnumerable<Scan> scans) =>
        scans
            .SelectMany(scan => scan.Echoes)
            .Where(echo => echo.Sighting.Observation.Track.Length > 0)
            .GroupBy(echo => (echo.Sighting.Receiver.Name, echo.Sighting.Observation.Track))
            .Select(group => group.ToArray());

    /// <summary>The velocity of each return whose station has joined it to others by a track name.</summary>
    public static Dictionary<Echo, Vector3d> Headings(List<Scan> scans)
    {
        Dictionary<Echo, Vector3d> headings = new(ReferenceEqualityComparer.Instance);
        foreach (Echo[] pass in Passes(scans))
        {
            for (int i = 0; i < pass.Length; i++)
            {
                var (from, to) = (pass[Math.Max(0, i - 2)], pass[Math.Min(pass.Length - 1, i + 2)]);
                if (to.Sighting.Time - from.Sighting.Time is > 0 and < 600 and var span)
                {
                    headings[pass[i]] =
                        (to.Position - from.Position) / span
                        + (pass[i].Sighting.Time - from.Sighting.Time - span / 2) * Pull(pass[i].Position);
                }
            }
        }

        return headings;
    }

    /// <summary>The pull of a round Earth.</summary>
    private static Vector3d Pull(Vector3d place) => -Constants.EarthMu / Math.Pow(place.Length, 3) * place;

    public static IEnumerable<Scan> Of(IEnumerable<Scan> scans, Earth earth) =>
        Passes(scans)
            .SelectMany(pass => pass.Zip(pass.Skip(1)))
            .SelectMany(pair => Between(pair.First, pair.Second))
            .GroupBy(point => (point.Time, point.Echo.Sighting.Receiver.Name), point => point.Echo)
            .Select(group => new Scan(
                group.Key.Time,
                group.Key.Name,
                Site.Of(group.First().Sighting.Receiver, earth.At(group.Key.Time)),
                [.. group]
            ));

    private static IEnumerable<(Epoch Time, Echo Echo)> Between(Echo from, Echo to)
    {
        double span = to.Sighting.Time - from.Sighting.Time;
        for (
            long slot = from.Sighting.Time.Floor(Interval) + 1;
            span <= LongestGap && slot <= to.Sighting.Time.Floor(Interval);
            slot++
        )
        {
            var time = new Epoch(slot * Interval);
            double share = (time - from.Sighting.Time) / span;
            Vector3d chord = from.Position + share * (to.Position - from.Position);
            yield return (
                time,
                new(
                    from.Sighting,
                    chord - share * (1 - share) * span * span / 2 * Pull(chord),
                    (from.Direction + share * (to.Direction - from.Direction)).Unit(),
                    double.Lerp(from.Distance, to.Distance, share)
                )
            );
        }
    }
}
