using System.Runtime.CompilerServices;
using Akka.Actor;
using Fusion.Density;

namespace Fusion.Pipeline;

/// <summary>
/// A node's copy of the density analyses, which all its trackers share. The first tracker to need a new cycle fetches
/// what is missing from the density actor, so an analysis crosses the network once for each node.
/// </summary>
/// <param name="ask">Null if density estimation is off.</param>
internal sealed class AnalysisStore(Func<V1.StageQuery, Task<V1.DensityAnswer>>? ask, double? history)
{
    private static readonly ConditionalWeakTable<ActorSystem, AnalysisStore> Stores = [];

    private readonly Lock _asking = new();
    private Task _refresh = Task.CompletedTask;
    private volatile Copy _copy = new(0, DensityHistory.Empty);

    public DensityHistory History => _copy.History;

    public static AnalysisStore Of(ActorSystem system, NodeSettings settings) =>
        Stores.GetValue(system, _ =>
            new(settings.Model.DensityOff ? null : query => AskAsync(system, query), settings.History)
        );

    /// <summary>Whether every analysis made before a cycle is here.</summary>
    public bool Covers(long cycle) => ask is null || cycle - 1 <= _copy.Cycle;

    public IDensityCorrection? Before(long cycle) => History.Before(cycle);

    /// <summary>Fetches what is new. Those who ask meanwhile share the one fetch.</summary>
    /// <param name="cycle">
    /// One that is known to have begun, so that all before it are closed even if the density actor missed the last.
    /// </param>
    public Task RefreshAsync(long cycle = 0)
    {
        lock (_asking)
        {
            return ask is null || !_refresh.IsCompleted
                ? _refresh
                : _refresh = Task.Run(() => FetchAsync(ask, cycle - 1));
        }
    }

    private static async Task<V1.DensityAnswer> AskAsync(ActorSystem system, V1.StageQuery query)
    {
        while (true)
        {
            try
            {
                return await system
                    .ActorSelection("/user/to-coordinator")
                    .Ask<V1.DensityAnswer>(query, TimeSpan.FromSeconds(5));
            }
            catch (AskTimeoutException) when (!system.WhenTerminated.IsCompleted)
            {
                // The coordinator is moving to another node, or is busy.
            }
        }
    }

    private async Task FetchAsync(Func<V1.StageQuery, Task<V1.DensityAnswer>> from, long closed)
    {
        for (bool more = true; more; )
        {
            V1.DensityAnswer answer = await from(DensityStage.After(History.Newest?.Cycle ?? 0));
            DensityAnalysis[] fresh = [.. answer.Analyses.Select(DensityWire.ToAnalysis)];
            more = answer.More;
            _copy = new(
                more ? fresh[^1].Cycle : Math.Max(_copy.Cycle, Math.Max(answer.Cycle, closed)),
                fresh.Aggregate(History, (known, analysis) => known.Add(analysis, history))
            );
        }
    }

    private sealed record Copy(long Cycle, DensityHistory History);
}
