namespace Fusion.Pipeline;

/// <summary>Carries out a cycle's corrections, in the order in which they stand in the log.</summary>
internal static class CorrectionRound
{
    /// <param name="routing">As of the cycle before.</param>
    /// <returns>What was decided of each, without its list of objects.</returns>
    public static async Task<List<V1.CorrectionRecord>> RunAsync(
        V1.CycleGathered cycle,
        V1.Routing routing,
        long followed,
        NodeContext node,
        CancellationToken cancel
    )
    {
        List<V1.CorrectionRecord> records = [];
        foreach (var (index, correction) in cycle.Partitions.SelectMany(part => part.Corrections).Index())
        {
            var calibrated = new CalibratedStations(routing.Calibrated);
            V1.Station[] stations = [.. RoutingStep.Stations(routing, cycle).Values.Select(calibrated.Of)];
            var turn = new V1.CorrectionTurn
            {
                Mark = cycle.Partitions[0].Mark,
                Index = index,
                Correction = correction,
                Stations = { stations },
                UnroutedPicks = CountUnrouted(cycle, correction.ToCorrection()),
            };
            V1.CorrectionOutcome outcome = await node.AskAsync<CorrectionBook, V1.CorrectionOutcome>(turn, cancel);
            if (outcome.Record is { } record)
            {
                await node.Catalogue.DeliverAsync(Batches(outcome, stations), followed, cancel);
                records.Add(record.Clone());
                records[^1].Objects.Clear();
            }
        }

        return records;
    }

    private static long CountUnrouted(V1.CycleGathered cycle, Correction correction) =>
        correction.Action != CorrectionAction.Withdraw
            ? 0
            : cycle
                .Partitions.SelectMany(part => part.Unrouted)
                .LongCount(seen => correction.Picks(seen.ToObservation()));

    private static IEnumerable<V1.TrackerBatch> Batches(V1.CorrectionOutcome outcome, V1.Station[] stations)
    {
        V1.CorrectionRecord record = outcome.Record;
        bool refits = record.Correction.Action == V1.Correction.Types.Action.Refit;
        return record.Objects.Select(name => new V1.TrackerBatch
        {
            Object = name,
            Sender = CorrectionBook.Name,
            Cycle = record.Cycle,
            Stations = { refits ? stations : [] },
            Items =
            {
                new V1.TrackerBatch.Types.Item
                {
                    Offset = record.Number,
                    Amendment = new()
                    {
                        Number = record.Number,
                        Correction = record.Correction,
                        Moved = name == record.Correction.Target ? outcome.Moved : null,
                    },
                },
            },
        });
    }
}
