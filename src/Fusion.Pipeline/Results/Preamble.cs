namespace Fusion.Pipeline;

/// <summary>
/// Stands in for the records that a log no longer holds, so that a replay of the rest begins with stations and orbits.
/// </summary>
internal static class Preamble
{
    /// <summary>Tracks asked for ahead of the one in hand.</summary>
    private const int MostInFlight = 32;

    /// <summary>The model with the log's updates, the stations, and each object's oldest kept orbit.</summary>
    public static async Task<List<V1.LogMessage>> OfAsync(Node node, CancellationToken cancel)
    {
        CatalogueClient catalogue = node.Context.Catalogue;
        Conditions conditions = await node.Context.Environment.NewestAsync(cancel);
        V1.Standing standing = await node.StandingAsync(cancel);
        List<V1.LogMessage> messages =
        [
            new() { Model = conditions.Settings.Model },
            .. standing.Stations.Select(station => new V1.LogMessage { Station = station }),
        ];
        var askings = catalogue.EntriesAsync(cancel).Select(entry => catalogue.TrackAsync(entry.Report.Object, cancel));
        await foreach (TrackerAnswer tracked in askings.InOrder(MostInFlight))
        {
            messages.AddRange(Earliest(tracked.Track) is { } prior ? [new() { Prior = prior.ToWire() }] : []);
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
