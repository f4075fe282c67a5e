namespace Fusion.Tracking;

/// <summary>A belief propagated to another time with no observations.</summary>
internal static class Forecast
{
    /// <summary>How often the end is drawn in for an object that re-enters before it.</summary>
    private const int MostAttempts = 8;

    /// <summary>
    /// The belief at <paramref name="time"/>; or, if the object re-enters first, at the last moment before that.
    /// </summary>
    public static Belief Of(Belief belief, TrackingModel model, Epoch time)
    {
        ForceModel forces = model.ForcesFor(belief);
        Gaussian merged = belief.Merged();
        for (int attempt = 0; attempt < MostAttempts && time != belief.Epoch; attempt++)
        {
            if (Transition.Linearize(model.Filter, forces, belief, merged, time, out Epoch reached) is { } transition)
            {
                return belief with
                {
                    Epoch = time,
                    LogScale = transition.Drag.LogScale,
                    Hypotheses = transition.Predict(belief.Hypotheses),
                };
            }

            time = reached == time ? belief.Epoch + (time - belief.Epoch) / 2 : reached;
        }

        return belief;
    }
}
