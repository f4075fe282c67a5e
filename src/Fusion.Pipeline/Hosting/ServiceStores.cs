using Microsoft.Extensions.Logging;

namespace Fusion.Pipeline;

/// <summary>
/// A service's log and database, opened, checked against one another, and brought up to this version's format.
/// </summary>
/// <param name="Running">The nodes that were running on the state when it was opened.</param>
internal sealed record ServiceStores(ILog Log, StateStore State, V1.Model Model, IReadOnlyList<Endpoint> Running)
    : IAsyncDisposable
{
    private const string LogIsGone = "restore the log from a backup, or begin a new state";

    /// <summary>The days of Earth orientation and space weather that this start's options changed.</summary>
    public V1.EnvironmentUpdate NewTables { get; init; } = new();

    /// <summary>While the broker or the database is away, it waits.</summary>
    public static async Task<ServiceStores> OpenAsync(
        ServiceSettings settings,
        NodeMonitor monitor,
        CancellationToken cancel
    )
    {
        StateStore state = settings.Postgres is null
            ? new SqliteStore(settings.State)
            : new PostgresStore(settings.Postgres);
        ILog? log = null;
        try
        {
            if (settings.Kafka is { } kafka)
            {
                KafkaSettings told = kafka with
                {
                    History = settings.Model(null) is { HasHistoryS: true } given
                        ? TimeSpan.FromSeconds(given.HistoryS)
                        : kafka.History,
                    Say = (level, text) => monitor.Say(level, "kafka", text),
                };
                log = await monitor.WaitForAsync(
                    "broker",
                    () => Blocking.RunAsync(() => new KafkaLog(told, KafkaUse.Service)).WaitAsync(cancel),
                    cancel
                );
            }

            IReadOnlyList<Endpoint> running = await monitor.WaitForAsync(
                "database",
                () => ConnectAsync(state, settings, cancel),
                cancel
            );
            int version = await state.CheckAsync(log is null ? "the local log" : $"the Kafka topic {log.Name}", cancel);
            V1.Model? stored = await state.ReadModelAsync(cancel);
            string folder = Path.Combine(settings.State, "log");
            if (log is null && stored is not null && !LocalLog.Exists(folder))
            {
                throw new InputException(folder, $"the log that {state.Name} was made from is gone; {LogIsGone}");
            }

            V1.Model model = settings.Model(stored?.Clone());
            model.HistoryS = model.HasHistoryS ? model.HistoryS : ServiceSettings.HistoryDays * Constants.Day;
            log ??= OpenLocalLog(folder, model, monitor);
            if (version < StateStore.Version)
            {
                await Version1Migration.RunAsync(state, stored ?? model, running, monitor, cancel);
            }

            await AgreeOnModelAsync(state, stored, model, alone: running.Count == 0, monitor, cancel);
            return new(log, state, model, running)
            {
                NewTables = stored is null ? new() : model.Tables().Except(stored.Tables()),
            };
        }
        catch
        {
            await state.DisposeAsync();
            log?.Dispose();
            throw;
        }
    }

    /// <summary>
    /// A local log that ends before the state's place in it would acknowledge records that are never read.
    /// </summary>
    public void CheckLogReaches(V1.Standing standing)
    {
        long wanted = standing.Offsets.GetValueOrDefault(0);
        if (
            Log is LocalLog local
            && local.Extent(0) is var (start, end)
            && standing.Mark.Sequence > 0
            && (wanted < start || wanted > end)
        )
        {
            throw new InputException(
                local.Folder,
                $"the log holds the offsets {start} to {end}, but the state goes on from {wanted}; {LogIsGone}"
            );
        }
    }

    public async ValueTask DisposeAsync()
    {
        await State.DisposeAsync();
        Log.Dispose();
    }

    private static async Task<IReadOnlyList<Endpoint>> ConnectAsync(
        StateStore state,
        ServiceSettings settings,
        CancellationToken cancel
    )
    {
        IReadOnlyList<Endpoint> running = await state.OpenAsync(cancel);
        if (running.Count == 0 && settings.Join is not null)
        {
            await state.DisposeAsync();
            throw new IOException($"no node is running on {state.Name} yet, so there is no cluster to join");
        }

        return running;
    }

    private static LocalLog OpenLocalLog(string folder, V1.Model model, NodeMonitor monitor)
    {
        var log = new LocalLog(folder) { Retention = TimeSpan.FromSeconds(model.HistoryS) };
        if (log.CutOff > 0)
        {
            monitor.Say(LogLevel.Warning, "log", $"{log.CutOff} bytes of an unfinished write were cut off its end");
        }

        return log;
    }

    private static async Task AgreeOnModelAsync(
        StateStore state,
        V1.Model? stored,
        V1.Model model,
        bool alone,
        NodeMonitor monitor,
        CancellationToken cancel
    )
    {
        if (model.Equals(stored))
        {
            return;
        }

        if (!alone)
        {
            throw new InputException(
                state.Name,
                "the running nodes have another model; leave the model's options out to take theirs, "
                    + "or stop them all to change it"
            );
        }

        await state.WriteModelAsync(model, cancel);
        if (stored is null)
        {
            monitor.Say(LogLevel.Information, "model", "stored with the new state");
        }
        else
        {
            monitor.Say(
                LogLevel.Warning,
                "model",
                "it differs from the last run's, so a replay of the log so far will not give the same bytes"
            );
        }
    }
}
