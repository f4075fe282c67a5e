using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Akka.Configuration;
using Akka.Pattern;
using Akka.Streams;

namespace Fusion.Pipeline;

/// <summary>The actors of one process, working through a log.</summary>
internal sealed class Node : IAsyncDisposable
{
    internal const string WorkDispatcher = "fusion.work-dispatcher";

    private readonly CancellationTokenSource _stopping = new();

    /// <summary>What ends a finite job if it fails.</summary>
    private readonly Task[] _vital = [];

    /// <summary>Starts a cluster of one, with its state in memory.</summary>
    /// <param name="starts">For each partition, the offset to begin at.</param>
    public Node(NodeSettings settings, ILog log, IReadOnlyList<long> starts)
        : this(settings, log, new Hosting())
    {
        Cluster cluster = Cluster.Get(System);
        cluster.Join(cluster.SelfAddress);
        IMaterializer materializer = System.Materializer();
        _vital =
        [
            .. starts.Select(
                (start, partition) =>
                    Task.Run(() =>
                        new PartitionIngest(log, partition, Entities, materializer).RunAsync(start, _stopping.Token)
                    )
            ),
        ];
    }

    /// <summary>Starts the actors. The caller joins a cluster and starts the readers.</summary>
    internal Node(NodeSettings settings, ILog log, Hosting hosting)
    {
        Settings = settings;
        System = ActorSystem.Create(
            "fusion",
            hosting.Setup.And(BootstrapSetup.Create().WithConfig(Configuration(hosting.Configuration)))
        );
        Address self = Cluster.Get(System).SelfAddress;
        Address = new(self.Host!.Trim('[', ']'), self.Port!.Value);
        IActorRef trackers = ClusterSharding
            .Get(System)
            .Start(
                "tracker",
                id => Props.Create(() => new TrackerActor(id, settings)).WithDispatcher(WorkDispatcher),
                ClusterShardingSettings.Create(System),
                TrackerActor.Extractor,
                ShardAllocationStrategy.LeastShardAllocationStrategy(TrackerActor.Shards, 0.5),
                HandOff.Instance
            );
        var entities = new Entities(trackers, ActorRefs.Nobody)
        {
            Monitor = hosting.Monitor,
            Publisher = new(log as KafkaLog, hosting.Monitor),
        };
        entities = entities with { Gates = GatingActor.StartRegion(System, settings, hosting.Monitor) };
        entities = entities with { Clouds = CloudActor.StartRegion(System, settings, hosting.Monitor) };
        int partitions = log.Partitions;
        Entities = entities with
        {
            Coordinator = StartSingleton(
                "coordinator",
                Props.Create(() => new CoordinatorActor(settings, partitions, entities))
            ),
        };
    }

    public NodeSettings Settings { get; }

    /// <summary>Where other nodes reach this one.</summary>
    public Endpoint Address { get; }

    internal ActorSystem System { get; }

    internal Entities Entities { get; }

    /// <summary>
    /// One object's track as it is now, with its states at some times, or at its last observation. An unknown object
    /// has an empty track.
    /// </summary>
    public Task<ObjectResult> QueryAsync(string name, IEnumerable<Epoch> times, CancellationToken cancel) =>
        Entities.QueryAsync(name, times, cancel);

    public Task<V1.CataloguePage> QueryAsync(V1.CatalogueQuery query, CancellationToken cancel) =>
        Entities.AskCoordinator<V1.CataloguePage>(query, cancel);

    public Task<V1.Standing> StandingAsync(CancellationToken cancel) =>
        Entities.AskCoordinator<V1.Standing>(new V1.StandingQuery(), cancel);

    /// <summary>
    /// A step's answer, in its protobuf form, from whichever node runs it. Null if the method is turned off.
    /// </summary>
    public async Task<T?> AskStageAsync<T>(V1.StageQuery query, CancellationToken cancel)
        where T : class, Google.Protobuf.IMessage =>
        await Entities.AskCoordinator<object>(query, cancel) switch
        {
            V1.StageQuery => null,
            IWireForm local => (T)local.ToWire(),
            var answer => (T)answer,
        };

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await Task.WhenAll(_vital).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await System.Terminate();
        _stopping.Dispose();
    }

    /// <param name="overrides">
    /// HOCON. By default nothing outlives the node, so there is nothing to hand over when it ends.
    /// </param>
    internal static Config Configuration(string overrides = "")
    {
        Config config = ConfigurationFactory
            .ParseString(
                $"""
                {Hosting.Resource("fusion.conf")}
                akka.actor.serializers.fusion = {Hosting.ClassName<WireSerializer>()}
                fusion.memory-journal.class = {Hosting.ClassName<MemoryJournal>()}
                fusion.memory-snapshots.class = {Hosting.ClassName<MemorySnapshots>()}
                {WireSerializer.Bindings}
                {WorkDispatcher}.dedicated-thread-pool.thread-count = {Environment.ProcessorCount}
                akka.coordinated-shutdown.run-by-actor-system-terminate = off
                """
            )
            .WithFallback(ClusterSharding.DefaultConfig())
            .WithFallback(ClusterSingleton.DefaultConfig());
        return overrides.Length == 0
            ? config
            : ConfigurationFactory
                .ParseString(overrides)
                .WithFallback(config)
                .WithFallback(Akka.Persistence.Sql.SqlPersistence.DefaultConfiguration);
    }

    /// <summary>
    /// Runs one such actor in the cluster, and starts it again whenever it stops, as it does when its journal fails.
    /// </summary>
    /// <returns>The way to it from this node.</returns>
    internal IActorRef StartSingleton(string name, Props props)
    {
        Props kept = BackoffSupervisor.Props(
            Backoff
                .OnStop(props, name, TimeSpan.FromSeconds(0.5), TimeSpan.FromSeconds(3), 0.2, -1)
                .WithFinalStopMessage(message => message is HandOff)
        );
        System.ActorOf(
            ClusterSingletonManager.Props(kept, HandOff.Instance, ClusterSingletonManagerSettings.Create(System)),
            name
        );
        return System.ActorOf(
            ClusterSingletonProxy.Props($"/user/{name}", ClusterSingletonProxySettings.Create(System)),
            $"to-{name}"
        );
    }

    /// <summary>
    /// The ledger, once the cycle is closed. If a finite job's reader or step fails first, so does this.
    /// </summary>
    internal async Task<Ledger> LedgerAfterAsync(long cycle, CancellationToken cancel)
    {
        Task<object> answer = Entities.AskCoordinator<object>(new V1.LedgerQuery { AfterCycle = cycle }, cancel);
        await await Task.WhenAny(_vital.Length == 0 ? [answer] : [Entities.Monitor.Faulted, answer, .. _vital]);
        return Ledger.From(await answer);
    }
}
