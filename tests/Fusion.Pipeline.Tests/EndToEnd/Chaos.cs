using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Persistence;
using Akka.Persistence.Journal;
using Akka.Persistence.Snapshot;

namespace Fusion.Pipeline.Tests;

/// <summary>Seeded faults for one service. Its stores find it through the service's configuration.</summary>
internal sealed class Chaos : Messenger
{
    private static readonly ConcurrentDictionary<string, Chaos> ById = [];

    private readonly Random _random;
    private readonly string _id = Guid.NewGuid().ToString("N");

    public Chaos(int seed)
        : base(firstWait: TimeSpan.FromSeconds(0.2))
    {
        _random = new(seed);
        ById[_id] = this;
    }

    public bool IsOn { get; set; }

    /// <summary>How many of each kind have struck.</summary>
    public ConcurrentDictionary<string, int> Counts { get; } = [];

    public Hosting Hosting =>
        Hosting.Durable with
        {
            Messenger = this,
            RestartDelay = TimeSpan.FromSeconds(0.02),
            MostTrackers = 12,
            Configuration = $$"""
                fusion.chaos = "{{_id}}"
                akka.persistence.journal.plugin = fusion.chaos-journal
                akka.persistence.snapshot-store.plugin = fusion.chaos-snapshots
                fusion.chaos-journal.class = {{Hosting.ClassName<FailingJournal>()}}
                fusion.chaos-journal.circuit-breaker.max-failures = 1000
                fusion.chaos-snapshots.class = {{Hosting.ClassName<FailingSnapshots>()}}
                fusion.chaos-snapshots.circuit-breaker.max-failures = 1000
                """,
        };

    private ActorSystem? System { get; set; }

    protected override async Task<object> AskOnceAsync(IActorRef actor, object question, CancellationToken cancel)
    {
        // A repeated upload would be new input, and not a fault of the pipeline.
        object message = (question as Akka.Cluster.Sharding.ShardingEnvelope)?.Message ?? question;
        bool isCommand =
            message
            is V1.ShardBatch
                or V1.TrackerBatch
                or V1.StageInput
                or V1.GateBatch
                or V1.CloudBatch
                or V1.PartitionReport
                or V1.CycleEntry
                or V1.CorrectionTurn
                or V1.EnvironmentEntry;
        if (isCommand && Strikes("redelivered", 0.06))
        {
            actor.Tell(question, ActorRefs.NoSender);
        }

        Task<object> reply = base.AskOnceAsync(actor, question, cancel);
        if (isCommand && Strikes("stopped", 0.04))
        {
            StopOne();
        }

        if (message is not V1.ClockAppend && Strikes("reply lost", isCommand ? 0.03 : 0.002))
        {
            await Task.Delay(Timeout.Infinite, cancel);
        }

        return await reply;
    }

    private static Chaos Of(ActorSystem system)
    {
        Chaos chaos = ById[system.Settings.Config.GetString("fusion.chaos")];
        chaos.System = system;
        return chaos;
    }

    private int Next(int count)
    {
        lock (_random)
        {
            return _random.Next(count);
        }
    }

    private bool Strikes(string kind, double chance) =>
        IsOn && Next(1_000_000) < chance * 1_000_000 && Counts.AddOrUpdate(kind, 1, (_, count) => count + 1) > 0;

    private void StopOne()
    {
        string[] stored =
        [
            "cycles",
            "environment",
            "corrections",
            "routing",
            "repeats",
            "clouds",
            "association",
            "density",
            "experts",
            "population",
            "findings",
        ];
        string[] paths =
        [
            "/user/coordinator/*/coordinator",
            $"/user/{Pick(stored)}/*/*",
            $"/system/sharding/objects/{Next(EntityIds.Shards)}/*",
            "/system/sharding/objects/*/*-cloud-*",
            "/system/sharding/objects/*/*-gate-*",
            "/system/sharding/readers/*/*",
        ];
        System?.ActorSelection(Pick(paths)).Tell(PoisonPill.Instance);

        string Pick(string[] choices) => choices[Next(choices.Length)];
    }

    /// <summary>A write may fail before it is made, or after.</summary>
    private async Task<T> WriteAsync<T>(Func<Task<T>> write)
    {
        T result = Strikes("write failed", 0.015) ? throw new IOException("a failed write") : await write();
        return Strikes("write failed", 0.015) ? throw new IOException("a write whose answer was lost") : result;
    }

    internal sealed class FailingJournal : MemoryJournal
    {
        private readonly Chaos _chaos = Of(Context.System);

        protected override Task<IImmutableList<Exception>> WriteMessagesAsync(
            IEnumerable<AtomicWrite> messages,
            CancellationToken cancellationToken
        ) => _chaos.WriteAsync(() => base.WriteMessagesAsync(messages, cancellationToken));
    }

    internal sealed class FailingSnapshots : MemorySnapshotStore
    {
        private readonly Chaos _chaos = Of(Context.System);

        protected override Task SaveAsync(
            SnapshotMetadata metadata,
            object snapshot,
            CancellationToken cancellationToken
        ) =>
            _chaos.WriteAsync(async () =>
            {
                await base.SaveAsync(metadata, snapshot, cancellationToken);
                return true;
            });
    }
}
