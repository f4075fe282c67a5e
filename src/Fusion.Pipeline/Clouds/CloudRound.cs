namespace Fusion.Pipeline;

/// <summary>Offers a cycle's untagged returns to each cloud in turn, wherever in the cluster it is.</summary>
internal static class CloudRound
{
    /// <summary>
    /// The step's output with the clouds' own added: what they left, their hand-overs, their publications and their
    /// counts.
    /// </summary>
    public static async Task<V1.StageOutput> RunAsync(V1.StageOutput step, Entities entities, CancellationToken cancel)
    {
        if (step.CloudBatches.Count == 0)
        {
            return step;
        }

        var output = new V1.StageOutput { Events = { step.Events }, Rejections = { step.Rejections } };
        var batcher = new Batcher(CloudStage.Topic, step.CloudBatches[0].Cycle);
        V1.Sightings left = step.CloudBatches[0].Untagged;
        foreach (V1.CloudBatch batch in step.CloudBatches)
        {
            var offer = new V1.CloudBatch
            {
                Origin = batch.Origin,
                Cycle = batch.Cycle,
                Rivals = { batch.Rivals },
                Untagged = left,
            };
            V1.CloudReply reply = await Entities.AskUntilAnswered<V1.CloudReply>(entities.Clouds, offer, cancel);
            foreach (V1.CloudReply.Types.HandOver given in reply.HandOvers)
            {
                if (given.Prior is { } prior)
                {
                    batcher.Add(prior.ToPrior());
                }

                batcher.Add(given.Object, given.Sightings.ToSightings());
            }

            output.Publications.AddRange(
                reply.Update is { } update ? [Publications.Of(CloudStage.Topic, update.Cloud, update)] : []
            );
            output.CloudCensus.AddRange(reply.Census is { } census ? [census] : []);
            left = reply.Left;
        }

        output.Deliveries.AddRange(batcher.Batches);
        output.Untagged = left.ToSightings().AddRange(step.Untagged.ToSightings()).Order().ToWire();
        return output;
    }
}
