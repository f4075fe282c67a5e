namespace Fusion.Pipeline;

/// <summary>
/// The priors of an object that was never observed. Its shard holds them, so that it needs no actor and no journal.
/// They keep their senders and offsets, so that the tracker that gets them at last can tell a repeat.
/// </summary>
internal static class HeldPriors
{
    /// <summary>
    /// One sender's priors in a row are merged. An object that has had more such runs gets its tracker.
    /// </summary>
    private const int MostRuns = 4;

    public static bool CanHold(V1.CatalogueEntry? entry, V1.TrackerBatch batch) =>
        entry is null or { Tracked: false, Held.Count: < MostRuns } && batch.Items.All(item => item.Prior is not null);

    /// <summary>The entry with some more priors.</summary>
    public static V1.CatalogueEntry Take(
        V1.CatalogueEntry? before,
        V1.TrackerBatch batch,
        bool fromStep,
        TrackingModel model
    )
    {
        TrackerState state = TrackerStep.Take(TrackerState.Empty, batch, history: null, model)!.State;
        V1.CatalogueEntry entry = CatalogueEntries.After(before, state.Report(batch.Object), fromStep);
        entry.Tracked = false;

        V1.TrackerBatch? sameRun = batch.Held.LastOrDefault() is { } last && last.Sender == batch.Sender ? last : null;
        V1.Prior[] priors = [.. (sameRun?.Items ?? []).Concat(batch.Items).Select(item => item.Prior)];
        V1.Prior merged =
            priors.Length == 1
                ? priors[0]
                : priors.Select(InputWire.ToPrior).Aggregate((known, later) => known.Merge(later)).ToWire();
        var item = new V1.TrackerBatch.Types.Item { Offset = batch.Items[^1].Offset, Prior = merged };
        entry.Held.AddRange(batch.Held.SkipLast(sameRun is null ? 0 : 1));
        entry.Held.Add(new V1.TrackerBatch { Sender = batch.Sender, Items = { item } });
        return entry;
    }

    /// <summary>What its tracker would answer.</summary>
    public static TrackerAnswer Answer(V1.CatalogueEntry entry, TrackingModel model)
    {
        TrackStep step = new Tracker(model).Step(
            new(entry.Report.Object),
            entry.Held.Select(held => held.Items[0].Prior.ToPrior()),
            []
        );
        return new(step.Track, Duplicates: 0, entry.Report.Version, Damage: "");
    }
}
