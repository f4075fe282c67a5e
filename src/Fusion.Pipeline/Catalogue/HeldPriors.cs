namespace Fusion.Pipeline;

/// <summary>
/// The priors of an object that was never observed. Its shard holds them, so that it needs no actor and no journal.
/// They keep their senders and offsets, so that the tracker that gets them at last can tell a repeat.
/// </summary>
internal static class HeldPriors
{
    /// <summary>
    /// A history's worth of daily updates, and some more. An object that has had more gets its tracker.
    /// </summary>
    private const int MostHeld = 16;

    public static bool CanHold(V1.CatalogueEntry? entry, V1.TrackerBatch batch) =>
        entry is null or { Tracked: false }
        && batch.Items.All(item => item.Prior is not null)
        && batch.Held.Sum(run => run.Items.Count) + batch.Items.Count <= MostHeld;

    /// <summary>The entry with some more priors.</summary>
    public static V1.CatalogueEntry Take(
        V1.CatalogueEntry? before,
        V1.TrackerBatch batch,
        bool fromStep,
        Conditions conditions
    )
    {
        TrackerState state = TrackerStep.Take(TrackerState.Empty, batch, history: null, conditions.Tracking)!.State;
        V1.CatalogueEntry entry = CatalogueEntries.After(before, state.Report(batch.Object), fromStep);
        entry.Tracked = false;

        // Observations may yet come from before the newest prior, but not from before the history.
        ImmutableArray<Prior> priors = state.Track.Priors;
        if (
            before?.Report.Cycle < batch.Cycle
            && before.Report.Belief?.Epoch.ToEpoch() - conditions.Settings.History is { } oldest
        )
        {
            priors = PriorSchedule.MergeUpTo(priors, oldest);
        }

        // All stand under the newest sender. The others need only their offsets, which an empty item carries.
        IEnumerable<V1.TrackerBatch> otherSenders = batch
            .Held.Where(run => run.Sender != batch.Sender)
            .Select(run => Run(run.Sender, run.Items[^1].Offset, []));
        entry.Held.AddRange([.. otherSenders, Run(batch.Sender, batch.Items[^1].Offset, priors)]);
        return entry;

        static V1.TrackerBatch Run(string sender, long offset, ImmutableArray<Prior> priors)
        {
            var run = new V1.TrackerBatch { Sender = sender };
            run.Items.AddRange(
                priors.Select(prior => new V1.TrackerBatch.Types.Item { Offset = offset, Prior = prior.ToWire() })
            );
            run.Items.AddRange(priors.IsEmpty ? [new() { Offset = offset }] : []);
            return run;
        }
    }

    /// <summary>In the order in which they came.</summary>
    public static IEnumerable<Prior> Of(V1.CatalogueEntry entry) =>
        entry.Held.SelectMany(run => run.Items).Select(item => item.Prior?.ToPrior()).OfType<Prior>();

    /// <summary>What its tracker would answer.</summary>
    public static TrackerAnswer Answer(V1.CatalogueEntry entry, TrackingModel model)
    {
        TrackStep step = new Tracker(model).Step(new(entry.Report.Object), Of(entry), []);
        return new(step.Track, Duplicates: 0, entry.Report.Version, Damage: "");
    }
}
