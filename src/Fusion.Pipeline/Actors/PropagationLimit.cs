namespace Fusion.Pipeline;

/// <summary>
/// Keeps every propagation of an orbit within <see cref="Limits.Prediction"/>. A mistyped year would otherwise have it
/// propagated for decades.
/// </summary>
internal static class PropagationLimit
{
    /// <summary>
    /// The items that lie within the limit of the object's other times, and the rest as rejections. They are judged in
    /// turn, so the batches do not matter.
    /// </summary>
    public static (List<V1.TrackerBatch.Types.Item> Near, List<V1.Rejection> Far) Split(
        Track track,
        IEnumerable<V1.TrackerBatch.Types.Item> items
    )
    {
        List<V1.TrackerBatch.Types.Item> near = [];
        List<V1.Rejection> far = [];
        (Epoch First, Epoch Last)? seen = track.Passes.IsEmpty ? null : (track.Passes[0].Start, track.Passes[^1].End);
        Epoch? prior = track.Prior?.State?.Epoch;
        foreach (V1.TrackerBatch.Types.Item item in items)
        {
            if ((item.Observation?.Time ?? item.Prior?.State?.Epoch)?.ToEpoch() is not { } time)
            {
                near.Add(item);
            }
            else if (Nearest(time, item) is { } other && Math.Abs(time - other) > Limits.Prediction)
            {
                string reason =
                    $"its time, {time}, is more than the limit of {Limits.PredictionYears} years from the "
                    + $"object's nearest other time, {other}";
                far.Add(
                    item.Observation?.ToObservation().Reject(reason)
                        ?? new()
                        {
                            Source = item.Prior!.Source,
                            Line = item.Prior.Line,
                            Reason = reason,
                            Text = item.Prior.Object,
                        }
                );
            }
            else
            {
                near.Add(item);
                prior = item.Prior is null ? prior : Epoch.Max(time, prior ?? time);
                seen = item.Observation is null
                    ? seen
                    : (Epoch.Min(time, seen?.First ?? time), Epoch.Max(time, seen?.Last ?? time));
            }
        }

        return (near, far);

        // A later prior replaces an earlier one, so no orbit is propagated between the two.
        Epoch? Nearest(Epoch time, V1.TrackerBatch.Types.Item item) =>
            seen is var (first, last) ? Epoch.Max(first, Epoch.Min(last, time))
            : item.Prior is null ? prior
            : null;
    }

    /// <summary>
    /// A report gives only an object's newest time, so the tracks are asked for only if that does not settle it.
    /// </summary>
    /// <exception cref="InputException">
    /// A time at which states are wanted lies too far from every object's times.
    /// </exception>
    public static async Task CheckAsync(
        IEnumerable<Epoch> wanted,
        Ledger ledger,
        Entities entities,
        CancellationToken cancel
    )
    {
        List<Epoch> far = Limits.OutOfReach(
            wanted,
            ledger.Objects.Values.Select(report => report.Orbit()?.State.Epoch).OfType<Epoch>()
        );
        if (far.Count > 0)
        {
            List<Epoch> known = [];
            await foreach (
                var (track, states, _) in ResultExport.InOrder(
                    ledger.Objects.Keys.Select(name => entities.QueryAsync(name, [], cancel))
                )
            )
            {
                known.AddRange(
                    track.Passes.Select(pass => pass.Start).Concat(states.Select(orbit => orbit.State.Epoch))
                );
                known.AddRange(track.Prior?.State is { } state ? [state.Epoch] : []);
            }

            Limits.CheckPrediction(far, known);
        }
    }
}
