using Google.Protobuf;
using Microsoft.Extensions.Logging;

namespace Fusion.Pipeline;

/// <param name="Breaks">What was wrong with the log. Empty if nothing was, and then nothing has changed.</param>
internal sealed record AcceptedLog(IReadOnlyList<string> Breaks);

/// <summary>
/// One node of a live service: it works through the log for as long as it runs, and keeps its state in a database.
/// </summary>
internal sealed class Service : IAsyncDisposable
{
    private const int MessagesPerWrite = 5000;
    private static readonly TimeSpan LeavePatience = TimeSpan.FromSeconds(40);

    private readonly ServiceStores _stores;
    private readonly CancellationTokenSource _stopping = new();
    private Task _watching = Task.CompletedTask;

    private Service(ServiceSettings settings, ServiceStores stores, Node node)
    {
        Settings = settings;
        Node = node;
        Status = new(node);
        _stores = stores;
    }

    public ServiceSettings Settings { get; }

    public Node Node { get; }

    public ILog Log => _stores.Log;

    public NodeMonitor Monitor => Node.Context.Monitor;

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
        NodeMonitor? monitor = null,
        CancellationToken cancel = default
    )
    {
        settings.Check();
        monitor ??= new();
        ServiceStores stores = await ServiceStores.OpenAsync(settings, monitor, cancel);
        Service? service = null;
        try
        {
            service = new(
                settings,
                stores,
                await Node.StartAsync(new(stores.Model), stores.Log, HostingFor(settings, stores, monitor), settings)
            );
            await service.BeginAsync(cancel);
            return service;
        }
        catch
        {
            await (service?.DisposeAsync() ?? stores.DisposeAsync());
            throw;
        }
    }

    /// <summary>Completes once the messages are in the log, with marks between them by their own times.</summary>
    /// <param name="source">What to call those that name no source.</param>
    /// <returns>What was set aside. That goes into the log too, as rejections.</returns>
    /// <exception cref="IOException">The log cannot be written now.</exception>
    public async Task<IReadOnlyList<Rejection>> AppendAsync(
        IEnumerable<V1.LogMessage> messages,
        string source,
        CancellationToken cancel
    )
    {
        List<Rejection> refused = [];
        foreach (
            V1.LogMessage[] chunk in messages
                .Where(MarkRules.IsInput)
                .Select((message, i) => Checked(message, source, i + 1))
                .Chunk(MessagesPerWrite)
        )
        {
            await AskClockAsync(new() { Messages = { chunk } }, cancel);
            refused.AddRange(chunk.Select(message => message.Rejection?.ToRejection()).OfType<Rejection>());
        }

        return refused;
    }

    /// <summary>A message as a reader would take it now, or else its rejection.</summary>
    public V1.LogMessage Checked(V1.LogMessage message, string source, int line) =>
        Decoder.Decode(new(line, 0, message.ToByteArray()) { Arrived = WallClock.Now }, source, Settings.Ahead).Message;

    /// <summary>Completes once everything that is in the log now has taken effect.</summary>
    /// <returns>The cycle that was closed for that.</returns>
    public async Task<long> SettleAsync(CancellationToken cancel)
    {
        long cycle = (await AskClockAsync(new() { Flush = true }, cancel)).Sequence;
        await Node.FinishedAsync(cycle, cancel);
        return cycle;
    }

    /// <summary>Goes on with a topic that has been made again, has been truncated, or has lost records.</summary>
    public async Task<AcceptedLog> AcceptLogAsync(CancellationToken cancel) =>
        new((await Node.Context.AskAsync<ClockActor, V1.LogAdoption>(new V1.AcceptLog(), cancel)).Breaks);

    /// <summary>
    /// Writes the log as a recording, with this service's settings. If the log's first records have gone, what they
    /// held is put back as well as may be.
    /// </summary>
    public async Task RecordAsync(Stream into, bool follow, CancellationToken cancel)
    {
        var merge = new LogMerge(Log, Settings.Ahead);
        bool wasReplaced = Log is KafkaLog && (await Node.StandingAsync(cancel)).Place.Generations.Count > 0;
        List<V1.LogMessage> first =
            merge.Trimmed || wasReplaced
                ? await Preamble.OfAsync(Node, cancel)
                : [new() { Model = Node.Context.Settings.Model }];
        await merge.WriteAsync(into, first, follow, cancel);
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
        await _stores.DisposeAsync();
        _stopping.Dispose();
        Monitor.Say(LogLevel.Information, "node", $"{Node.Address} has stopped");
    }

    private static Hosting HostingFor(ServiceSettings settings, ServiceStores stores, NodeMonitor monitor) =>
        settings.Hosting with
        {
            Monitor = monitor,
            Setup = settings.Tls?.ToSetup(),
            Configuration = $"""
                {Hosting.Resource("service.conf")}
                {stores.State.Configuration}
                {settings.Discovery?.Configuration}
                akka.remote.dot-netty.tcp.hostname = {Hosting.Quote(settings.Node.Host)}
                akka.remote.dot-netty.tcp.port = {settings.Node.Port}
                akka.remote.dot-netty.tcp.enable-ssl = {(settings.Tls is null ? "off" : "on")}
                {settings.Hosting.Configuration}
                """,
        };

    private async Task BeginAsync(CancellationToken cancel)
    {
        Monitor.Await(
            "cluster",
            _stores.Running.Count == 0 ? "founding it" : $"joining {string.Join(", ", _stores.Running)}"
        );
        await Membership.JoinAsync(Node, Settings, _stores.Running, _stopping.Token, cancel);
        Monitor.Clear("cluster", news: null);
        var health = new HealthWatch(Node, _stores, Status, _stopping.Token);
        await health.RegisterAsync(cancel);
        _watching = health.WatchAsync();
        _stores.CheckLogReaches(await Node.StandingAsync(cancel));

        if ((await AskClockAsync(new(), cancel)).Halted)
        {
            // The node must come up, so that an operator can accept the log.
            CancellationToken stopping = _stopping.Token;
            _watching = Task.WhenAll(
                _watching,
                Monitor.WaitForAsync("model", () => SendNewTablesAsync(stopping), stopping)
            );
        }
        else
        {
            await SendNewTablesAsync(cancel);
        }

        Monitor.Say(
            LogLevel.Information,
            "node",
            $"{Node.Address} is up, reading {Log.Name} in {Log.Partitions} partition(s), "
                + $"with its state in {_stores.State.Name}"
        );
    }

    /// <summary>
    /// Tables that were given anew must replace those that the log brought before, so they go through it too.
    /// </summary>
    private Task<IReadOnlyList<Rejection>> SendNewTablesAsync(CancellationToken cancel) =>
        AppendAsync(_stores.NewTables.ToMessages(), "the model", cancel);

    private Task<V1.ClockReply> AskClockAsync(V1.ClockAppend append, CancellationToken cancel)
    {
        append.Id = Guid.NewGuid().ToString();
        return Node.Context.AskAsync<ClockActor, V1.ClockReply>(append, cancel);
    }
}
