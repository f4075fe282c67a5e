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
                far.Add(item.Reject(reason));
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

    /// <exception cref="InputException">
    /// A time at which states are wanted lies too far from every object's times.
    /// </exception>
    public static async Task CheckAsync(
        IReadOnlyList<Epoch> wanted,
        CatalogueClient catalogue,
        CancellationToken cancel
    )
    {
        var query = new V1.ShardSummaryQuery { Times = { wanted.Select(InputWire.ToWire) } };
        V1.ShardSummary[] shards = await catalogue.AskAllAsync<V1.ShardSummary>(query, cancel);
        Limits.CheckPrediction(wanted, shards.SelectMany(shard => shard.Nearest).Select(InputWire.ToEpoch));
    }
}
