using System.Collections.Concurrent;
using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>How to reach the actors, wherever in the cluster they are. Sharding delivers at most once, so every question is asked until it is answered.</summary>
internal sealed record Entities(IActorRef Trackers, IActorRef Coordinator)
{
    private const int MostInFlight = 64;

    public static async Task<T> AskUntilAnswered<T>(IActorRef actor, object question, CancellationToken cancel)
    {
        for (double patience = 5; ; patience = Math.Min(2 * patience, 20))
        {
            try
            {
                return await actor.Ask<T>(question, TimeSpan.FromSeconds(patience), cancel);
            }
            catch (AskTimeoutException)
            {
                cancel.ThrowIfCancellationRequested();
            }
        }
    }

    public Task<T> AskCoordinator<T>(object question, CancellationToken cancel) => AskUntilAnswered<T>(Coordinator, question, cancel);

    /// <summary>Completes once every batch is durable. The reports come in no order.</summary>
    public async Task<IReadOnlyCollection<V1.TrackReport>> DeliverAsync(IEnumerable<V1.TrackerBatch> batches, CancellationToken cancel)
    {
        ConcurrentQueue<V1.TrackReport> reports = [];
        await Parallel.ForEachAsync(batches, new ParallelOptions { MaxDegreeOfParallelism = MostInFlight, CancellationToken = cancel },
            async (batch, token) => reports.Enqueue(await AskUntilAnswered<V1.TrackReport>(Trackers, batch, token)));
        return reports;
    }

    public async Task<ObjectResult> QueryAsync(string name, IEnumerable<Epoch> times, CancellationToken cancel) =>
        await AskUntilAnswered<object>(Trackers, new V1.TrackQuery { Object = name, Times = { times.Select(InputWire.ToWire) } }, cancel) switch
        {
            TrackerAnswer local => local.Result,
            var remote => ((V1.ObjectResult)remote).ToResult(),
        };
}
