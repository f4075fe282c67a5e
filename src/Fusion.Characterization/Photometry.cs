namespace Fusion.Characterization;

/// <summary>The magnitudes of one track that its gate has not had, with the states that give their geometry.</summary>
/// <param name="Anchors">States near the sightings in time.</param>
internal sealed record Photometry(ImmutableArray<Sighting> Sightings, ImmutableArray<State<Gcrf>> Anchors)
{
    /// <summary>
    /// The newest state serves for magnitudes within this many seconds. Older ones get the state after their own pass.
    /// </summary>
    private const double NewestStateSpan = 2 * 3600;

    /// <summary>
    /// Unless that is uncertain by more than this share of its height, which is 0.002 mag. The track is then smoothed.
    /// </summary>
    private const double SharpShare = 1e-3;

    /// <summary>Those that came after a cycle. Null if there are none, or the object has no orbit yet.</summary>
    public static Photometry? After(long cycle, Track track, TrackingModel model, IPassArchive? archive)
    {
        Pass[] passes =
        [
            .. track
                .Passes.Where(pass => pass.HasMagnitudes && pass.NewestCycle > cycle)
                .Select(archive.Load)
                .Where(pass => IsOfThisObject(pass) && pass.Sightings.Any(IsNewMagnitude)),
        ];
        if (passes.Length == 0 || track.Head.Belief is not { } head)
        {
            return null;
        }

        Epoch newest = track.Passes[^1].End;
        ILookup<bool, Pass> hasState = passes
            .Where(pass => newest - pass.Sightings.First(IsNewMagnitude).Time > NewestStateSpan)
            .ToLookup(pass => pass.Evidence is { } evidence && IsSharp(evidence));
        Epoch[] times = [newest, .. hasState[false].Select(pass => pass.Sightings.First(IsNewMagnitude).Time)];
        bool smooths = times.Any(time => time < head.Epoch);
        ImmutableArray<OrbitEstimate> orbits = Ephemeris.Of(smooths ? archive.Load(track) : track, model, times);
        return new(
            [.. passes.SelectMany(pass => pass.Sightings.Where(IsNewMagnitude))],
            [.. orbits.Select(orbit => orbit.State), .. hasState[true].Select(pass => pass.Evidence!.State)]
        );

        bool IsNewMagnitude(Sighting seen) => seen.Cycle > cycle && seen.Observation.Magnitude is not null;
    }

    private static bool IsSharp(PassEvidence evidence) =>
        evidence.PositionSigma < SharpShare * (evidence.State.Position.Length - Constants.EarthRadius);

    private static bool IsOfThisObject(Pass pass) =>
        !pass.Residuals.Any(residual => residual.Reason is SetAsideReason.BadPass or SetAsideReason.Decayed);
}
