namespace Fusion.Tracking;

/// <summary>Chooses how an orbit begins with a pass, by what each start makes of the passes after it.</summary>
/// <param name="isSound">Whether a fit is consistent with itself.</param>
/// <param name="follow">Takes a start through the later passes.</param>
internal sealed class OrbitStart(
    TrackingModel model,
    Prior prior,
    ImmutableArray<Sighting> pass,
    IReadOnlyList<ImmutableArray<Sighting>> laterPasses,
    Func<PassUpdate, bool> isSound,
    Func<PassUpdate, PassHypothesis> follow
)
{
    /// <summary>How often an initial orbit is linearized again about what the later passes make of it.</summary>
    private const int MostRelinearizations = 3;

    /// <summary>Whether the track is tentative, and too loose to be carried to a pass that can start it anew.</summary>
    public static bool IsOpen(Checkpoint before, ImmutableArray<Sighting> pass) =>
        before is { Status: TrackStatus.Tentative, Belief: { } belief }
        && TrackletStart.IsOpen(belief, pass)
        && pass.Count(seen => (seen.Observation.Azimuth ?? seen.Observation.RightAscension) is not null)
            >= OrbitGuess.FewestPoints;

    /// <summary>Null if the pass can start no orbit.</summary>
    /// <param name="logPrior">Of a start, for one that is not followed.</param>
    public PassHypothesis? Likeliest(double logPrior)
    {
        PassHypothesis? located =
            InitialOrbit.FromPositions(model, prior, pass) is { } first && isSound(first) ? Refined(first) : null;
        if (located?.LaterUpdates.Count == laterPasses.Count)
        {
            return located;
        }

        var tracklets = new TrackletStart(model, prior, pass);
        foreach (var (start, linked) in tracklets.Linked(laterPasses))
        {
            if (linked <= located?.LaterUpdates.Count)
            {
                break;
            }

            if (isSound(start) && follow(start) is var hypothesis && hypothesis.LaterUpdates.Count >= linked)
            {
                return hypothesis;
            }
        }

        // No orbit was found that links the pass with a later one, so there is nothing to follow.
        return located
            ?? (
                tracklets.Spanning() is { } alone && isSound(alone)
                    ? new(Cause.Restart, alone, [], logPrior + alone.Score)
                    : null
            );
    }

    /// <summary>
    /// An initial orbit is linearized where it is still poorly known, so it is fitted again about what the later passes
    /// make of it.
    /// </summary>
    private PassHypothesis Refined(PassUpdate first)
    {
        PassHypothesis hypothesis = follow(first);
        for (int round = 0; round < MostRelinearizations && hypothesis.LaterUpdates.Count > 0; round++)
        {
            Gaussian smoothed = Smoother.Back(hypothesis.LaterUpdates).First(first.Start.Hypotheses[0].State.Size);
            if (
                InitialOrbit.Relinearize(model, first, smoothed) is not { } refitted
                || follow(refitted) is not { LaterUpdates.Count: > 0 } refined
            )
            {
                break;
            }

            hypothesis = refined;
        }

        return hypothesis;
    }
}
