using System.Collections.Concurrent;
using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>
/// How to reach the actors, wherever in the cluster they are. Sharding delivers at most once, so every question is
/// asked until it is answered.
/// </summary>
internal sealed record Entities(IActorRef Trackers, IActorRef Coordinator)
{
    private const int MostInFlight = 64;

    /// <summary>The region of the gating actors.</summary>
    public IActorRef Gates { get; init; } = ActorRefs.Nobody;

    /// <summary>The region of the cloud actors.</summary>
    public IActorRef Clouds { get; init; } = ActorRefs.Nobody;

    public NodeMonitor Monitor { get; init; } = new();

    public Publisher Publisher { get; init; } = new(null, new());

    /// <summary>An answer to an earlier asking is as good, so slow work is waited for.</summary>
    public static async Task<T> AskUntilAnswered<T>(IActorRef actor, object question, CancellationToken cancel)
    {
        using var answered = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        try
        {
            List<Task<T>> askings = [];
            for (double patience = 3; ; patience = Math.Min(1.5 * patience, 10))
            {
                // The first stays open, and the newest few.
                askings.RemoveAll(asking => asking.IsFaulted && asking.Exception.InnerException is AskTimeoutException);
                askings.Add(
                    actor.Ask<T>(
                        question,
                        askings.Count == 0 ? Timeout.InfiniteTimeSpan : TimeSpan.FromMinutes(2),
                        answered.Token
                    )
                );
                Task first = await Task.WhenAny([
                    .. askings,
                    Task.Delay(TimeSpan.FromSeconds(patience), answered.Token),
                ]);
                cancel.ThrowIfCancellationRequested();
                if (first is Task<T> answer && answer.Exception?.InnerException is not AskTimeoutException)
                {
                    return await answer;
                }
            }
        }
        finally
        {
            await answered.CancelAsync();
        }
    }

    public Task<T> AskCoordinator<T>(object question, CancellationToken cancel) =>
        AskUntilAnswered<T>(Coordinator, question, cancel);

    /// <summary>
    /// Completes once every batch is durable and its results are published. The reports come in no order.
    /// </summary>
    public async Task<IReadOnlyCollection<V1.TrackReport>> DeliverAsync(
        IEnumerable<V1.TrackerBatch> batches,
        CancellationToken cancel
    )
    {
        ConcurrentQueue<V1.TrackReport> reports = [];
        await Parallel.ForEachAsync(
            batches,
            new ParallelOptions { MaxDegreeOfParallelism = MostInFlight, CancellationToken = cancel },
            async (batch, token) => reports.Enqueue(await AskUntilAnswered<V1.TrackReport>(Trackers, batch, token))
        );
        await Publisher.PublishAsync(reports, cancel);
        return reports;
    }

    public async Task<ObjectResult> QueryAsync(string name, IEnumerable<Epoch> times, CancellationToken cancel) =>
        await AskUntilAnswered<object>(
            Trackers,
            new V1.TrackQuery { Object = name, Times = { times.Select(InputWire.ToWire) } },
            cancel
        ) switch
        {
            TrackerAnswer local => local.Result,
            var remote => ((V1.ObjectResult)remote).ToResult(),
        };
}
