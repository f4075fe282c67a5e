using System.Data.Common;
using System.Globalization;
using System.Text;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// A service's database. Akka.Persistence keeps the actors' journal and snapshots there; this class keeps the table
/// <c>fusion_meta</c> beside them.
/// </summary>
internal abstract class StateStore : IAsyncDisposable
{
    public const int Version = 2;

    private bool _upgrading;

    /// <summary>What messages call it. It never holds a password.</summary>
    public abstract string Name { get; }

    /// <summary>The HOCON that sends the actors' state here.</summary>
    public abstract string Configuration { get; }

    protected abstract DbConnection Connection { get; }

    /// <summary>Connects, and shuts out other starting nodes until <see cref="RegisterAsync"/>.</summary>
    /// <returns>The addresses of the nodes that are running on this state.</returns>
    public abstract Task<IReadOnlyList<Endpoint>> OpenAsync(CancellationToken cancel);

    /// <summary>
    /// Says that this node is running on the state. It is repeated for as long as that is so, and fails while the
    /// database is away.
    /// </summary>
    public abstract Task RegisterAsync(Endpoint node, CancellationToken cancel);

    public abstract ValueTask DisposeAsync();

    /// <summary>Refuses a state from a newer Fusion, or one that was made from another log.</summary>
    /// <returns>The version of its format.</returns>
    public async Task<int> CheckAsync(string log, CancellationToken cancel)
    {
        string version = await KeepAsync("version", Version.ToString(CultureInfo.InvariantCulture), cancel);
        if (!int.TryParse(version, out int number) || number > Version)
        {
            throw new InputException(
                Name,
                $"its format is version {version}, from a newer Fusion; this one reads up to version {Version}"
            );
        }

        string known = await KeepAsync("log", log, cancel);
        if (known != log)
        {
            throw new InputException(Name, $"this state was made from {known}, and cannot go on from {log}");
        }

        return number;
    }

    public async Task<V1.Model?> ReadModelAsync(CancellationToken cancel) =>
        await ReadAsync("model", cancel) is { } bytes ? V1.Model.Parser.ParseFrom(bytes) : null;

    public Task WriteModelAsync(V1.Model model, CancellationToken cancel) =>
        WriteAsync("model", model.ToByteArray(), cancel);

    /// <summary>Makes some changes and raises the version, all or none.</summary>
    public async Task UpgradeAsync(Func<Task> change, CancellationToken cancel)
    {
        _upgrading = true;
        await RunAsync("begin", cancel);
        try
        {
            await change();
            await WriteAsync("version", Encoding.UTF8.GetBytes(Version.ToString(CultureInfo.InvariantCulture)), cancel);
            await RunAsync("commit", cancel);
        }
        catch
        {
            // If this fails too, closing the connection undoes the changes.
            await ((Task)RunAsync("rollback", CancellationToken.None)).ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing
            );
            throw;
        }
        finally
        {
            _upgrading = false;
        }
    }

    public abstract Task<bool> HasTableAsync(string name, CancellationToken cancel);

    /// <returns>The first value of the first row, if there is one.</returns>
    public async Task<object?> RunAsync(string sql, CancellationToken cancel, params object[] values)
    {
        await using DbCommand command = Command(sql, values);
        return await command.ExecuteScalarAsync(cancel);
    }

    public async Task<List<object[]>> QueryAsync(string sql, CancellationToken cancel, params object[] values)
    {
        await using DbCommand command = Command(sql, values);
        await using DbDataReader reader = await command.ExecuteReaderAsync(cancel);
        List<object[]> rows = [];
        while (await reader.ReadAsync(cancel))
        {
            rows.Add(new object[reader.FieldCount]);
            reader.GetValues(rows[^1]);
        }

        return rows;
    }

    protected static string Plugins(string provider, string connection)
    {
        string settings = $"provider-name = \"{provider}\", connection-string = {Hosting.Quote(connection)}";
        return $$"""
            akka.persistence.journal.sql { {{settings}} }
            akka.persistence.snapshot-store.sql { {{settings}} }

            """;
    }

    protected Task CreateTableAsync(CancellationToken cancel) =>
        RunAsync("create table if not exists fusion_meta (key text primary key, value bytea not null)", cancel);

    protected Task WriteAsync(string key, byte[] value, CancellationToken cancel) =>
        RunAsync(
            "insert into fusion_meta (key, value) values (@p0, @p1) on conflict (key) do update set "
                + "value = excluded.value",
            cancel,
            key,
            value
        );

    private DbCommand Command(string sql, object[] values)
    {
        DbCommand command = Connection.CreateCommand();
        command.CommandText = sql;
        if (_upgrading)
        {
            // A large snapshot, or the commit of them all, may take longer than any health check should.
            command.CommandTimeout = 0;
        }

        foreach (object value in values)
        {
            DbParameter parameter = command.CreateParameter();
            parameter.ParameterName = $"@p{command.Parameters.Count}";
            parameter.Value = value;
            command.Parameters.Add(parameter);
        }

        return command;
    }

    private async Task<byte[]?> ReadAsync(string key, CancellationToken cancel) =>
        await RunAsync("select value from fusion_meta where key = @p0", cancel, key) as byte[];

    /// <summary>The stored text, which is the one given if there was none.</summary>
    private async Task<string> KeepAsync(string key, string first, CancellationToken cancel)
    {
        if (await ReadAsync(key, cancel) is { } stored)
        {
            return Encoding.UTF8.GetString(stored);
        }

        await WriteAsync(key, Encoding.UTF8.GetBytes(first), cancel);
        return first;
    }
}
