namespace Fusion.Pipeline;

/// <summary>
/// Tries each part that a node needs, every few seconds. One that fails is a trouble until it works again.
/// </summary>
internal sealed class HealthWatch(Node node, ServiceStores stores, ServiceStatus status, CancellationToken stopping)
{
    /// <summary>While one of these is in trouble, an upload could not be kept or would never be read.</summary>
    public static readonly ImmutableArray<string> PartsThatUploadsNeed = ["broker", "topic", "log", "disk", "clock"];

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(2);

    /// <summary>Tells the database that this node is running, so that others join it.</summary>
    public Task RegisterAsync(CancellationToken cancel) => UntilItWorksAsync("database", Register, cancel);

    public Task WatchAsync() =>
        Task.WhenAll(
            WatchAsync("database", Register),
            WatchAsync(stores.Log is KafkaLog ? "broker" : "log", () => Blocking.RunAsync(MeasureLog)),
            stores.Log is KafkaLog topic
                ? WatchAsync("topic", () => Blocking.RunAsync(topic.CheckTopic))
                : Task.CompletedTask,
            WatchAsync("disk", () => Task.Run(CheckDisk)),
            WatchAsync("cluster", () => status.MeasureClusterAsync(stopping))
        );

    private Task Register() => stores.State.RegisterAsync(node.Address, stopping);

    private void MeasureLog()
    {
        (stores.Log as LocalLog)?.CheckPresent();
        (stores.Log as KafkaLog)?.CountPartitions();
        status.MeasureLog();
    }

    private void CheckDisk()
    {
        if (stores.State is SqliteStore local)
        {
            DiskSpace.Check(local.Folder);
        }
    }

    private async Task WatchAsync(string part, Func<Task> probe)
    {
        while (!stopping.IsCancellationRequested)
        {
            await UntilItWorksAsync(part, probe, stopping);
            await Task.Delay(Period, stopping);
        }
    }

    private Task<bool> UntilItWorksAsync(string part, Func<Task> probe, CancellationToken cancel) =>
        node.Context.Monitor.WaitForAsync(
            part,
            async () =>
            {
                await probe();
                return true;
            },
            cancel
        );
}
