namespace Fusion.Characterization;

/// <summary>Settled passes on their way from a tracker to its gate.</summary>
/// <param name="After">What the gate made of later passes no longer stands. Null if nothing does.</param>
/// <param name="Through">The end of the last of them, used or not.</param>
/// <param name="Horizon">The track's.</param>
internal sealed record EvidenceBatch(Epoch? After, Epoch? Through, Epoch? Horizon, ImmutableArray<PassEvidence> Passes);

/// <summary>
/// How far a tracker has fed its gate. Quiet passes go in bundles, so that an object that only coasts seldom wakes a
/// second actor.
/// </summary>
/// <param name="Through">The gate has had the passes that ended by then, as they stand now.</param>
/// <param name="Rewound">It has had later ones too, which have since been fitted again.</param>
internal sealed record EvidenceFeed(Epoch? Through = null, bool Rewound = false)
{
    /// <summary>A bundle is this many passes, or those of so many seconds: well within a service's history.</summary>
    private const int Bundle = 16;
    private const double LongestWait = Constants.Day;

    /// <summary>The passes that no later observation in time order can change.</summary>
    public static int SettledPasses(Track track) =>
        track.Passes.TakeWhile((pass, i) => i + pass.Lookahead < track.Passes.Length - 1).Count();

    /// <param name="keptPasses">How many of the track's first passes were not fitted again.</param>
    public EvidenceFeed After(Track track, int keptPasses)
    {
        Epoch? standing = keptPasses > 0 ? track.Passes[keptPasses - 1].End : track.Horizon;
        return Through is null || Through <= standing ? this : new(standing, Rewound: true);
    }

    /// <summary>Null if the settled passes that the gate has not had can wait.</summary>
    /// <param name="isAwake">The gate is to be told of something else anyway.</param>
    public EvidenceBatch? Due(Track track, IPassArchive? archive, bool isAwake)
    {
        Pass[] waiting = [.. track.Passes.Take(SettledPasses(track)).Where(pass => !(pass.End <= Through))];
        bool isDue =
            waiting.Length > 0
            && (
                isAwake
                || waiting.Any(pass => pass.Status == TrackStatus.Manoeuvring || !pass.Events.IsEmpty)
                || waiting.Length >= Bundle
                || track.Passes[^1].End - waiting[0].End > LongestWait
            );
        if (!isDue && !Rewound)
        {
            return null;
        }

        IEnumerable<PassEvidence> evidence = waiting.Select(pass => archive.Load(pass).Evidence).OfType<PassEvidence>();
        return new(Through, waiting.LastOrDefault()?.End ?? Through, track.Horizon, [.. evidence]);
    }
}
