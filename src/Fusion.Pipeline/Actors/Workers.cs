namespace Fusion.Pipeline;

/// <summary>
/// Where one node's heavy work runs. Each kind has its own queue, so a long forecast never delays an observation.
/// </summary>
internal sealed class Workers
{
    /// <summary>
    /// Threads beyond those of the queues, so that actors and requests never wait for the pool to grow.
    /// </summary>
    private const int SpareThreads = 4;

    private const int Queues = 3;

    /// <param name="isService">
    /// A finite job has nobody waiting for it, and mostly one queue at work. Idle threads would cost it a waking at
    /// every message.
    /// </param>
    public Workers(bool isService)
    {
        int wanted = isService ? Queues * Environment.ProcessorCount + SpareThreads : Environment.ProcessorCount + 1;
        ThreadPool.GetMinThreads(out int workers, out int completions);
        ThreadPool.SetMinThreads(Math.Max(workers, wanted), completions);
    }

    /// <summary>Trackers, gates, and the shards' part of association.</summary>
    public TaskFactory Filters { get; } = Queue();

    /// <summary>The forecasts of the HTTP API and the console.</summary>
    public TaskFactory Forecasts { get; } = Queue();

    public TaskFactory Exports { get; } = Queue();

    /// <summary>
    /// Runs a step of the cycle on a thread of its own, where it may wait for the catalogue's shards.
    /// </summary>
    public static Task<T> Alone<T>(Func<T> work, CancellationToken cancel) =>
        Task.Factory.StartNew(work, cancel, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static TaskFactory Queue()
    {
        var limited = new ConcurrentExclusiveSchedulerPair(TaskScheduler.Default, Environment.ProcessorCount);
        return new(
            CancellationToken.None,
            TaskCreationOptions.HideScheduler,
            TaskContinuationOptions.None,
            limited.ConcurrentScheduler
        );
    }
}
