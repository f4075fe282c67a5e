namespace Fusion.Pipeline;

/// <summary>
/// Stands in for the records that a log no longer holds, so that a replay of the rest begins with stations and orbits.
/// </summary>
internal static class Preamble
{
    public static async Task<List<V1.LogMessage>> OfAsync(Node node, CancellationToken cancel)
    {
        Ledger ledger = await node.LedgerAfterAsync(0, cancel);
        List<V1.LogMessage> messages =
        [
            .. ledger.Stations.Values.Select(station => new V1.LogMessage { Station = station }),
        ];
        await foreach (
            ObjectResult result in ResultExport.InOrder(
                ledger.Objects.Keys.Select(name => node.QueryAsync(name, [], cancel))
            )
        )
        {
            messages.AddRange(Earliest(result.Track) is { } prior ? [new() { Prior = prior.ToWire() }] : []);
        }

        return messages;
    }

    /// <summary>What was known before the oldest pass that is kept.</summary>
    internal static Prior? Earliest(Track track)
    {
        if (track.Horizon is null || track.Passes.FirstOrDefault()?.Before is not { Belief: { } belief } before)
        {
            return track.Prior;
        }

        OrbitEstimate orbit = OrbitEstimate.From(belief.Chart, belief.Merged(), belief.Epoch, before.Status);
        return (track.Prior ?? new(track.Object)) with
        {
            State = orbit.State,
            Covariance = orbit.Covariance,
            Ballistic = orbit.Ballistic,
            BallisticSigma = orbit.BallisticSigma,
            Srp = orbit.Srp,
            SrpSigma = orbit.SrpSigma,
        };
    }
}
