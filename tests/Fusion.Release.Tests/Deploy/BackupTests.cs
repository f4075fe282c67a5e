using Fusion.Formats;
using Fusion.Tracking;

namespace Fusion.Release.Tests;

public class BackupTests
{
    [NeedsFact(Needs.Postgres)]
    public async Task A_dump_that_is_behind_its_topic_catches_up_to_the_same_results()
    {
        using var scratch = new Scratch();
        using var broker = new MockKafka();
        await using PostgresServer lost = await PostgresServer.CreateAsync(),
            fresh = await PostgresServer.CreateAsync();
        var world = new SmallWorld(4);
        Observation[][] halves = [.. world.Passes(8).Chunk(80)];
        var settings = new ServiceSettings { Kafka = broker.Settings, Model = _ => Runs.Uncoupled.Model.Clone() };
        Dictionary<string, string> before;
        await using (Service service = await Service.StartAsync(settings with { Postgres = lost.Connection }))
        {
            await SendAsync(service, [.. world.Sources, .. halves[0].Items()]);
            await service.SettleAsync(default);
            await ClientAsync("pg_dump", lost, "--file", scratch["dump.sql"]);
            await SendAsync(service, halves[1].Items());
            before = await Runs.ExportAsync(service);
        }

        await ClientAsync("psql", fresh, "--set", "ON_ERROR_STOP=1", "--file", scratch["dump.sql"]);
        await using Service restored = await Service.StartAsync(settings with { Postgres = fresh.Connection });
        Dictionary<string, string> after = await Runs.ExportAsync(restored);
        Runs.AssertSame(before, after);
        Assert.Equal(before["summary.json"], after["summary.json"]);
    }

    private static Task<IReadOnlyList<Rejection>> SendAsync(Service service, IEnumerable<InputItem> inputs) =>
        service.AppendAsync(Feed.InOrder(inputs), "test", default);

    private static Task<string> ClientAsync(string program, PostgresServer server, params string[] arguments) =>
        Programs.RunAsync(
            Programs.Start(Path.Combine(Needs.Value(Needs.Postgres), program), [.. arguments, "--dbname", server.Url])
        );
}
