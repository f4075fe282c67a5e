namespace Fusion.Tracking;

/// <summary>
/// An object's orbit at the times asked for: smoothed inside the observed span, and forecast beyond it.
/// </summary>
public static class Ephemeris
{
    /// <summary>
    /// An object is lost once its place along the orbit has a sigma beyond this, in radians: about 1,000 km when low.
    /// </summary>
    internal const double LostSigma = 0.15;

    /// <summary>
    /// One estimate for each time, in the order given, or one at the last observation if no time is. None if the object
    /// has no orbit.
    /// For a time after the object comes down, the estimate is its last, at its own epoch.
    /// </summary>
    public static ImmutableArray<OrbitEstimate> Of(Track track, TrackingModel model, IReadOnlyList<Epoch> times)
    {
        if (track.Head.Belief is not { } head)
        {
            return [];
        }

        times = times.Count > 0 ? times : [track.Passes.IsEmpty ? head.Epoch : track.Passes[^1].End];
        Epoch[] earlier = [.. times.Where(time => time < head.Epoch).Distinct().Order()];
        Dictionary<Epoch, OrbitEstimate> found = earlier.Length > 0 ? Smoothed(track, model, earlier) : [];
        foreach (
            IEnumerable<Epoch> outward in (IEnumerable<Epoch>[])
                [
                    times.Where(time => time >= head.Epoch).Order(),
                    earlier.Where(time => !found.ContainsKey(time)).Reverse(),
                ]
        )
        {
            Belief belief = head;
            bool down = false;
            foreach (Epoch time in outward)
            {
                belief = down ? belief : Forecast.Of(belief, model, time);
                down = belief.Epoch != time;
                Gaussian state = belief.Merged();
                TrackStatus status =
                    down ? TrackStatus.Decayed
                    : track.Head.Status != TrackStatus.Prior && state.Sigma(Chart.Longitude) > LostSigma
                        ? TrackStatus.Lost
                    : track.Head.Status;
                found[time] = OrbitEstimate.From(belief.Chart, state, belief.Epoch, status);
            }
        }

        return [.. times.Select(time => found[time])];
    }

    /// <summary>
    /// Times a step apart that cover an object's observations and the times asked for, and at most 100,000 of them.
    /// </summary>
    internal static IReadOnlyList<Epoch> Grid(Track track, IEnumerable<Epoch> asked, double step)
    {
        Epoch[] covered = track.Head.Belief is not { } belief
            ? []
            : [.. asked, belief.Epoch, .. track.Passes.Select(pass => pass.Start)];
        if (covered.Length == 0)
        {
            return [];
        }

        var first = new Epoch(covered.Min().Floor(1_000_000_000) * 1_000_000_000);
        return
        [
            .. Enumerable
                .Range(0, (int)Math.Min(100_000, Math.Ceiling((covered.Max() - first) / step) + 1))
                .Select(i => first + i * step),
        ];
    }

    /// <summary>
    /// What the forecasts show that the passes do not: that the object comes down, or is lost for want of observations.
    /// </summary>
    public static IEnumerable<TrackEvent> Events(Track track, IEnumerable<OrbitEstimate> states) =>
        states
            .Where(orbit =>
                orbit.Status == TrackStatus.Decayed
                || (orbit.Status == TrackStatus.Lost && track.Head.Status != TrackStatus.Lost)
            )
            .OrderBy(orbit => orbit.State.Epoch)
            .DistinctBy(orbit => orbit.Status)
            .Select(orbit =>
                orbit.Status == TrackStatus.Decayed
                    ? new TrackEvent(
                        orbit.State.Epoch,
                        TrackEvent.Decay,
                        Detail: $"the orbit is forecast to fall below {Flight.Reentry / 1000:F0} km"
                    )
                    : new TrackEvent(
                        orbit.State.Epoch,
                        TrackEvent.Lost,
                        track.Head.Belief!.Epoch,
                        orbit.State.Epoch,
                        Detail: "unobserved for so long that its place along the orbit is unknown"
                    )
            );

    /// <summary>
    /// Filters again from the last checkpoint before the times, since a track keeps no step's matrices.
    /// </summary>
    private static Dictionary<Epoch, OrbitEstimate> Smoothed(Track track, TrackingModel model, Epoch[] times)
    {
        ImmutableArray<Pass> passes = track.Passes;
        int first = Enumerable.Range(0, passes.Length).LastOrDefault(i => passes[i].Before?.Belief?.Epoch <= times[0]);
        PassUpdate[] steps = passes.IsEmpty
            ? []
            :
            [
                .. new FilterRun(
                    model,
                    track.Prior ?? new(track.Object),
                    [.. passes.Skip(first).Select(pass => pass.Sightings)]
                )
                    .From(track.Before(first, model))
                    .Select(step => step.Update)
                    .OfType<PassUpdate>(),
            ];
        return steps.Length == 0
            ? []
            : Smoother
                .At(model, steps, times)
                .ToDictionary(
                    entry => entry.Key,
                    entry =>
                        OrbitEstimate.From(
                            entry.Value.Chart,
                            entry.Value.State,
                            entry.Key,
                            passes.FirstOrDefault(pass => pass.End >= entry.Key)?.Status == TrackStatus.Manoeuvring
                                    ? TrackStatus.Manoeuvring
                                : track.Head.Status == TrackStatus.Tentative ? TrackStatus.Tentative
                                : TrackStatus.Tracking
                        )
                );
    }
}
