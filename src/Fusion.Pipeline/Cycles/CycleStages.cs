using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>Runs the steps of one cycle.</summary>
internal static class CycleStages
{
    /// <summary>
    /// Each step sees what the earlier ones left untagged, and the trackers as the earlier ones changed them. Running
    /// it again changes nothing.
    /// </summary>
    public static async Task<V1.CycleClosed> RunAsync(
        CycleWork work,
        IEnumerable<(string Name, IActorRef Actor)> stages,
        Entities entities,
        CancellationToken cancel
    )
    {
        List<V1.TrackReport> changed = [.. await entities.DeliverAsync(work.Deliveries, cancel)];
        V1.Sightings? untagged = work.Untagged.ToWire();
        List<V1.ObjectEvent> events = [];
        List<V1.Rejection> rejections = [];
        List<V1.CloudCensus> census = [];
        long cycle = work.Mark.Sequence;
        foreach (var (name, stage) in stages)
        {
            var input = new V1.StageInput
            {
                Mark = work.Mark,
                Untagged = untagged,
                Reports = { Ledger.Newest(work.Reports.Concat(changed)) },
                Notices = { work.Notices },
                CloudCensus = { census },
            };
            V1.StageOutput output = await entities.Monitor.TimeAsync(name, async () =>
                await CloudRound.RunAsync(
                    await Entities.AskUntilAnswered<V1.StageOutput>(stage, input, cancel),
                    entities,
                    cancel
                )
            );
            changed.AddRange(await entities.DeliverAsync(output.Deliveries, cancel));
            events.AddRange(output.Events);
            rejections.AddRange(output.Rejections);
            census.AddRange(output.CloudCensus);
            await entities.Publisher.PublishAsync(
                output
                    .Publications.Select(p => p.Sequence > 0 ? p : new(p) { Sequence = cycle })
                    .Concat(output.Events.Select(announced => Publications.Of(announced, cycle))),
                cancel
            );
            untagged = output.Untagged;
        }

        events.AddRange(
            await entities.Monitor.TimeAsync("experts", () =>
                GateRound.RunAsync(work, Ledger.Newest(work.Reports.Concat(changed)), entities, cancel)
            )
        );
        IEnumerable<V1.Rejection> refused = work
            .Expired.Concat(rejections)
            .Concat(
                Ledger
                    .Newest(work.Reports.Concat(changed))
                    .Where(report => report.Cycle == cycle)
                    .SelectMany(report => report.Rejections)
            );
        await entities.Publisher.PublishAsync(
            refused.Select(rejection => Publications.Of(new V1.Rejected { Rejection = rejection }, cycle)),
            cancel
        );
        return new()
        {
            Reports = { Ledger.Newest(changed) },
            Events = { events },
            Rejections = { rejections },
        };
    }
}
