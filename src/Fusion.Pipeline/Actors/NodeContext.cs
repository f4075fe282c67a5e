using Akka.Actor;
using Akka.Hosting;

namespace Fusion.Pipeline;

/// <summary>
/// What the actors and the queries of one node are given: its settings, its shared parts, and the way to each actor.
/// </summary>
internal sealed class NodeContext
{
    private readonly Messenger _messenger;

    public NodeContext(NodeSettings settings, ILog log, Hosting hosting, CancellationToken stopping)
    {
        Settings = settings;
        Log = log;
        Hosting = hosting;
        Stopping = stopping;
        _messenger = hosting.Messenger;
        Workers = new(hosting.IsDurable);
        Trackers = new(hosting.IsDurable ? hosting.MostTrackers : int.MaxValue);
        Publisher = new(log as KafkaLog, Monitor);
        Environment = new(settings, (query, cancel) => AskAsync<EnvironmentEntity, V1.EnvironmentPage>(query, cancel));
        Catalogue = new(this);
        TrackerEntity = new(this);
    }

    /// <summary>
    /// As the node was started. <see cref="Environment"/> has them with what the log has added since.
    /// </summary>
    public NodeSettings Settings { get; }

    public ILog Log { get; }

    public Hosting Hosting { get; }

    public CancellationToken Stopping { get; }

    public bool IsDurable => Hosting.IsDurable;

    public NodeMonitor Monitor => Hosting.Monitor;

    public Workers Workers { get; }

    public Residency Trackers { get; }

    public Publisher Publisher { get; }

    public EnvironmentCopy Environment { get; }

    public CatalogueClient Catalogue { get; }

    /// <summary>It holds nothing of any one object, so all the node's trackers share it.</summary>
    public TrackerEntity TrackerEntity { get; }

    /// <summary>Set before the first actor is made.</summary>
    public IReadOnlyActorRegistry Registry { get; set; } = new ActorRegistry();

    /// <summary>Where other nodes reach this one. A finite job has none.</summary>
    public Endpoint Address { get; set; } = new("", 0);

    /// <summary>Asks the singleton that <see cref="ActorList"/> registers under a key.</summary>
    public Task<TReply> AskAsync<TActor, TReply>(object question, CancellationToken cancel) =>
        _messenger.AskAsync<TReply>(Registry.Get<TActor>(), question, cancel);

    /// <summary>Asks the tracker, gate or cloud of a name.</summary>
    public Task<TReply> AskAsync<TReply>(string kind, string name, object question, CancellationToken cancel) =>
        AskAsync<ObjectRegion, TReply>(EntityIds.To(kind, name, question), cancel);

    public Task<TReply> AskShardAsync<TReply>(int shard, object question, CancellationToken cancel) =>
        AskAsync<ObjectRegion, TReply>(EntityIds.ToCatalogue(shard, question), cancel);

    /// <summary>It may be lost.</summary>
    public void Tell<TActor>(object message) => Registry.Get<TActor>().Tell(message, ActorRefs.NoSender);
}
