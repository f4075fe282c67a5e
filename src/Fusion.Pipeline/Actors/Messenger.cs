using System.Diagnostics;
using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>
/// Asks actors. A message may be lost when an actor fails or moves, so a service asks again, for a bounded time.
/// </summary>
/// <param name="firstWait">
/// Before the first repeat. Null asks once, as a finite job does: its actors never move.
/// </param>
internal class Messenger(TimeSpan? firstWait)
{
    /// <summary>Each wait is this many times the last, up to <see cref="LongestWait"/>.</summary>
    private const double Backoff = 1.5;

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(10);

    /// <summary>Far longer than a failover, or any one step.</summary>
    private static readonly TimeSpan GiveUpAfter = TimeSpan.FromMinutes(10);

    /// <exception cref="TimeoutException">No answer came.</exception>
    /// <exception cref="IOException">The actor could not do it for now.</exception>
    public async Task<T> AskAsync<T>(IActorRef actor, object question, CancellationToken cancel)
    {
        object reply = firstWait is { } wait
            ? await AskRepeatedlyAsync(actor, question, wait, cancel)
            : await AskOnceAsync(actor, question, cancel);
        return reply is V1.Failure failure ? throw failure.ToException() : (T)reply;
    }

    protected virtual Task<object> AskOnceAsync(IActorRef actor, object question, CancellationToken cancel) =>
        actor.Ask<object>(question, Timeout.InfiniteTimeSpan, cancel);

    /// <summary>An answer to an earlier asking is as good, so slow work is waited for.</summary>
    private async Task<object> AskRepeatedlyAsync(
        IActorRef actor,
        object question,
        TimeSpan wait,
        CancellationToken cancel
    )
    {
        using var answered = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        long began = Stopwatch.GetTimestamp();
        List<Task<object>> askings = [];
        try
        {
            while (Stopwatch.GetElapsedTime(began) < GiveUpAfter)
            {
                askings.Add(AskOnceAsync(actor, question, answered.Token));
                Task<Task<object>> first = Task.WhenAny(askings);
                await ((Task)first.WaitAsync(wait, cancel)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                cancel.ThrowIfCancellationRequested();
                if (first.IsCompleted)
                {
                    return await await first;
                }

                wait = Backoff * wait < LongestWait ? Backoff * wait : LongestWait;
            }

            throw new TimeoutException($"{actor.Path.Name} gave no answer in {GiveUpAfter.TotalMinutes} minutes");
        }
        finally
        {
            await answered.CancelAsync();
        }
    }
}
