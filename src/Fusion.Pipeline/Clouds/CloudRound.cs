namespace Fusion.Pipeline;

/// <summary>
/// Offers a cycle's untagged returns to the clouds, wherever in the cluster they are. Groups of rivals work side by
/// side.
/// </summary>
internal static class CloudRound
{
    /// <summary>What the clouds left, with their hand-overs, their publications and their counts.</summary>
    /// <param name="watched">The output of <see cref="BreakupStep"/>.</param>
    public static async Task<V1.StageOutput> RunAsync(
        V1.StageOutput watched,
        NodeContext node,
        CancellationToken cancel
    )
    {
        if (watched.CloudBatches.Count == 0)
        {
            return new() { Untagged = watched.Untagged };
        }

        using IDisposable timing = node.Monitor.Timing(BreakupStep.Topic);
        List<V1.CloudReply>[] groups = await Task.WhenAll(
            Groups(watched.CloudBatches).Select(group => OfferInTurnAsync(group, node, cancel))
        );

        long cycle = watched.CloudBatches[0].Cycle;
        V1.CloudReply[] replies = [.. groups.SelectMany(group => group)];
        var batcher = new Batcher(BreakupStep.Topic, cycle);
        foreach (V1.CloudReply.Types.HandOver given in replies.SelectMany(reply => reply.HandOvers))
        {
            if (given.Prior is { } prior)
            {
                batcher.Add(prior.ToPrior());
            }

            batcher.Add(given.Object, given.Sightings.ToSightings());
        }

        IEnumerable<V1.CloudUpdate> updates = replies.Select(reply => reply.Update).OfType<V1.CloudUpdate>();
        IEnumerable<V1.Sightings> left = groups.Select(group => group[^1].Left).Append(watched.Untagged);
        return new()
        {
            Untagged = left.SelectMany(some => some.ToSightings()).Order().ToWire(),
            Deliveries = { batcher.Batches },
            Publications =
            {
                updates.Select(update => Publications.Of(BreakupStep.Topic, update.Cloud, update, cycle)),
            },
            CloudCensus = { replies.Select(reply => reply.Census).OfType<V1.CloudCensus>() },
        };
    }

    private static List<List<V1.CloudBatch>> Groups(IEnumerable<V1.CloudBatch> batches)
    {
        List<List<V1.CloudBatch>> groups = [];
        foreach (V1.CloudBatch batch in batches)
        {
            if (batch.Untagged is not null)
            {
                groups.Add([]);
            }

            groups[^1].Add(batch);
        }

        return groups;
    }

    private static async Task<List<V1.CloudReply>> OfferInTurnAsync(
        List<V1.CloudBatch> rivals,
        NodeContext node,
        CancellationToken cancel
    )
    {
        List<V1.CloudReply> replies = [];
        foreach (V1.CloudBatch batch in rivals)
        {
            V1.CloudBatch offer = replies.Count == 0 ? batch : new(batch) { Untagged = replies[^1].Left };
            replies.Add(await node.AskAsync<V1.CloudReply>(EntityIds.Cloud, batch.Origin.Parent, offer, cancel));
        }

        return replies;
    }
}
