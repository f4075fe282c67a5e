using System.Data.Common;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Akka.Streams;
using Google.Protobuf;
using Microsoft.Extensions.Logging;

namespace Fusion.Pipeline;

/// <summary>
/// One node of a live service: it works through the log for as long as it runs, and keeps its state in a database.
/// </summary>
internal sealed class Service : IAsyncDisposable
{
    private const int MessagesPerWrite = 5000;
    private static readonly TimeSpan JoinPatience = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan LeavePatience = TimeSpan.FromSeconds(40);

    private readonly StateStore _store;
    private readonly IActorRef _clock;
    private readonly CancellationTokenSource _stopping = new();
    private Task _watching = Task.CompletedTask;

    private Service(ServiceSettings settings, V1.Model model, ILog log, StateStore store, NodeMonitor monitor)
    {
        Settings = settings;
        Log = log;
        _store = store;
        Monitor = monitor;
        Node node = Node = new(
            new(model),
            log,
            new Hosting
            {
                Monitor = monitor,
                Setup = settings.Tls is null ? ActorSystemSetup.Empty : ActorSystemSetup.Create(settings.Tls.ToSetup()),
                Configuration = $$"""
                {{Hosting.Resource("service.conf")}}
                {{store.Configuration}}
                {{settings.Discovery?.Configuration}}
                akka.remote.dot-netty.tcp { hostname = {{Hosting.Quote(
                    settings.Node.Host
                )}}, port = {{settings.Node.Port}}, enable-ssl = {{(settings.Tls is null ? "off" : "on")}} }
                """,
            }
        );
        node.System.ActorOf(Props.Create(() => new AkkaLogBridge(monitor)), "log");
        IActorRef clock = _clock = node.StartSingleton(
            "clock",
            Props.Create(() => new ClockActor(log, node.Settings, settings, node.Entities))
        );
        IMaterializer materializer = node.System.Materializer();
        Func<int, Func<PartitionIngest>> ingest = partition =>
            () => new(log, partition, node.Entities, materializer) { Ahead = settings.Ahead, Watcher = Tell };
        ShardedDaemonProcess
            .Get(node.System)
            .Init(
                "reader",
                log.Partitions,
                partition => Props.Create(() => new ReaderActor(ingest(partition), monitor)),
                HandOff.Instance
            );
        Status = new(node, log);

        void Tell(V1.ReaderProgress progress)
        {
            progress.Node = node.Address.ToString();
            node.Entities.Coordinator.Tell(progress);
            clock.Tell(
                new V1.ReaderProgress
                {
                    Cycle = progress.Cycle,
                    Records = progress.Records,
                    Newest = progress.Newest,
                }
            );
        }
    }

    public ServiceSettings Settings { get; }

    public Node Node { get; }

    public ILog Log { get; }

    public NodeMonitor Monitor { get; }

    public ServiceStatus Status { get; }

    /// <summary>
    /// Completes when the node has stopped, as it does of itself once the cluster has gone on without it.
    /// </summary>
    public Task Stopped => Node.System.WhenTerminated;

    /// <summary>
    /// Completes once the node can take work. While the broker or the database is away, or the cluster to join is, it
    /// waits.
    /// </summary>
    public static async Task<Service> StartAsync(
        ServiceSettings settings,
        ILogger? logger = null,
        CancellationToken cancel = default
    )
    {
        settings.Check();
        var monitor = new NodeMonitor(logger);
        StateStore store = settings.Postgres is null
            ? new SqliteStore(settings.State)
            : new PostgresStore(settings.Postgres);
        ILog? log = null;
        Service? service = null;
        try
        {
            log = settings.Kafka is { } kafka
                ? await UntilItWorks(
                    monitor,
                    "broker",
                    () => Task.Run(() => new KafkaLog(kafka, patient: true), cancel).WaitAsync(cancel),
                    cancel
                )
                : null;
            IReadOnlyList<Endpoint> running = await UntilItWorks(
                monitor,
                "database",
                async () =>
                    await store.OpenAsync(cancel) is var nodes && (nodes.Count > 0 || settings.Join is null)
                        ? nodes
                        : throw await NobodyToJoin(store),
                cancel
            );
            await store.CheckAsync(log is null ? "the local log" : $"the Kafka topic {log.Name}", cancel);
            V1.Model model = await AgreeOnModelAsync(settings, store, alone: running.Count == 0, monitor, cancel);
            log ??= new LocalLog(Path.Combine(settings.State, "log"))
            {
                Retention = TimeSpan.FromSeconds(model.HistoryS),
            };
            if (log is LocalLog { CutOff: > 0 } torn)
            {
                monitor.Say(
                    LogLevel.Warning,
                    "log",
                    $"{torn.CutOff} bytes of an unfinished write were cut off its end"
                );
            }

            service = new(settings, model, log, store, monitor);
            await service.JoinAsync([.. running.Prepend(settings.Join).OfType<Endpoint>().Distinct()], cancel);
            return service;
        }
        catch
        {
            await (service?.DisposeAsync() ?? store.DisposeAsync());
            (service is null ? log : null)?.Dispose();
            throw;
        }
    }

    /// <summary>Completes once the messages are in the log, with marks between them by their own times.</summary>
    /// <param name="source">What to call those that name no source.</param>
    /// <returns>What was set aside. That goes into the log too, as rejections.</returns>
    public async Task<IReadOnlyList<Rejection>> AppendAsync(
        IEnumerable<V1.LogMessage> messages,
        string source,
        CancellationToken cancel
    )
    {
        List<Rejection> refused = [];
        Epoch now = WallClock.Now;
        foreach (
            V1.LogMessage[] chunk in messages
                .Where(message => message.Mark is null && message.Model is null)
                .Select(
                    (message, i) =>
                        Decoder
                            .Decode(new(i + 1, 0, message.ToByteArray()) { Arrived = now }, source, Settings.Ahead)
                            .Message
                )
                .Chunk(MessagesPerWrite)
        )
        {
            await AskClockAsync(new() { Messages = { chunk } }, cancel);
            refused.AddRange(chunk.Select(message => message.Rejection?.ToRejection()).OfType<Rejection>());
        }

        return refused;
    }

    /// <summary>Completes once everything that is in the log now has taken effect.</summary>
    /// <returns>The cycle that was closed for that.</returns>
    public async Task<long> SettleAsync(CancellationToken cancel)
    {
        long cycle = await AskClockAsync(new() { Flush = true }, cancel);
        await Node.Entities.AskCoordinator<V1.Standing>(new V1.StandingQuery { AfterCycle = cycle }, cancel);
        return cycle;
    }

    /// <summary>
    /// Writes the log as a recording, with this service's settings. If the log's first records have gone, what they
    /// held is put back as well as may be.
    /// </summary>
    public async Task RecordAsync(Stream into, bool follow, CancellationToken cancel)
    {
        var merge = new LogMerge(Log, Settings.Ahead);
        await merge.WriteAsync(
            into,
            [new() { Model = Node.Settings.Model }, .. merge.Trimmed ? await Preamble.OfAsync(Node, cancel) : []],
            follow,
            cancel
        );
    }

    /// <summary>
    /// Lets the writes in hand finish, hands this node's shards and partitions to the others, and leaves the cluster.
    /// </summary>
    public async ValueTask DisposeAsync()
    {
        await Node.DisposeAsync()
            .AsTask()
            .WaitAsync(LeavePatience)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _stopping.CancelAsync();
        await _watching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _store.DisposeAsync();
        Log.Dispose();
        _stopping.Dispose();
        Monitor.Say(LogLevel.Information, "node", $"{Node.Address} has stopped");
    }

    private static async Task<IOException> NobodyToJoin(StateStore store)
    {
        await store.DisposeAsync();
        return new($"no node is running on {store.Name} yet, so there is no cluster to join");
    }

    private static async Task<T> UntilItWorks<T>(
        NodeMonitor monitor,
        string part,
        Func<Task<T>> attempt,
        CancellationToken cancel
    )
    {
        while (true)
        {
            try
            {
                T result = await attempt();
                monitor.Clear(part);
                return result;
            }
            catch (Exception error)
                when (error is IOException or DbException or TimeoutException or System.Net.Sockets.SocketException)
            {
                monitor.Trouble(part, error.Message);
                await Task.Delay(TimeSpan.FromSeconds(1), cancel);
            }
        }
    }

    private static async Task<V1.Model> AgreeOnModelAsync(
        ServiceSettings settings,
        StateStore store,
        bool alone,
        NodeMonitor monitor,
        CancellationToken cancel
    )
    {
        V1.Model? stored = await store.ReadModelAsync(cancel);
        V1.Model model = settings.Model(stored?.Clone());
        model.HistoryS = model.HasHistoryS ? model.HistoryS : ServiceSettings.HistoryDays * Constants.Day;
        if (!model.Equals(stored))
        {
            await (
                alone
                    ? store.WriteModelAsync(model, cancel)
                    : throw new InputException(
                        store.Name,
                        "the running nodes have another model; leave the model's options out to take theirs, "
                            + "or stop them all to change it"
                    )
            );
            monitor.Say(
                stored is null ? LogLevel.Information : LogLevel.Warning,
                "model",
                stored is null
                    ? "stored with the new state"
                    : "it differs from the last run's, so a replay of the log so far will not give the same bytes"
            );
        }

        return model;
    }

    private async Task JoinAsync(Endpoint[] seeds, CancellationToken cancel)
    {
        Cluster cluster = Cluster.Get(Node.System);
        var up = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        cluster.RegisterOnMemberUp(() => up.TrySetResult());
        await (
            Settings.Discovery?.StartAsync(Node.System, search: seeds.Length > 0, _stopping.Token) ?? Task.CompletedTask
        );
        if (seeds.Length == 0)
        {
            cluster.Join(cluster.SelfAddress);
        }
        else if (Settings.Discovery is null)
        {
            cluster.JoinSeedNodes(
                seeds
                    .Where(seed => seed != Node.Address)
                    .Select(seed => Address.Parse($"{cluster.SelfAddress.Protocol}://{Node.System.Name}@{seed}"))
            );
        }

        if (await Task.WhenAny(up.Task, Stopped, Task.Delay(JoinPatience, cancel)) != up.Task)
        {
            cancel.ThrowIfCancellationRequested();
            throw new IOException(
                $"the cluster at {string.Join(", ", seeds.AsEnumerable())} did not let this node in; "
                    + "are its address and its TLS settings right?"
                    + (
                        Settings.Discovery is null
                            ? ""
                            : " Does --discovery lead to a running node's --management address?"
                    )
            );
        }

        await UntilItWorks(Monitor, "database", RegisterAsync, cancel);
        _watching = Task.WhenAll(
            WatchAsync("database", RegisterAsync),
            WatchAsync(Log is KafkaLog ? "broker" : "log", () => Task.Run(Status.MeasureLog)),
            WatchAsync("cluster", () => Status.MeasureClusterAsync(_stopping.Token))
        );
        await AskClockAsync(new(), cancel);
        Monitor.Say(
            LogLevel.Information,
            "node",
            $"{Node.Address} is up, reading {Log.Name} in {Log.Partitions} partition(s), "
                + $"with its state in {_store.Name}"
        );
    }

    private async Task<bool> RegisterAsync()
    {
        await _store.RegisterAsync(Node.Address, _stopping.Token);
        return true;
    }

    private async Task WatchAsync(string part, Func<Task<bool>> probe)
    {
        while (await UntilItWorks(Monitor, part, probe, _stopping.Token))
        {
            await Task.Delay(TimeSpan.FromSeconds(2), _stopping.Token);
        }
    }

    private async Task<long> AskClockAsync(V1.ClockAppend append, CancellationToken cancel)
    {
        append.Id = Guid.NewGuid().ToString();
        return (await Entities.AskUntilAnswered<V1.ClockReply>(_clock, append, cancel)).Sequence;
    }
}
