namespace Fusion.Characterization;

/// <summary>The magnitudes of one track that its gate has not had, with the states that give their geometry.</summary>
/// <param name="Anchors">States near the sightings in time.</param>
internal sealed record Photometry(ImmutableArray<Sighting> Sightings, ImmutableArray<State<Gcrf>> Anchors)
{
    /// <summary>
    /// The newest state serves for magnitudes within this many seconds. Older ones get a smoothed one.
    /// </summary>
    private const double NewestStateSpan = 2 * 3600;

    /// <summary>Those that came after a cycle. Null if there are none, or the object has no orbit yet.</summary>
    public static Photometry? After(long cycle, Track track, TrackingModel model, IPassArchive? archive)
    {
        Sighting[][] passes =
        [
            .. track
                .Passes.Where(pass => pass.HasMagnitudes && pass.NewestCycle > cycle)
                .Select(archive.Load)
                .Where(IsOfThisObject)
                .Select(pass => pass.Sightings.Where(IsNewMagnitude).ToArray())
                .Where(pass => pass.Length > 0),
        ];
        if (passes.Length == 0 || track.Head.Belief is not { } head)
        {
            return null;
        }

        Epoch newest = track.Passes[^1].End;
        IEnumerable<Epoch> starts = passes.Select(pass => pass[0].Time);
        Epoch[] times = [newest, .. starts.Where(time => newest - time > NewestStateSpan)];
        bool smooths = times.Any(time => time < head.Epoch);
        ImmutableArray<OrbitEstimate> orbits = Ephemeris.Of(smooths ? archive.Load(track) : track, model, times);
        return new([.. passes.SelectMany(pass => pass)], [.. orbits.Select(orbit => orbit.State)]);

        bool IsNewMagnitude(Sighting seen) => seen.Cycle > cycle && seen.Observation.Magnitude is not null;
    }

    private static bool IsOfThisObject(Pass pass) =>
        !pass.Residuals.Any(residual => residual.Reason is SetAsideReason.BadPass or SetAsideReason.Decayed);
}
