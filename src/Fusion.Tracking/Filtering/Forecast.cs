namespace Fusion.Tracking;

/// <summary>A belief carried to another time with no observations.</summary>
internal static class Forecast
{
    /// <summary>
    /// The belief at <paramref name="time"/>; or, if the object comes down first, at the last moment before that.
    /// </summary>
    public static Belief Of(Belief belief, TrackingModel model, Epoch time)
    {
        ForceModel forces = model.ForcesFor(belief);
        Gaussian merged = belief.Merged();
        for (int attempt = 0; attempt < 8 && time != belief.Epoch; attempt++)
        {
            if (Transition.Linearize(model.Filter, forces, belief, merged, time, out Epoch reached) is { } transition)
            {
                return belief with
                {
                    Epoch = time,
                    LogScale = transition.Drag.LogScale,
                    Hypotheses = [.. belief.Hypotheses.Select(transition.Predict)],
                };
            }

            time = reached == time ? belief.Epoch + (time - belief.Epoch) / 2 : reached;
        }

        return belief;
    }
}
