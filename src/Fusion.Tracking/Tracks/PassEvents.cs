using static System.FormattableString;

namespace Fusion.Tracking;

/// <summary>The events of a track's life cycle that one pass can raise.</summary>
internal static class PassEvents
{
    /// <summary>An object is lost after this many passes in a row that fit no orbit of its own.</summary>
    public const int MissesToLose = 3;

    public static IEnumerable<TrackEvent> OfUsed(
        Checkpoint before,
        ImmutableArray<Sighting> pass,
        PassHypothesis chosen
    )
    {
        Epoch end = chosen.Update!.Posterior.Epoch;
        bool wasTentative = before.Status == TrackStatus.Tentative;
        if (chosen.Cause == Cause.WrongPrior)
        {
            string widening = Invariant($"{chosen.Update.Impulse.Sigma:G2} m/s");
            string detail = $"the prior was too sure of itself, and was widened by {widening}";
            yield return new(end, TrackEvent.PriorWidened, Detail: detail);
        }
        else if (chosen.Cause == Cause.Restart && before.Belief is not null && !wasTentative)
        {
            const string why = "the passes agree with one another but not with the old orbit, so it was started anew";
            yield return new(end, TrackEvent.Reacquired, before.Belief.Epoch, end, Detail: why);
        }
        else if (chosen.Cause != Cause.Restart && wasTentative && pass[^1].Observation.Orbit is null)
        {
            const string detail = "started from its own observations, and confirmed by a later pass";
            yield return new(end, TrackEvent.NewObject, before.Belief!.Epoch, end, Detail: detail);
        }
    }

    public static IEnumerable<TrackEvent> OfSetAside(Checkpoint before, ImmutableArray<Sighting> pass)
    {
        Epoch end = pass[^1].Time;
        string what = pass[0].Observation.Orbit is null ? $"the pass from {pass[0].Receiver.Name}" : "the given orbit";
        yield return new(end, TrackEvent.BadPass, pass[0].Time, end, Detail: $"{what} fits no orbit of this object");
        if (before.Misses + 1 == MissesToLose)
        {
            string detail = $"{MissesToLose} passes in a row were set aside";
            yield return new(end, TrackEvent.Lost, before.Belief!.Epoch, end, Detail: detail);
        }
    }
}
