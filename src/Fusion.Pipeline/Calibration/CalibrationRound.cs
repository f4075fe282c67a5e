namespace Fusion.Pipeline;

/// <summary>
/// Calibration's part of closing a cycle. It runs while the readers wait, since it may read some tracks whole and have
/// them filtered again, and both need the catalogue to stand still.
/// </summary>
internal static class CalibrationRound
{
    /// <summary>A delivery's offset is its cycle times this, plus its turn.</summary>
    private const int TurnsPerCycle = 16;

    /// <summary>Shards that filter again at once. More would only make each answer later.</summary>
    private const int ShardsAtOnce = 4;

    /// <param name="routing">With the stations as they are at the end of the cycle.</param>
    /// <returns>The last turn's outcome.</returns>
    public static async Task<V1.CalibrationOutcome> RunAsync(
        V1.Mark mark,
        V1.Routing routing,
        long followed,
        NodeContext node,
        CancellationToken cancel
    )
    {
        if (node.Settings.Model.CalibrationOff || mark.Time is null || routing.Stations.Count == 0)
        {
            return new();
        }

        using IDisposable timing = node.Monitor.Timing(CalibrationEntity.Name);
        for (int turn = 0; ; turn++)
        {
            V1.CalibrationOutcome outcome = await node.AskAsync<CalibrationEntity, V1.CalibrationOutcome>(
                new V1.CalibrationTurn
                {
                    Mark = mark,
                    Turn = turn,
                    Stations = { routing.Stations },
                },
                cancel
            );
            if (!outcome.GoesOn)
            {
                return outcome;
            }

            var refit = new V1.TrackerBatch
            {
                Sender = CalibrationEntity.Name,
                Cycle = mark.Sequence,
                Stations = { outcome.Redefined },
                Items =
                {
                    new V1.TrackerBatch.Types.Item
                    {
                        Offset = mark.Sequence * TurnsPerCycle + turn,
                        Recalibration = new(),
                    },
                },
            };
            await Parallel.ForAsync(
                0,
                EntityIds.Shards,
                new ParallelOptions { MaxDegreeOfParallelism = ShardsAtOnce, CancellationToken = cancel },
                (shard, token) => RefitAsync(shard, refit, followed, node, token)
            );
        }
    }

    private static async ValueTask RefitAsync(
        int shard,
        V1.TrackerBatch refit,
        long followed,
        NodeContext node,
        CancellationToken cancel
    )
    {
        var query = new V1.SeenByQuery { Stations = { refit.Stations.Select(station => station.Name) } };
        V1.ReportList seen = await node.AskShardAsync<V1.ReportList>(shard, query, cancel);
        IEnumerable<V1.TrackerBatch> batches = seen.Reports.Select(report => new V1.TrackerBatch(refit)
        {
            Object = report.Object,
        });
        await node.Catalogue.DeliverAsync(batches, followed, cancel);
    }
}
