using System.Data.Common;
using System.Text;
using Npgsql;

namespace Fusion.Pipeline;

/// <summary>
/// A cluster's state. Every running node holds a shared advisory lock and has its address in the table, so a starting
/// node finds the cluster and never founds a second one on the same state. The locks go with their sessions, whatever
/// becomes of the node.
/// </summary>
internal sealed class PostgresStore : StateStore
{
    /// <summary>The first half of each advisory lock's key: "FUSN".</summary>
    public const int Locks = 0x4655534e;

    private const int Starting = 1;
    private const int Running = 2;

    /// <summary>How long running nodes are given to come back to a server that has just started, in seconds.</summary>
    private const int Grace = 10;

    private static readonly string RunningNodes = $"""
        select 'node:' || pid from pg_locks where locktype = 'advisory' and classid = {Locks} and objid = {Running}
        and database = (select oid from pg_database where datname = current_database())
        """;

    /// <summary>
    /// True just after the server has started, while it lists nodes and none of them holds its lock again.
    /// </summary>
    private static readonly string NodesMayComeBack = $"""
        select now() - pg_postmaster_start_time() < interval '{Grace} s'
        and exists (select from fusion_meta where key like 'node:%')
        and not exists ({RunningNodes})
        """;

    /// <summary>The journal and the snapshot store use about ten statements between them.</summary>
    private const int PreparedStatements = 20;

    /// <summary>The columns that hold the actors' rows.</summary>
    private static readonly (string Table, string Column)[] Payloads =
    [
        ("journal", "message"),
        ("snapshot", "snapshot"),
    ];

    private readonly string _pooled;
    private readonly string _session;
    private NpgsqlConnection _connection;
    private bool _registered;
    private bool _storageIsSet;

    public PostgresStore(string connection)
    {
        NpgsqlConnectionStringBuilder settings;
        try
        {
            settings = new(connection);
            ArgumentException.ThrowIfNullOrEmpty(settings.Host);
        }
        catch (ArgumentException)
        {
            throw new InputException(
                "--postgres",
                "this is not a connection string such as \"Host=127.0.0.1;Username=fusion;Database=fusion\""
            );
        }

        // Npgsql's default of 100 lets a few nodes use up a server's connections.
        settings.MaxPoolSize = settings.MaxPoolSize == 100 ? 10 : settings.MaxPoolSize;
        Name = $"PostgreSQL at {settings.Host}:{settings.Port}/{settings.Database}";

        // The journal keeps nothing in its sessions, so they need no reset, and its statements can stay prepared.
        var journal = new NpgsqlConnectionStringBuilder(settings.ToString()) { NoResetOnClose = true };
        journal.MaxAutoPrepare = Math.Max(journal.MaxAutoPrepare, PreparedStatements);
        _pooled = journal.ToString();

        settings.Pooling = false;
        settings.Timeout = 5;
        settings.CommandTimeout = 5;
        _session = settings.ToString();
        _connection = new(_session);
    }

    public override string Name { get; }

    public override string Configuration =>
        Plugins("PostgreSQL.15", _pooled)
        + $"""
            akka.cluster.split-brain-resolver.active-strategy = lease-majority
            fusion.lease.lease-class = {Hosting.ClassName<PostgresLease>()}
            fusion.lease.connection-string = {Hosting.Quote(_session)}

            """;

    protected override DbConnection Connection => _connection;

    /// <summary>
    /// Opens a session that is to hold a lock. The server frees the locks of a machine that has vanished only once its
    /// keep-alives go unanswered. They are set after connecting, since PgBouncer refuses start-up options.
    /// </summary>
    public static async Task OpenSessionAsync(NpgsqlConnection session, CancellationToken cancel)
    {
        await session.OpenAsync(cancel);
        await using var keepAlive = new NpgsqlCommand(
            "set tcp_keepalives_idle = 10; set tcp_keepalives_interval = 5; set tcp_keepalives_count = 3",
            session
        );
        await keepAlive.ExecuteNonQueryAsync(cancel);
    }

    public override async Task<IReadOnlyList<Endpoint>> OpenAsync(CancellationToken cancel)
    {
        try
        {
            await ReconnectAsync(cancel);
            while (await RunAsync($"select pg_try_advisory_lock({Locks}, {Starting})", cancel) is false)
            {
                await Task.Delay(200, cancel);
            }

            await CreateTableAsync(cancel);
            while (await RunAsync(NodesMayComeBack, cancel) is true)
            {
                await Task.Delay(500, cancel);
            }

            await RunAsync($"delete from fusion_meta where key like 'node:%' and key not in ({RunningNodes})", cancel);
            object? nodes = await RunAsync(
                "select array_agg(convert_from(value, 'UTF8')) from fusion_meta where key like 'node:%'",
                cancel
            );
            return [.. (nodes as string[] ?? []).Select(node => Endpoint.Parse(node, Name))];
        }
        catch (PostgresException error) when (!error.IsTransient)
        {
            throw new InputException(Name, error.MessageText);
        }
    }

    public override async Task RegisterAsync(Endpoint node, CancellationToken cancel)
    {
        if (_connection.State != System.Data.ConnectionState.Open)
        {
            // The journal's idle connections died with this one.
            using var pooled = new NpgsqlConnection(_pooled);
            NpgsqlConnection.ClearPool(pooled);
            await ReconnectAsync(cancel);
        }

        if (!_registered)
        {
            await RunAsync($"select pg_advisory_lock_shared({Locks}, {Running})", cancel);
            // Behind PgBouncer the connection's own process id is a made-up one.
            object? key = await RunAsync("select 'node:' || pg_backend_pid()", cancel);
            await WriteAsync((string)key!, Encoding.UTF8.GetBytes(node.ToString()), cancel);
            await RunAsync($"select pg_advisory_unlock({Locks}, {Starting})", cancel);
            _registered = true;
        }

        await RunAsync("select 1", cancel);
        _storageIsSet = _storageIsSet || await StopCompressingAsync(cancel);
    }

    public override async Task<bool> HasTableAsync(string name, CancellationToken cancel) =>
        await RunAsync("select to_regclass(@p0) is not null", cancel, name) is true;

    public override ValueTask DisposeAsync() => _connection.DisposeAsync();

    /// <summary>
    /// The rows are mostly doubles, which hardly shrink, and trying takes half of the server's time. The actors make
    /// their tables when they first need them, so this may have to be tried again.
    /// </summary>
    /// <returns>Whether nothing more can be done.</returns>
    private async Task<bool> StopCompressingAsync(CancellationToken cancel)
    {
        const string Storage =
            "select attstorage::text from pg_attribute where attrelid = to_regclass(@p0) and attname = @p1";
        foreach (var (table, column) in Payloads)
        {
            object? storage = await RunAsync(Storage, cancel, table, column);
            if (storage is null)
            {
                return false;
            }

            try
            {
                if (storage is not "e")
                {
                    string alter = $"alter table {table} alter column {column} set storage external";
                    await RunAsync($"set local lock_timeout = '1s'; {alter}", cancel);
                }
            }
            catch (PostgresException refusal)
            {
                // Another role may own the tables, and then they stay as they are.
                return refusal.SqlState != PostgresErrorCodes.LockNotAvailable;
            }
        }

        return true;
    }

    private async Task ReconnectAsync(CancellationToken cancel)
    {
        await _connection.DisposeAsync();
        _connection = new(_session);
        _registered = false;
        await OpenSessionAsync(_connection, cancel);
    }
}
