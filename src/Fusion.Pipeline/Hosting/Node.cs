using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Akka.Configuration;
using Akka.Streams;

namespace Fusion.Pipeline;

/// <summary>The actors of one process, working through a log.</summary>
public sealed class Node : IAsyncDisposable
{
    internal const string WorkDispatcher = "fusion.work-dispatcher";

    private readonly ActorSystem _system;
    private readonly CancellationTokenSource _stopping = new();
    private readonly Task[] _readers;

    /// <summary>Starts a cluster of one, with its state in memory.</summary>
    /// <param name="starts">For each partition, the offset to begin at.</param>
    public Node(NodeSettings settings, ILog log, IReadOnlyList<long> starts)
    {
        (Settings, _system) = (settings, ActorSystem.Create("fusion", Configuration()));
        Cluster cluster = Cluster.Get(_system);
        cluster.Join(cluster.SelfAddress);
        IActorRef trackers = ClusterSharding.Get(_system).Start("tracker", id => Props.Create(() => new TrackerActor(id, settings)).WithDispatcher(WorkDispatcher),
            ClusterShardingSettings.Create(_system), TrackerActor.Extractor, ShardAllocationStrategy.LeastShardAllocationStrategy(TrackerActor.Shards, 0.5), HandOff.Instance);
        int partitions = log.Partitions;
        _system.ActorOf(ClusterSingletonManager.Props(Props.Create(() => new CoordinatorActor(settings, partitions, trackers)), HandOff.Instance, ClusterSingletonManagerSettings.Create(_system)), "coordinator");
        Entities = new(trackers, _system.ActorOf(ClusterSingletonProxy.Props("/user/coordinator", ClusterSingletonProxySettings.Create(_system)), "to-coordinator"));
        IMaterializer materializer = _system.Materializer();
        _readers = [.. starts.Select((start, partition) => Task.Run(() => new PartitionIngest(log, partition, Entities, materializer).RunAsync(start, _stopping.Token)))];
    }

    public NodeSettings Settings { get; }

    internal Entities Entities { get; }

    /// <summary>A step's answer, in its protobuf form, from whichever node runs it. Null if the method is turned off.</summary>
    public async Task<T?> AskStageAsync<T>(V1.StageQuery query, CancellationToken cancel)
        where T : class, Google.Protobuf.IMessage => await Entities.AskCoordinator<object>(query, cancel) switch
        {
            V1.StageQuery => null,
            IWireForm local => (T)local.ToWire(),
            var answer => (T)answer,
        };

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await Task.WhenAll(_readers).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _system.Terminate();
        _stopping.Dispose();
    }

    internal static Config Configuration()
    {
        using var defaults = new StreamReader(typeof(Node).Assembly.GetManifestResourceStream("fusion.conf")!);

        // Nothing outlives a finite job, so there is nothing to hand over when it ends.
        return ConfigurationFactory.ParseString($"""
            {defaults.ReadToEnd()}
            {WireSerializer.Bindings}
            {WorkDispatcher}.dedicated-thread-pool.thread-count = {Environment.ProcessorCount}
            akka.coordinated-shutdown.run-by-actor-system-terminate = off
            """).WithFallback(ClusterSharding.DefaultConfig()).WithFallback(ClusterSingleton.DefaultConfig());
    }

    /// <summary>The ledger, once the cycle is closed. If a reader fails first, so does this.</summary>
    internal async Task<Ledger> LedgerAfterAsync(long cycle, CancellationToken cancel)
    {
        Task<object> answer = Entities.AskCoordinator<object>(new V1.LedgerQuery { AfterCycle = cycle }, cancel);
        await await Task.WhenAny([answer, .. _readers]);
        return Ledger.From(await answer);
    }
}
