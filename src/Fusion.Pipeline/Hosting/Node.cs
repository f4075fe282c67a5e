using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Akka.Configuration;
using Akka.Hosting;
using Fusion.Density;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Fusion.Pipeline;

/// <summary>The actors of one process, and the questions that can be put to them.</summary>
internal sealed class Node : IAsyncDisposable
{
    private readonly IHost _host;
    private readonly CancellationTokenSource _stopping;

    private Node(NodeContext context, IHost host, CancellationTokenSource stopping)
    {
        Context = context;
        System = host.Services.GetRequiredService<ActorSystem>();
        _host = host;
        Forecasts = new(cached: context.IsDurable);
        _stopping = stopping;
    }

    public NodeContext Context { get; }

    public ActorSystem System { get; }

    public Forecasts Forecasts { get; }

    /// <summary>With every update to Earth orientation and space weather that this node has heard of.</summary>
    public NodeSettings Settings => Context.Environment.Known;

    /// <summary>Where other nodes reach this one.</summary>
    public Endpoint Address => Context.Address;

    /// <summary>
    /// Starts the actors of <see cref="ActorList"/>. A service's begin to work once it has joined a cluster.
    /// </summary>
    /// <param name="service">Null for a finite job.</param>
    public static async Task<Node> StartAsync(
        NodeSettings settings,
        ILog log,
        Hosting hosting,
        ServiceSettings? service = null
    )
    {
        var stopping = new CancellationTokenSource();
        var context = new NodeContext(settings, log, hosting, stopping.Token);
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(
            new() { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.Services.AddSingleton<IHostLifetime, CallerOwnedLifetime>();
        builder.Services.AddAkka("fusion", akka =>
        {
            if (hosting.IsDurable)
            {
                akka.WithActorRefProvider(ProviderSelection.Cluster.Instance)
                    .AddHocon(ServiceConfiguration(hosting.Configuration), HoconAddMode.Replace);
            }
            else
            {
                akka.AddHocon(Hosting.Resource("fusion.conf"), HoconAddMode.Replace);
            }

            if (hosting.Setup is { } setup)
            {
                akka.AddSetup(setup);
            }

            akka.WithActors((_, registry) => context.Registry = registry);
            akka.AddPipeline(context);
            if (service is not null)
            {
                akka.AddService(context, service);
            }
        });

        IHost host = builder.Build();
        await host.StartAsync();
        var node = new Node(context, host, stopping);
        context.Address = hosting.IsDurable ? AddressIn(node.System) : context.Address;
        return node;
    }

    /// <summary><c>fusion.conf</c>, with what a node needs to store its messages and send them to others.</summary>
    /// <param name="overrides">HOCON.</param>
    public static Config ServiceConfiguration(string overrides = "")
    {
        string own = $"""
            {Hosting.Resource("fusion.conf")}
            akka.actor.serializers.fusion = {Hosting.ClassName<WireSerializer>()}
            akka.actor.serializers.fusion-rows = {Hosting.ClassName<RowSerializer>()}
            akka.actor.serialization-bindings.{Hosting.ClassName<SealedRow>()} = fusion-rows
            {WireSerializer.Bindings}
            """;
        Config config = ConfigurationFactory
            .ParseString(own)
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
    /// One object's track as it is now, with its states at some times, or at its last observation. An unknown object
    /// has an empty track.
    /// </summary>
    /// <exception cref="InvalidDataException">Its stored track is damaged.</exception>
    public async Task<ObjectResult> QueryAsync(string name, IReadOnlyList<Epoch> times, CancellationToken cancel)
    {
        TrackerAnswer tracked = await Context.Catalogue.TrackAsync(name, cancel);
        if (tracked.Damage.Length > 0)
        {
            throw new InvalidDataException($"{name}: {CatalogueEntries.DamageEvent(tracked.Damage, default).Detail}");
        }

        Conditions conditions = await Context.Environment.NewestAsync(cancel);
        return new(
            tracked.Track,
            await Forecasts.OfAsync(tracked, times, conditions, Context.Workers.Forecasts, cancel),
            tracked.Duplicates
        );
    }

    /// <summary>All that an object's gating actor keeps. An object with no photometry has no verdicts.</summary>
    public Task<V1.Modes> ModesAsync(string name, CancellationToken cancel) =>
        Context.AskAsync<V1.Modes>(EntityIds.Gate, name, new V1.GateQuery { Object = name, Whole = true }, cancel);

    /// <summary>The analyses within the history of the newest. Empty if density estimation is off.</summary>
    public async Task<DensityHistory> DensityHistoryAsync(CancellationToken cancel) =>
        (await Context.Environment.NewestAsync(cancel)).Analyses;

    /// <summary>
    /// The results of the step that <see cref="ActorList"/> registers under a key, from whichever node runs it.
    /// </summary>
    public Task<TAnswer> AskStepAsync<TStep, TAnswer>(CancellationToken cancel) =>
        Context.AskAsync<TStep, TAnswer>(new V1.StageQuery(), cancel);

    /// <summary>The last closed cycle, its stations, and how far the readers have come.</summary>
    public Task<V1.Standing> StandingAsync(CancellationToken cancel) =>
        Context.AskAsync<CoordinatorActor, V1.Standing>(new V1.StandingQuery(), cancel);

    /// <summary>
    /// The same, once every step has finished a cycle. A long backlog is no failure, so it waits for as long as its
    /// caller does.
    /// </summary>
    public async Task<V1.Standing> FinishedAsync(long cycle, CancellationToken cancel)
    {
        while (true)
        {
            try
            {
                return await Context.AskAsync<CoordinatorActor, V1.Standing>(
                    new V1.StandingQuery { AfterCycle = cycle },
                    cancel
                );
            }
            catch (TimeoutException) when (Context.Monitor.Troubles.Count == 0)
            {
                // Nothing is wrong, so the cycle is still to come.
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        // A service first hands its actors over, and they finish what they have in hand. A finite job has nothing to
        // save.
        await (Context.IsDurable ? Task.CompletedTask : _stopping.CancelAsync());
        await System.Terminate();
        await _stopping.CancelAsync();
        Forecasts.Dispose();
        _host.Dispose();
    }

    private static Endpoint AddressIn(ActorSystem system)
    {
        Address self = Cluster.Get(system).SelfAddress;
        return new(self.Host!.Trim('[', ']'), self.Port!.Value);
    }
}
