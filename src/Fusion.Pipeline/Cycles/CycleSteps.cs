namespace Fusion.Pipeline;

/// <summary>
/// The steps of one cycle, in their order. Each stores its outcome before anything is done with it, and every delivery
/// can be repeated. So after a failure a cycle is simply run again.
/// </summary>
internal sealed class CycleSteps(NodeContext node, CancellationToken cancel)
{
    /// <summary>What must be done while the readers wait. If it lagged, a new object could be born twice.</summary>
    /// <param name="routing">As of the cycle before.</param>
    public async Task<V1.CycleEntry> CloseAsync(V1.CycleGathered cycle, V1.Routing routing, long followed)
    {
        V1.Mark mark = cycle.Partitions[0].Mark;

        // 1. Observations that waited for their station, or named a designator, go to their trackers.
        V1.StageOutput routed = await AskAsync<RoutingStep>(new() { Mark = mark, Gathered = cycle });
        await node.Catalogue.DeliverAsync(routed.Deliveries, followed, cancel);

        // 2. Clouds open, and take their own returns from the untagged ones.
        V1.StageOutput watched = await AskAsync<BreakupStep>(
            new()
            {
                Mark = mark,
                Untagged = routed.Untagged,
                Notices = { routed.Notices },
            }
        );
        V1.StageOutput clouds = await CloudRound.RunAsync(watched, node, cancel);
        await node.Catalogue.DeliverAsync(clouds.Deliveries, followed, cancel);
        await node.Publisher.PublishAsync(clouds.Publications, cancel);

        // 3. The rest go to the objects that they fit, or start new ones.
        V1.StageOutput associated = await AskAsync<AssociationStep>(new() { Mark = mark, Untagged = clouds.Untagged });
        await node.Catalogue.DeliverAsync(associated.Deliveries, followed, cancel);

        // 4. New Earth orientation and space weather hold from the next cycle.
        V1.EnvironmentUpdate[] updates = [.. cycle.Partitions.SelectMany(part => part.Environment)];
        if (updates.Length > 0)
        {
            await StoreAsync(new() { Cycle = mark.Sequence, Update = EnvironmentTables.Merge(updates) });
        }

        // 5. The cycle is closed once the book has it.
        var entry = new V1.CycleEntry
        {
            Closed = new()
            {
                Mark = mark,
                Hypotheses = cycle.Partitions.LastOrDefault(part => part.Hypotheses is not null)?.Hypotheses,
                CloudCensus = { clouds.CloudCensus },
                Events = { watched.Events },
                Rejections = { routed.Rejections, watched.Rejections },
                ReaderRejections = { cycle.Partitions.SelectMany(part => part.Rejections) },
            },
            Offsets = { cycle.Partitions.ToDictionary(part => part.Partition, part => part.NextOffset) },
            Routing = routed.Routing ?? routing,
            FollowedCycle = followed,
        };
        await node.AskAsync<CycleBook, V1.Done>(entry, cancel);
        return entry;
    }

    /// <summary>
    /// Density follows a closed cycle, and must have finished it before the cycle after the next begins.
    /// </summary>
    public async Task EstimateDensityAsync(V1.StageInput closed)
    {
        if (node.Settings.Model.DensityOff)
        {
            return;
        }

        V1.StageOutput output = await AskAsync<DensityStep>(new() { Mark = closed.Mark });
        if (output.Analysis is { } analysis)
        {
            await StoreAsync(new() { Cycle = analysis.Cycle, Analysis = analysis });
            await node.Publisher.PublishAsync(
                [Publications.Of(DensityStep.Topic, DensityStep.Topic, analysis, analysis.Cycle)],
                cancel
            );
        }
    }

    /// <summary>These feed nothing back to the trackers, so they follow a closed cycle in their own time.</summary>
    public async Task FollowAsync(V1.StageInput closed)
    {
        V1.StageOutput experts = await AskAsync<ExpertsStep>(
            new() { Mark = closed.Mark, Hypotheses = closed.Hypotheses }
        );
        await node.Publisher.PublishAsync(experts.Publications, cancel);

        V1.StageOutput population = await AskAsync<PopulationStep>(
            new() { Mark = closed.Mark, CloudCensus = { closed.CloudCensus } }
        );
        await node.Publisher.PublishAsync(population.Publications, cancel);

        V1.StageOutput screened = node.Settings.Model.Watch() is null
            ? new()
            : await AskAsync<ScreeningStep>(new() { Mark = closed.Mark });
        await node.Publisher.PublishAsync(screened.Publications, cancel);

        V1.StageOutput findings = await AskAsync<FindingsStep>(
            new(closed) { Events = { experts.Events, screened.Events } }
        );
        await node.Publisher.PublishAsync(Publications.Of(findings, closed.Mark.Sequence), cancel);
    }

    private Task<V1.StageOutput> AskAsync<TStep>(V1.StageInput input) =>
        node.AskAsync<TStep, V1.StageOutput>(input, cancel);

    private Task<V1.Done> StoreAsync(V1.EnvironmentEntry entry) =>
        node.AskAsync<EnvironmentEntity, V1.Done>(entry, cancel);
}
