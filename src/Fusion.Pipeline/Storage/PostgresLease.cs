using Akka.Actor;
using Akka.Coordination;
using Npgsql;

namespace Fusion.Pipeline;

/// <summary>
/// Decides which side of a split cluster lives: the one that gets an advisory lock in the database. So either of two
/// nodes can outlive the other, which no count of members allows.
/// </summary>
internal sealed class PostgresLease(LeaseSettings settings, ExtendedActorSystem system) : Lease(settings)
{
    private const int Key = 3;

    private NpgsqlConnection? _holding;

    public override async Task<bool> Acquire()
    {
        // Asking on the session that holds it also shows whether that session still lives.
        NpgsqlConnection? held = Interlocked.Exchange(ref _holding, null);
        return (held is not null && await TryAsync(held))
            || await TryAsync(new(system.Settings.Config.GetString("fusion.lease.connection-string")));
    }

    public override Task<bool> Acquire(Action<Exception> leaseLostCallback) => Acquire();

    public override Task<bool> Release()
    {
        Interlocked.Exchange(ref _holding, null)?.Dispose();
        return Task.FromResult(true);
    }

    public override bool CheckLease() => _holding is not null;

    private async Task<bool> TryAsync(NpgsqlConnection connection)
    {
        try
        {
            if (connection.State != System.Data.ConnectionState.Open)
            {
                await PostgresStore.OpenSessionAsync(connection, CancellationToken.None);
            }
            await using var command = new NpgsqlCommand(
                $"select pg_try_advisory_lock({PostgresStore.Locks}, {Key})",
                connection
            );
            if (await command.ExecuteScalarAsync() is true)
            {
                _holding = connection;
                return true;
            }
        }
        catch (NpgsqlException)
        {
            // A side that cannot reach the database could do no work in any case.
        }

        await connection.DisposeAsync();
        return false;
    }
}
