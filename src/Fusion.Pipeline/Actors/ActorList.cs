using Akka.Actor;
using Akka.Cluster.Hosting;
using Akka.Cluster.Sharding;
using Akka.Hosting;
using Akka.Pattern;

namespace Fusion.Pipeline;

/// <summary>Every actor of a node, in one list.</summary>
internal static class ActorList
{
    /// <summary>
    /// A singleton that has stopped starts again after <see cref="Hosting.RestartDelay"/>, and at most this many times
    /// that.
    /// </summary>
    private const int LongestRestart = 6;

    private const double RestartJitter = 0.2;

    public static void AddPipeline(this AkkaConfigurationBuilder akka, NodeContext node)
    {
        // Spread over the nodes.
        akka.AddObjects(node);

        // One of each to a cluster. CycleSteps has the order in which they act.
        akka.AddStored<CycleBook, V1.CycleBook>(CycleBook.Name, new(), node);
        akka.AddStored<EnvironmentEntity, EnvironmentHistory>(EnvironmentEntity.Name, new(node.Settings), node);
        akka.AddStored<CorrectionBook, V1.CorrectionBook>(CorrectionBook.Name, new(node), node);
        akka.AddStored<CalibrationEntity, V1.CalibrationBook>(CalibrationEntity.Name, new(node), node);
        akka.AddStep<RoutingStep, V1.RoutingState>(new(), node);
        akka.AddStep<RepeatStep, UntaggedMemory>(new(), node);
        akka.AddStep<BreakupStep, Clouds.WatchState>(new(), node);
        akka.AddStep<AssociationStep, AssociationState>(new(), node);
        akka.AddStep<DensityStep, Density.DensityState>(new(), node);
        akka.AddStep<ExpertsStep, V1.Hypotheses>(new(), node);
        akka.AddStep<PopulationStep, PopulationState>(new(), node);
        akka.AddStep<ScreeningStep, ScreeningState>(new(), node);
        akka.AddStep<ReentryStep, V1.ReentryWatch>(new(), node);
        akka.AddStep<FindingsStep, Findings>(new(), node);

        // It asks the others as soon as it starts.
        akka.AddSingleton<CoordinatorActor>("coordinator", Props.Create<CoordinatorActor>(node), node);
    }

    /// <summary>What only a live service has. A finite job writes its own marks, and runs its own readers.</summary>
    public static void AddService(this AkkaConfigurationBuilder akka, NodeContext node, ServiceSettings service)
    {
        akka.WithActors((system, _) => system.ActorOf(Props.Create(() => new AkkaLogBridge(node.Monitor)), "log"));
        akka.AddSingleton<ClockActor>("clock", Props.Create(() => new ClockActor(node, service)), node);
        akka.WithShardRegion<ReaderActor>(
            "readers",
            id => Props.Create(() => new ReaderActor(node, ReaderKeeper.PartitionOf(id), service.Ahead)),
            ReaderKeeper.Extractor,
            Sharding()
        );
        akka.WithActors(
            (system, registry) =>
                system.ActorOf(Props.Create(() => new ReaderKeeper(node.Log, registry.Get<ReaderActor>())), "keeper")
        );
    }

    private static void AddObjects(this AkkaConfigurationBuilder akka, NodeContext node)
    {
        Func<string, Props> entity = id => Sharded(id, node);
        if (node.IsDurable)
        {
            akka.WithShardRegion<ObjectRegion>("objects", entity, EntityIds.Extractor, Sharding());
        }
        else
        {
            akka.AddLocal<ObjectRegion>("objects", Props.Create<LocalRegion>(entity));
        }
    }

    private static void AddLocal<TKey>(this AkkaConfigurationBuilder akka, string name, Props props) =>
        akka.WithActors((system, registry) => registry.Register<TKey>(system.ActorOf(props, name)));

    private static Props Sharded(string entityId, NodeContext node)
    {
        string id = EntityIds.PersistenceId(entityId);
        return id[..(id.IndexOf('-') + 1)] switch
        {
            EntityIds.Tracker => EntityActor<TrackerState>.Props(id, node.TrackerEntity, node, node.Trackers),
            EntityIds.Catalogue => EntityActor<ShardState>.Props(id, new CatalogueShard(node), node),
            EntityIds.Gate => EntityActor<GateState>.Props(id, new GateEntity(node), node),
            _ => EntityActor<CloudEntityState>.Props(id, new CloudEntity(node), node),
        };
    }

    private static ShardOptions Sharding() =>
        new() { StateStoreMode = StateStoreMode.DData, HandOffStopMessage = HandOff.Instance };

    private static void AddStep<TStep, TState>(this AkkaConfigurationBuilder akka, TStep step, NodeContext node)
        where TStep : IStep<TState>
        where TState : class =>
        akka.AddSingleton<TStep>(
            step.Name,
            EntityActor<StepState<TState>>.Props(step.Name, new StepEntity<TState>(step, node), node),
            node
        );

    private static void AddStored<TEntity, TState>(
        this AkkaConfigurationBuilder akka,
        string name,
        TEntity entity,
        NodeContext node
    )
        where TEntity : IEntity<TState>
        where TState : class => akka.AddSingleton<TEntity>(name, EntityActor<TState>.Props(name, entity, node), node);

    /// <summary>A service starts it again whenever it stops, as it does when a write fails.</summary>
    private static void AddSingleton<TKey>(
        this AkkaConfigurationBuilder akka,
        string name,
        Props props,
        NodeContext node
    )
    {
        if (!node.IsDurable)
        {
            akka.AddLocal<TKey>(name, props);
            return;
        }

        TimeSpan delay = node.Hosting.RestartDelay;
        BackoffOptions restarting = Backoff
            .OnStop(props, name, delay, LongestRestart * delay, RestartJitter, maxNrOfRetries: -1)
            .WithFinalStopMessage(message => message is HandOff);
        akka.WithSingleton<TKey>(
            name,
            BackoffSupervisor.Props(restarting),
            new() { TerminationMessage = HandOff.Instance }
        );
    }
}

/// <summary>The registry's key for the sharded actors: trackers, gates, catalogue shards and clouds.</summary>
internal abstract class ObjectRegion;
