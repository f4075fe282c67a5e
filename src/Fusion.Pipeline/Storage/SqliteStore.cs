using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace Fusion.Pipeline;

/// <summary>One node's state, in a folder that it has to itself.</summary>
internal sealed class SqliteStore : StateStore
{
    private readonly FileStream _lock;
    private readonly SqliteConnection _connection;

    public SqliteStore(string folder)
    {
        try
        {
            Name = Path.Combine(Directory.CreateDirectory(folder).FullName, "state.db");
            _lock = new(Path.Combine(folder, "lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                folder,
                error is IOException && File.Exists(Path.Combine(folder, "lock"))
                    ? "another fusion serve is using this state"
                    : $"cannot keep state there: {error.Message}"
            );
        }

        _connection = new(new SqliteConnectionStringBuilder { DataSource = Name }.ToString());
    }

    public override string Name { get; }

    public string Folder => Path.GetDirectoryName(Name)!;

    /// <summary>
    /// SQLite has one writer at a time, and its driver waits for its turn by sleeping 150 ms, so all the work is kept
    /// to one thread. The driver also takes the writer's lock to read, at every isolation level but this one; which
    /// shows nothing uncommitted, since the connections share no cache.
    /// </summary>
    public override string Configuration =>
        Plugins("SQLite.MS", _connection.ConnectionString)
        + """
            fusion.sqlite-dispatcher {
              type = ForkJoinDispatcher
              dedicated-thread-pool { thread-count = 1, threadtype = background }
            }
            akka.persistence.journal.sql {
              parallelism = 1
              read-isolation-level = read-uncommitted
              plugin-dispatcher = fusion.sqlite-dispatcher
              materializer-dispatcher = fusion.sqlite-dispatcher
            }
            akka.persistence.snapshot-store.sql {
              read-isolation-level = read-uncommitted
              plugin-dispatcher = fusion.sqlite-dispatcher
            }

            """;

    protected override DbConnection Connection => _connection;

    public override async Task<IReadOnlyList<Endpoint>> OpenAsync(CancellationToken cancel)
    {
        try
        {
            await _connection.OpenAsync(cancel);
            await RunAsync("pragma journal_mode = wal", cancel);
            await CreateTableAsync(cancel);
            return [];
        }
        catch (SqliteException error)
        {
            throw new InputException(Name, error.Message);
        }
    }

    public override Task RegisterAsync(Endpoint node, CancellationToken cancel) =>
        RunAsync("select count(*) from fusion_meta", cancel);

    public override async Task<bool> HasTableAsync(string name, CancellationToken cancel) =>
        await RunAsync("select name from sqlite_master where name = @p0", cancel, name) is string;

    public override async ValueTask DisposeAsync()
    {
        await _connection.CloseAsync();
        SqliteConnection.ClearPool(_connection);
        await _connection.DisposeAsync();
        await _lock.DisposeAsync();
    }
}
