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
        var calibrated = new CalibratedStations(routing.Calibrated);

        // 1. Corrections mend what came before them.
        List<V1.CorrectionRecord> corrections = await CorrectionRound.RunAsync(cycle, routing, followed, node, cancel);
        ILookup<bool, V1.CorrectionRecord> isMade = corrections.ToLookup(record => record.Refusal.Length == 0);

        // 2. Observations that were held back, or named a designator, go to their trackers.
        V1.StageOutput routed = await AskAsync<RoutingStep>(
            new()
            {
                Mark = mark,
                Gathered = cycle,
                Corrections = { isMade[true] },
            }
        );
        await DeliverAsync(routed);

        // 3. Of the untagged ones, repeats are dropped. Clouds open, and take their own returns.
        V1.StageOutput fresh =
            routed.Untagged?.Sightings_.Count > 0
                ? await AskAsync<RepeatStep>(new() { Mark = mark, Untagged = routed.Untagged })
                : routed;
        V1.StageOutput watched = await AskAsync<BreakupStep>(
            new()
            {
                Mark = mark,
                Untagged = calibrated.Of(fresh.Untagged),
                Notices = { routed.Notices },
            }
        );
        await DeliverAsync(watched);
        V1.StageOutput clouds = await CloudRound.RunAsync(watched, node, cancel);
        await DeliverAsync(clouds);
        await node.Publisher.PublishAsync(clouds.Publications, cancel);

        // 4. The rest go to the objects that they fit, or start new ones.
        V1.StageOutput associated = await AskAsync<AssociationStep>(new() { Mark = mark, Untagged = clouds.Untagged });
        await DeliverAsync(associated);

        // 5. The stations are judged, and the passes of one that is found wrong are filtered again.
        V1.Routing next = (routed.Routing ?? routing).Clone();
        V1.CalibrationOutcome calibration = await CalibrationRound.RunAsync(mark, next, followed, node, cancel);
        next.Calibrated.Clear();
        next.Calibrated.AddRange(calibration.Calibrated);

        // 6. New Earth orientation and space weather hold from the next cycle.
        V1.EnvironmentUpdate[] updates = [.. cycle.Partitions.SelectMany(part => part.Environment)];
        if (updates.Length > 0)
        {
            await StoreAsync(new() { Cycle = mark.Sequence, Update = EnvironmentTables.Merge(updates) });
        }

        // 7. The cycle is closed once the book has it.
        var entry = new V1.CycleEntry
        {
            Closed = new()
            {
                Mark = mark,
                Hypotheses = cycle.Partitions.LastOrDefault(part => part.Hypotheses is not null)?.Hypotheses,
                CensusHistory = cycle.Partitions.LastOrDefault(part => part.CensusHistory is not null)?.CensusHistory,
                CloudCensus = { clouds.CloudCensus },
                Events = { calibration.Events, watched.Events },
                Rejections =
                {
                    isMade[false].Select(record => record.Correction.Reject(record.Refusal)),
                    routed.Rejections,
                    watched.Rejections,
                },
                Corrections = { isMade[true] },
                Mended = { routed.Mended },
                ReaderRejections = { cycle.Partitions.SelectMany(part => part.Rejections) },
            },
            Offsets = { cycle.Partitions.ToDictionary(part => part.Partition, part => part.NextOffset) },
            Routing = next,
            FollowedCycle = followed,
        };
        await node.AskAsync<CycleBook, V1.Done>(entry, cancel);
        return entry;

        Task DeliverAsync(V1.StageOutput output) =>
            node.Catalogue.DeliverAsync(output.Deliveries.Select(calibrated.Of).Select(WithHistory), followed, cancel);

        V1.TrackerBatch WithHistory(V1.TrackerBatch batch) =>
            routing.ExtraHistoryS > 0 ? new(batch) { ExtraHistoryS = routing.ExtraHistoryS } : batch;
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
                node.Publisher.IsOn
                    ? [Publications.Of(DensityStep.Topic, DensityStep.Topic, analysis, analysis.Cycle)]
                    : [],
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
            new()
            {
                Mark = closed.Mark,
                CensusHistory = closed.CensusHistory,
                CloudCensus = { closed.CloudCensus },
            }
        );
        await node.Publisher.PublishAsync(population.Publications, cancel);

        V1.StageOutput screened = node.Settings.Model.Watch() is null
            ? new()
            : await AskAsync<ScreeningStep>(new() { Mark = closed.Mark, CloudCensus = { closed.CloudCensus } });
        await node.Publisher.PublishAsync(screened.Publications, cancel);

        V1.StageOutput falling =
            node.Settings.Model.ReentryAheadS > 0 ? await AskAsync<ReentryStep>(new() { Mark = closed.Mark }) : new();

        V1.StageOutput findings = await AskAsync<FindingsStep>(
            new(closed) { Events = { experts.Events, screened.Events, falling.Events } }
        );
        await node.Publisher.PublishAsync(Publications.Of(findings, closed.Mark.Sequence), cancel);
    }

    private Task<V1.StageOutput> AskAsync<TStep>(V1.StageInput input) =>
        node.AskAsync<TStep, V1.StageOutput>(input, cancel);

    private Task<V1.Done> StoreAsync(V1.EnvironmentEntry entry) =>
        node.AskAsync<EnvironmentEntity, V1.Done>(entry, cancel);
}
