using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>Runs the steps of one cycle.</summary>
internal static class CycleStages
{
    /// <summary>Each step sees what the earlier ones left untagged, and the trackers as the earlier ones changed them. Running it again changes nothing.</summary>
    public static async Task<V1.CycleClosed> RunAsync(CycleWork work, IEnumerable<IActorRef> stages, Entities entities, CancellationToken cancel)
    {
        List<V1.TrackReport> changed = [.. await entities.DeliverAsync(work.Deliveries, cancel)];
        V1.Sightings? untagged = work.Untagged.ToWire();
        foreach (IActorRef stage in stages)
        {
            var input = new V1.StageInput { Mark = work.Mark, Untagged = untagged, Reports = { Ledger.Newest(work.Reports.Concat(changed)) } };
            V1.StageOutput output = await Entities.AskUntilAnswered<V1.StageOutput>(stage, input, cancel);
            changed.AddRange(await entities.DeliverAsync(output.Deliveries, cancel));
            untagged = output.Untagged;
        }

        return new() { Reports = { Ledger.Newest(changed) } };
    }
}
