namespace Fusion.Clouds;

/// <summary>
/// Makes scans of a tracking radar's passes, by interpolating them to common instants, so that a crowd can be seen in
/// those too.
/// </summary>
internal static class InterpolatedScans
{
    /// <summary>The common instants are 20 s apart.</summary>
    private const long IntervalNanoseconds = 20_000_000_000;

    /// <summary>Nothing is interpolated across a gap of more seconds than this.</summary>
    private const double LongestGap = 60;

    /// <summary>A velocity is differenced over two returns on each side, if they span less than ten minutes.</summary>
    private const int VelocityNeighbours = 2;
    private const double LongestVelocitySpan = 600;

    /// <summary>
    /// Whether some station may have a crowd in view, by a count that costs little: of the unnamed returns at one
    /// instant, or of the named passes in one minute.
    /// </summary>
    public static bool MayHoldCrowd(IEnumerable<Sighting> sightings)
    {
        return sightings
            .Where(sighting => sighting.Observation.Range is not null)
            .GroupBy(sighting => (sighting.Receiver.Name, Slot: Slot(sighting)), Source)
            .Any(slot => slot.Count() >= BreakupFinder.CrowdSize && slot.Distinct().Count() >= BreakupFinder.CrowdSize);

        static long Slot(Sighting s) => s.Time.Floor(s.Observation.Track.Length == 0 ? 1 : 3 * IntervalNanoseconds);

        static object Source(Sighting s) => s.Observation.Track.Length == 0 ? s : s.Observation.Track;
    }

    /// <summary>The returns that their stations have joined by track names, pass by pass.</summary>
    private static IEnumerable<Echo[]> Passes(IEnumerable<Scan> scans) =>
        scans
            .SelectMany(scan => scan.Echoes)
            .Where(echo => echo.HasTrackName)
            .GroupBy(echo => (echo.Sighting.Receiver.Name, echo.Sighting.Observation.Track))
            .Select(group => group.ToArray());

    /// <summary>The velocity of each return whose station has joined it to others by a track name.</summary>
    public static Dictionary<Echo, Vector3d> Velocities(List<Scan> scans)
    {
        Dictionary<Echo, Vector3d> velocities = new(ReferenceEqualityComparer.Instance);
        foreach (Echo[] pass in Passes(scans))
        {
            for (int i = 0; i < pass.Length; i++)
            {
                Echo from = pass[Math.Max(0, i - VelocityNeighbours)];
                Echo to = pass[Math.Min(pass.Length - 1, i + VelocityNeighbours)];
                double span = to.Sighting.Time - from.Sighting.Time;
                if (span is > 0 and < LongestVelocitySpan)
                {
                    Vector3d midwayVelocity = (to.Position - from.Position) / span;
                    double sinceMidway = pass[i].Sighting.Time - from.Sighting.Time - span / 2;
                    velocities[pass[i]] = midwayVelocity + sinceMidway * Gravity(pass[i].Position);
                }
            }
        }

        return velocities;
    }

    /// <summary>The two-body acceleration.</summary>
    private static Vector3d Gravity(Vector3d position) => -Constants.EarthMu / Math.Pow(position.Length, 3) * position;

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

    /// <summary>A return at each common instant between two real ones, on the parabola that gravity gives.</summary>
    private static IEnumerable<(Epoch Time, Echo Echo)> Between(Echo from, Echo to)
    {
        double span = to.Sighting.Time - from.Sighting.Time;
        if (span > LongestGap)
        {
            yield break;
        }

        long lastSlot = to.Sighting.Time.Floor(IntervalNanoseconds);
        for (long slot = from.Sighting.Time.Floor(IntervalNanoseconds) + 1; slot <= lastSlot; slot++)
        {
            var time = new Epoch(slot * IntervalNanoseconds);
            double share = (time - from.Sighting.Time) / span;
            Vector3d onChord = from.Position + share * (to.Position - from.Position);
            Vector3d position = onChord - share * (1 - share) * span * span / 2 * Gravity(onChord);
            Vector3d direction = (from.Direction + share * (to.Direction - from.Direction)).Unit();
            double distance = double.Lerp(from.Distance, to.Distance, share);
            yield return (time, new Echo(from.Sighting, position, direction, distance));
        }
    }
}
