using Fusion.Characterization;

namespace Fusion.Pipeline;

/// <summary>Asks what an object has been doing.</summary>
internal static class ActivityQueries
{
    /// <summary>
    /// The weights that the object's gate holds, and then the same recursion over the newest passes, which its tracker
    /// has yet to send.
    /// </summary>
    /// <param name="hasGate">False if the tracker is known never to have fed one. No actor is then woken.</param>
    public static async Task<ImmutableArray<Activity>> ActivitiesAsync(
        this Node node,
        Track track,
        bool hasGate,
        CancellationToken cancel
    )
    {
        var query = new V1.GateQuery { Object = track.Object, Activities = true };
        V1.Modes held =
            hasGate && !track.Passes.IsEmpty
                ? await node.Context.AskAsync<V1.Modes>(EntityIds.Gate, track.Object, query, cancel)
                : new();
        return held.Activities.ToHistory().Through(track, GateState.DynamicsGate(node.Context.Settings)).Passes;
    }
}
