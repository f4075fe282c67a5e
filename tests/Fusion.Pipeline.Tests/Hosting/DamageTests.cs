using System.Net;
using Fusion.Formats;
using Fusion.Tracking;
using Fusion.Web;
using Microsoft.Data.Sqlite;

namespace Fusion.Pipeline.Tests;

/// <summary>A service whose stores have come to harm.</summary>
public sealed class DamageTests : IDisposable
{
    private static readonly SmallWorld World = new(3);
    private static readonly List<Observation> Seen = World.Passes(6);

    private readonly Scratch _scratch = new();

    private ServiceSettings Settings => new() { State = _scratch.Folder, Model = _ => Runs.Uncoupled.Model.Clone() };

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("update journal set message = zeroblob(length(message))")]
    [InlineData("update journal set manifest = 'nonsense'")]
    [InlineData("delete from journal")]
    public async Task A_damaged_row_sets_its_object_aside_by_name_until_it_is_rebuilt_from_the_log(string harm)
    {
        await FeedHalfAsync();
        await RunSqlAsync($"{harm} where persistence_id = 'tracker-70002' and sequence_number = 1");

        await using Service service = await Service.StartAsync(Settings);
        await using WebServer web = await WebServer.StartAsync(service, new(new("127.0.0.1", 0)));
        await service.AppendAsync(Seen[(Seen.Count / 2)..].Messages(), "test", default);
        Dictionary<string, string> unbroken = await Runs.UnbrokenAsync([.. World.Sources, .. Seen.Items()]);
        Dictionary<string, string> without = await Runs.ExportAsync(service);
        Assert.Equal(
            unbroken["states.csv"].Split('\n').Where(row => !row.StartsWith("70002", StringComparison.Ordinal)),
            without["states.csv"].Split('\n')
        );
        Assert.Matches("70002,damaged,.*journal row 1 is.*fusion rebuild", without["events.csv"]);

        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(web.Url) };
        Assert.Equal(HttpStatusCode.Conflict, (await http.GetAsync("api/v1/objects/70002/state")).StatusCode);
        Assert.Contains("70002", await http.GetStringAsync("api/v1/events?kind=damaged"), StringComparison.Ordinal);

        using var client = new ServiceClient(new(web.Url));
        await Assert.ThrowsAsync<InputException>(() => client.RebuildAsync("70001"));
        Assert.Equal(new("70002", 1, Seen.Count / 3, LogIsWhole: true), await client.RebuildAsync("70002"));
        Runs.AssertSame(unbroken, await Runs.ExportAsync(service));
    }

    [Fact]
    public async Task A_damaged_shard_is_named_and_the_node_is_not_ready()
    {
        await FeedHalfAsync();
        string shard = EntityIds.StoredCatalogue(EntityIds.ShardOf("70001"));
        await RunSqlAsync($"update journal set message = x'00' where persistence_id = '{shard}'");
        await using Service service = await Service.StartAsync(Settings);
        await Programs.Until("the health names it", () =>
            Task.FromResult(service.Monitor.Troubles.ContainsKey($"stored {shard}"))
        );
    }

    [Fact]
    public async Task With_its_log_gone_a_service_refuses_uploads_and_then_refuses_to_start()
    {
        await FeedHalfAsync();
        await using (Service service = await Service.StartAsync(Settings))
        {
            Directory.Delete(_scratch["log"], recursive: true);
            IOException refusal = await Assert.ThrowsAsync<IOException>(() =>
                service.AppendAsync(Seen.Messages(), "test", default)
            );
            Assert.Contains("is gone", refusal.Message, StringComparison.Ordinal);
            await Programs.Until("the health names the log", () =>
                Task.FromResult(service.Monitor.Troubles.ContainsKey("log"))
            );
        }

        Assert.Contains(
            "is gone",
            (await Assert.ThrowsAsync<InputException>(() => Service.StartAsync(Settings))).Message,
            StringComparison.Ordinal
        );
        new LocalLog(_scratch["log"]).Dispose();
        Assert.Contains(
            "the state goes on from",
            (await Assert.ThrowsAsync<InputException>(() => Service.StartAsync(Settings))).Message,
            StringComparison.Ordinal
        );
    }

    private async Task FeedHalfAsync()
    {
        await using Service service = await Service.StartAsync(Settings);
        await service.AppendAsync(
            Feed.InOrder([.. World.Sources, .. Seen[..(Seen.Count / 2)].Items()]),
            "test",
            default
        );
        await service.SettleAsync(default);
    }

    private async Task RunSqlAsync(string sql)
    {
        await using var database = new SqliteConnection($"Data Source={_scratch["state.db"]};Pooling=false");
        await database.OpenAsync();
        Assert.NotEqual(0, await new SqliteCommand(sql, database).ExecuteNonQueryAsync());
    }
}
