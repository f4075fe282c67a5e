using System.IO.Compression;
using Microsoft.Data.Sqlite;

namespace Fusion.Release.Tests;

/// <summary>
/// From format version 1 to 2. <see cref="StoredTests"/> holds that the migrated state gives its results.
/// </summary>
public sealed class MigrationTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public MigrationTests() => ZipFile.ExtractToDirectory(FrozenFiles.Stored("0.1.0"), _scratch.Folder);

    private string State => _scratch[StoredSample.State];

    public void Dispose()
    {
        SqliteConnection.ClearAllPools();
        _scratch.Dispose();
    }

    [Fact]
    public async Task One_that_fails_at_its_last_actor_leaves_the_old_state_as_it_was_and_can_be_run_again()
    {
        string[] before = Digest(StoredRow.Of(State));
        await WithStoreAsync(store =>
            store.RunAsync(
                "create trigger fails before insert on snapshot when new.persistence_id = 'population' "
                    + "begin select raise(abort, 'interrupted'); end",
                default
            )
        );
        await Assert.ThrowsAsync<SqliteException>(() => WithStoreAsync(MigrateAsync));
        Assert.Equal(before, Digest(StoredRow.Of(State)));
        await WithStoreAsync(async store => Assert.Equal(1, await store.CheckAsync("the local log", default)));

        await WithStoreAsync(store => store.RunAsync("drop trigger fails", default));
        await WithStoreAsync(MigrateAsync);
        await WithStoreAsync(async store => Assert.Equal(2, await store.CheckAsync("the local log", default)));
        Assert.All(StoredRow.Of(State), row => Assert.True(row.IsSnapshot));
    }

    [Fact]
    public async Task It_runs_under_the_stored_model_whatever_options_are_given()
    {
        using var other = new Scratch();
        ZipFile.ExtractToDirectory(FrozenFiles.Stored("0.1.0"), other.Folder);
        await WithStoreAsync(MigrateAsync);
        var settings = new ServiceSettings
        {
            State = other[StoredSample.State],
            Model = stored => new(stored!) { GravityDegree = 2, GravityOrder = 0 },
        };
        await (await ServiceStores.OpenAsync(settings, new(), default)).DisposeAsync();
        Assert.Equal(Heads(State), Heads(settings.State));

        static V1.Checkpoint[] Heads(string state) =>
            [
                .. StoredRow
                    .Of(state)
                    .Where(row => row.Actor == "tracker")
                    .Select(row => V1.TrackerSnapshot.Parser.ParseFrom(row.Bytes).Track)
                    .OrderBy(track => track.Object)
                    .Select(track => track.Head),
            ];
    }

    [NeedsFact(Needs.Postgres)]
    public async Task The_same_rows_in_PostgreSQL_become_the_same_catalogue()
    {
        using var broker = new MockKafka(1);
        await using PostgresServer server = await PostgresServer.CreateAsync();

        // A first start makes the tables, which the sample's rows then fill.
        await using (
            Service first = await Service.StartAsync(new() { Kafka = broker.Settings, Postgres = server.Connection })
        )
        {
            await first.SettleAsync(default);
        }

        await using var postgres = new PostgresStore(server.Connection);
        await postgres.OpenAsync(default);
        await postgres.RunAsync("truncate journal, snapshot cascade", default);
        await WithStoreAsync(sample => CopyAsync(sample, postgres));
        await MigrateAsync(postgres);

        await WithStoreAsync(MigrateAsync);
        const string Stored = "select persistence_id, length(snapshot) from snapshot";
        await WithStoreAsync(async sqlite =>
            Assert.Equal(
                Lines(await sqlite.QueryAsync(Stored, default)),
                Lines(await postgres.QueryAsync(Stored, default))
            )
        );

        static string[] Lines(List<object[]> rows) =>
            [.. rows.Select(row => string.Join(' ', row)).Order(StringComparer.Ordinal)];
    }

    private static async Task CopyAsync(StateStore from, StateStore to)
    {
        const string Snapshots = "persistence_id, sequence_number, created, snapshot, manifest, serializer_id";
        foreach (object[] row in await from.QueryAsync($"select {Snapshots} from snapshot", default))
        {
            await to.RunAsync(
                $"insert into snapshot ({Snapshots}) values (@p0, @p1, @p2, @p3, @p4, @p5)",
                default,
                row
            );
        }

        const string Events = "persistence_id, sequence_number, created, message, manifest, identifier, deleted";
        foreach (object[] row in await from.QueryAsync($"select {Events} from journal", default))
        {
            await to.RunAsync(
                $"insert into journal ({Events}) values (@p0, @p1, @p2, @p3, @p4, @p5, @p6 <> 0)",
                default,
                row
            );
        }

        await to.WriteModelAsync((await from.ReadModelAsync(default))!, default);
    }

    private static async Task MigrateAsync(StateStore store) =>
        await Version1Migration.RunAsync(store, (await store.ReadModelAsync(default))!, [], new(), default);

    private static string[] Digest(List<StoredRow> rows) =>
        [.. rows.Select(row => $"{row.Actor} {Convert.ToBase64String(row.Bytes)}").Order(StringComparer.Ordinal)];

    private async Task WithStoreAsync(Func<StateStore, Task> act)
    {
        await using var store = new SqliteStore(State);
        await store.OpenAsync(default);
        await act(store);
    }
}
