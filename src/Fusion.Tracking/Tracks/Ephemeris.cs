namespace Fusion.Tracking;

/// <summary>An object's orbit at the times asked for.</summary>
public static class Ephemeris
{
    /// <summary>One estimate for each time, in the order given, or one at the last observation if no time is. None if the object has no orbit.</summary>
    public static ImmutableArray<OrbitEstimate> Of(Track track, TrackingModel model, IReadOnlyList<Epoch> times)
    {
        if (track.Head.Belief is not { } belief)
        {
            return [];
        }

        return [.. (times.Count > 0 ? times : [track.Passes.IsEmpty ? belief.Epoch : track.Passes[^1].End]).Select(time =>
        {
            Belief ahead = Forecast.Of(belief, model, time);
            return OrbitEstimate.From(ahead.Chart, ahead.Merged(), ahead.Epoch, ahead.Epoch == time ? track.Head.Status : TrackStatus.Decayed);
        })];
    }
}
