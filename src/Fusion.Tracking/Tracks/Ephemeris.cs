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

    /// <summary>The sigma, in radians, of a place that may be anywhere along the orbit.</summary>
    private static readonly double WholeOrbitSigma = Math.PI / Math.Sqrt(3);

    /// <summary>Bounds the size of one object's ephemeris file.</summary>
    internal const int MostGridPoints = 100_000;

    /// <summary>
    /// One estimate for each time, in the order given, or one at the last observation if no time is. None if the object
    /// has no orbit.
    /// For a time after the object re-enters, the estimate is its last, at its own epoch.
    /// </summary>
    public static ImmutableArray<OrbitEstimate> Of(Track track, TrackingModel model, IReadOnlyList<Epoch> times)
    {
        if (track.Head.Belief is not { } head)
        {
            return [];
        }

        bool isAsOfNow = times.Count == 0;
        if (isAsOfNow)
        {
            // A later prior that was taken is newer than any observation.
            times = [track.Passes.IsEmpty || track.AfterPasses is not null ? head.Epoch : track.Passes[^1].End];
        }

        Epoch[] earlier = [.. times.Where(time => time < head.Epoch).Distinct().Order()];
        Dictionary<Epoch, OrbitEstimate> found = earlier.Length > 0 ? Smoothed(track, model, earlier) : [];
        PropagateThrough(times.Where(time => time >= head.Epoch).Order());
        PropagateThrough(earlier.Where(time => !found.ContainsKey(time)).Reverse());
        return [.. times.Select(time => IsBroken(time) ? found[time] with { Status = TrackStatus.Lost } : found[time])];

        bool IsBroken(Epoch time) => track.IsBroken && (isAsOfNow || time > track.BrokeUp);

        void PropagateThrough(IEnumerable<Epoch> outward)
        {
            // Sigma points would shift the mean at each time asked for, and the forecast would depend on those times.
            TrackingModel central = model with { Filter = Filter.Extended };
            Belief belief = head;
            bool decayed = false;
            foreach (Epoch time in outward)
            {
                belief = decayed
                    ? belief
                    : Forecast.Of(KnownBurn.Through(track.Burns, belief, central, time), central, time);
                decayed = belief.Epoch != time;
                Gaussian state = WithinOneOrbit(belief.Reported());
                TrackStatus status = decayed
                    ? TrackStatus.Decayed
                    : ForecastStatus(track.Head.Status, state, time - head.Epoch);
                found[time] = OrbitEstimate.From(belief.Chart, state, belief.Epoch, status) with
                {
                    LogDensityScale = belief.LogScale,
                    IsVoid = state.Sigma(Chart.Longitude) > LostSigma,
                };
            }
        }
    }

    /// <summary>
    /// Times a step apart that cover an object's observations and the times asked for.
    /// </summary>
    /// <param name="from">If given, the first time; <paramref name="to"/> likewise the last.</param>
    internal static IReadOnlyList<Epoch> Grid(
        Track track,
        IEnumerable<Epoch> asked,
        double step,
        Epoch? from = null,
        Epoch? to = null
    )
    {
        Epoch[] covered = track.Head.Belief is not { } belief
            ? []
            : [.. asked, belief.Epoch, .. track.Passes.Select(pass => pass.Start)];
        if (covered.Length == 0)
        {
            return [];
        }

        Epoch first = from ?? Epoch.Min(covered.Min(), to ?? Epoch.Latest).WholeSecond();
        Epoch last = to ?? Epoch.Max(covered.Max(), first);
        int count = (int)Math.Min(MostGridPoints, Math.Ceiling((last - first) / step) + 1);
        return [.. Enumerable.Range(0, count).Select(i => Epoch.Min(first + i * step, to ?? Epoch.Latest))];
    }

    /// <summary>
    /// What the forecasts show that the passes do not: that the object re-enters, or is lost for want of observations.
    /// </summary>
    public static IEnumerable<TrackEvent> Events(Track track, IEnumerable<OrbitEstimate> states)
    {
        // An object that is lost has its own event, and one that has decayed needs none.
        const string meaningless = "the forecast's place along the orbit is unknown, so its covariance means nothing";
        OrbitEstimate? voided = states
            .Where(orbit => orbit is { IsVoid: true, Status: TrackStatus.Prior })
            .MinBy(orbit => orbit.State.Epoch);
        return states
            .Where(IsNews)
            .OrderBy(orbit => orbit.State.Epoch)
            .DistinctBy(orbit => orbit.Status)
            .Select(ToEvent)
            .Concat(voided is null ? [] : [new(voided.State.Epoch, TrackEvent.CovarianceVoid, Detail: meaningless)]);

        bool IsNews(OrbitEstimate orbit)
        {
            bool wasReadBack = track.Passes.IsEmpty && track.Prior?.Status == orbit.Status;
            bool newlyLost = orbit.Status == TrackStatus.Lost && track.Status != TrackStatus.Lost;
            return !wasReadBack && (orbit.Status == TrackStatus.Decayed || newlyLost);
        }

        TrackEvent ToEvent(OrbitEstimate orbit)
        {
            Epoch time = orbit.State.Epoch;
            const string lost = "unobserved for so long that its place along the orbit is unknown";
            string decay = $"the orbit is forecast to fall below {Flight.Reentry / 1000:F0} km";
            return orbit.Status == TrackStatus.Decayed
                ? new(time, TrackEvent.Decay, Detail: decay)
                : new(time, TrackEvent.Lost, track.Head.Belief!.Epoch, time, Detail: lost);
        }
    }

    /// <summary>A spread wider than the whole orbit says no more than one that just covers it.</summary>
    private static Gaussian WithinOneOrbit(Gaussian state)
    {
        double excess = state.Sigma(Chart.Longitude) / WholeOrbitSigma;
        if (excess <= 1)
        {
            return state;
        }

        Matrix scale = Matrix.Identity(state.Size).Place(0, 0, 1 / excess * Matrix.Identity(Chart.Orbit));
        return state with { Root = scale * state.Root };
    }

    /// <summary>One tracklet leaves the mean longitude open, but its object is not lost until it has drifted.</summary>
    private static TrackStatus ForecastStatus(TrackStatus last, Gaussian forecast, double seconds)
    {
        bool justSeen =
            last == TrackStatus.Tentative && forecast.Sigma(Chart.MeanMotion) * Math.Abs(seconds) < LostSigma;
        return last != TrackStatus.Prior && !justSeen && forecast.Sigma(Chart.Longitude) > LostSigma
            ? TrackStatus.Lost
            : last;
    }

    private static Dictionary<Epoch, OrbitEstimate> Smoothed(Track track, TrackingModel model, Epoch[] times) =>
        Smoothing
            .At(track, model, times)
            .ToDictionary(
                found => found.Key,
                found =>
                    OrbitEstimate.From(
                        found.Value.Chart,
                        track.Head.Belief!.Widened(found.Value.State),
                        found.Key,
                        SmoothedStatus(track, found.Key)
                    )
            );

    private static TrackStatus SmoothedStatus(Track track, Epoch time)
    {
        Pass? next = track.Passes.FirstOrDefault(pass => pass.End >= time);
        return next?.Status == TrackStatus.Manoeuvring ? TrackStatus.Manoeuvring
            : track.Head.Status == TrackStatus.Tentative ? TrackStatus.Tentative
            : TrackStatus.Tracking;
    }
}
