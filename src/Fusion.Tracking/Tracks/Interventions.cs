using static System.FormattableString;

namespace Fusion.Tracking;

/// <summary>What enters an object's filter between its passes: later priors, and the burns that are known.</summary>
/// <param name="Priors">In time order, as <paramref name="Burns"/> are.</param>
internal sealed record Interventions(ImmutableArray<Prior> Priors, ImmutableArray<KnownBurn> Burns)
{
    /// <summary>
    /// A prior further than this many of the two orbits' joint sigmas from the forecast disagrees with it.
    /// </summary>
    private const double DisagreementSigmas = 5;

    public bool HasBurn(Epoch after, Epoch upTo) => Burns.Any(burn => burn.Time > after && burn.Time <= upTo);

    /// <summary>The filter once all that comes after its epoch, up to a time, has entered.</summary>
    /// <returns>Also what there is to say of the priors, and whether one was taken.</returns>
    public Intervened UpTo(Epoch time, Checkpoint checkpoint, TrackingModel model)
    {
        Intervened priors = PriorsUpTo(time, checkpoint, model);
        if (priors.Checkpoint.Belief is not { } belief || !HasBurn(belief.Epoch, time))
        {
            return priors;
        }

        // What an engine did is no evidence of density, so the arc of drag ends here.
        Belief after = KnownBurn.Through(Burns, belief, model, time);
        return priors with { Checkpoint = priors.Checkpoint with { Belief = after, Arc = null, Anchors = null } };
    }

    /// <summary>
    /// The same for the priors alone. One is taken if the track is lost, or if it is more precise than the track's own
    /// forecast. It is not merged with that forecast, since a catalogue's orbit often rests on the same observations.
    /// </summary>
    public Intervened PriorsUpTo(Epoch time, Checkpoint checkpoint, TrackingModel model)
    {
        var result = new Intervened(checkpoint, [], TookPrior: false);
        if (Priors.IsEmpty)
        {
            return result;
        }

        Belief? forecast = checkpoint.Belief;
        foreach (Prior prior in Priors)
        {
            Epoch epoch = prior.State!.Value.Epoch;
            if (epoch > time || epoch <= checkpoint.Belief?.Epoch || prior.Start(model) is not { } offered)
            {
                continue;
            }

            forecast = forecast is null
                ? null
                : Forecast.Of(KnownBurn.Through(Burns, forecast, model, epoch), model, epoch);
            var (taken, verdict) = Judge(offered, forecast, result.Checkpoint.Status);
            Checkpoint next = taken ? new(offered, TrackStatus.Prior) : result.Checkpoint;
            result = new(next, result.Events.Add(verdict), result.TookPrior || taken);
            forecast = taken ? offered : forecast;
        }

        return result;
    }

    private static (bool Taken, TrackEvent Verdict) Judge(Belief offered, Belief? forecast, TrackStatus status)
    {
        Epoch epoch = offered.Epoch;
        if (forecast?.Epoch != epoch || status is TrackStatus.Prior or TrackStatus.Lost or TrackStatus.Decayed)
        {
            const string Why = "the track goes on from this prior, since it had no good orbit of its own";
            return (true, new(epoch, TrackEvent.PriorUsed, Detail: Why));
        }

        var (own, ownSigma) = PositionOf(forecast);
        var (given, givenSigma) = PositionOf(offered);
        double apart = (given - own).Length;
        bool disagrees = apart > DisagreementSigmas * double.Hypot(ownSigma, givenSigma);
        string figures = Invariant(
            $"it is {apart:N0} m from the tracked orbit; their sigmas are {givenSigma:N0} and {ownSigma:N0} m"
        );
        if (givenSigma < ownSigma && !disagrees)
        {
            return (
                true,
                new(epoch, TrackEvent.PriorUsed, Value: apart, Detail: $"the track goes on from this prior: {figures}")
            );
        }

        string cure = disagrees ? ". They disagree: if the prior is right, restart the object" : "";
        return (
            false,
            new(epoch, TrackEvent.PriorUnused, Value: apart, Detail: $"this prior is not used: {figures}{cure}")
        );
    }

    private static (Vector3d Position, double Sigma) PositionOf(Belief belief)
    {
        OrbitEstimate orbit = OrbitEstimate.From(belief.Chart, belief.Merged(), belief.Epoch, TrackStatus.Tracking);
        return (orbit.State.Position, orbit.OrbitFrameSigmas().Length);
    }
}

/// <summary>A filter after some <see cref="Interventions"/>.</summary>
internal sealed record Intervened(Checkpoint Checkpoint, ImmutableArray<TrackEvent> Events, bool TookPrior);
