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
    public const int Version = 1;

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
    public async Task CheckAsync(string log, CancellationToken cancel)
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
    }

    public async Task<V1.Model?> ReadModelAsync(CancellationToken cancel) =>
        await ReadAsync("model", cancel) is { } bytes ? V1.Model.Parser.ParseFrom(bytes) : null;

    public Task WriteModelAsync(V1.Model model, CancellationToken cancel) =>
        WriteAsync("model", model.ToByteArray(), cancel);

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

    /// <returns>The first value of the first row, if there is one.</returns>
    protected async Task<object?> RunAsync(string sql, CancellationToken cancel, params object[] values)
    {
        await using DbCommand command = Connection.CreateCommand();
        command.CommandText = sql;
        foreach (object value in values)
        {
            DbParameter parameter = command.CreateParameter();
            parameter.ParameterName = $"@p{command.Parameters.Count}";
            parameter.Value = value;
            command.Parameters.Add(parameter);
        }

        return await command.ExecuteScalarAsync(cancel);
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
