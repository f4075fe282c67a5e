using System.Text.Json;
using Fusion.Formats;
using Fusion.Tracking;
using Xunit.Abstractions;

namespace Fusion.Pipeline.Tests;

/// <summary>Real processes, real faults. Each run ends with the same states and residuals as an unbroken one.</summary>
public sealed class FaultTests(ITestOutputHelper output) : IDisposable
{
    private static readonly SmallWorld World = new(12);
    private static readonly List<Observation> Seen = World.Passes(20);
    private static readonly InputItem[][] Parts =
    [
        .. Seen.Chunk(Seen.Count / 4)
            .Select((part, i) => (InputItem[])[.. World.Sources.Where(_ => i == 0), .. part.Items()]),
    ];
    private static readonly Lazy<Task<Dictionary<string, string>>> Unbroken = new(() =>
        Runs.UnbrokenAsync(Parts.SelectMany(part => part))
    );

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_node_killed_at_random_moments_loses_nothing_and_counts_nothing_twice()
    {
        var random = new Random(4);
        foreach (InputItem[] part in Parts)
        {
            using ServeProcess doomed = await Serve("--state", _scratch.Folder);
            await Runs.SendAsync(doomed.Url, part);
            await Task.Delay(random.Next(2000));
            doomed.Kill();
        }

        using ServeProcess node = await Serve("--state", _scratch.Folder);
        Assert.Equal((await Unbroken.Value)["summary.json"], (await AssertUnbroken(node))["summary.json"]);
    }

    [Fact]
    public async Task Through_a_broker_outage_it_waits_says_so_and_resumes()
    {
        using var broker = new MockKafka();
        using ServeProcess node = await Serve("--state", _scratch.Folder, "--kafka", broker.Address);
        await Runs.SendAsync(node.Url, [.. Parts[0], .. Parts[1]]);
        broker.Stop();
        Task sending = Runs.SendAsync(node.Url, [.. Parts[2], .. Parts[3]]);
        await Programs.Until("the health names the broker", () => node.WaitsForAsync("broker"));
        Assert.False(await node.IsReadyAsync() || sending.IsCompleted);
        broker.Start();
        await sending;
        await AssertUnbroken(node);
    }

    [NeedsFact(Needs.Postgres)]
    public async Task Through_a_database_outage_it_waits_says_so_and_resumes()
    {
        using var broker = new MockKafka();
        await using PostgresServer database = await PostgresServer.CreateAsync();
        using ServeProcess node = await Serve("--postgres", database.Connection, "--kafka", broker.Address);
        await Runs.SendAsync(node.Url, [.. Parts[0], .. Parts[1]]);
        await Programs.Until("some work is stored", async () =>
            (await node.GetAsync("api/v1/status")).GetProperty("cycle").GetInt32() > 0
        );
        await database.StopAsync();
        await SendAsync(broker, [.. Parts[2], .. Parts[3]]);
        await Programs.Until("the health names the database", () => node.WaitsForAsync("database"));
        await Task.Delay(TimeSpan.FromSeconds(5));
        await database.StartAsync();
        await AssertUnbroken(node);
    }

    [NeedsFact(Needs.Postgres)]
    public async Task Three_nodes_outlive_the_killing_of_the_oldest_and_the_leaving_of_the_next()
    {
        using var broker = new MockKafka();
        await using PostgresServer database = await PostgresServer.CreateAsync();
        string[] shared = ["--postgres", database.Connection, "--kafka", broker.Address];
        using ServeProcess oldest = await Serve(shared),
            second = await Serve([.. shared, "--join", oldest.Node]),
            third = await Serve([.. shared, "--join", second.Node]);
        await Runs.SendAsync(third.Url, Parts[0]);
        await Programs.Until("every node holds shards, and readers have spread", async () =>
            await third.GetAsync("api/v1/status") is var status
            && status
                .GetProperty("nodes")
                .EnumerateArray()
                .Count(node =>
                    node.GetProperty("shards") is { ValueKind: JsonValueKind.Number } shards && shards.GetInt32() > 0
                ) == 3
            && status
                .GetProperty("partitions")
                .EnumerateArray()
                .DistinctBy(partition => partition.GetProperty("node").GetString())
                .Count() > 1
        );
        await SendAsync(broker, Parts[1]);
        oldest.Kill();
        await SendAsync(broker, Parts[2]);
        await Runs.ExportAsync(third.Url);
        await SendAsync(broker, Parts[3]);
        Assert.Equal(0, await second.TerminateAsync());
        Assert.Equal((await Unbroken.Value)["summary.json"], (await AssertUnbroken(third))["summary.json"]);
    }

    /// <summary>To the other node, a frozen one is the far side of a split network.</summary>
    [NeedsFact(Needs.Postgres)]
    public async Task Of_two_nodes_that_lose_touch_one_goes_on_and_the_other_stops()
    {
        using var broker = new MockKafka();
        await using PostgresServer database = await PostgresServer.CreateAsync();
        string[] shared = ["--postgres", database.Connection, "--kafka", broker.Address];
        using ServeProcess frozen = await Serve(shared),
            survivor = await Serve(shared);
        await SendAsync(broker, [.. Parts[0], .. Parts[1]]);
        await frozen.SignalAsync("STOP");
        await Runs.ExportAsync(survivor.Url);
        await SendAsync(broker, [.. Parts[2], .. Parts[3]]);
        await frozen.SignalAsync("CONT");
        Assert.Equal(1, await frozen.ExitAsync());
        await AssertUnbroken(survivor);
    }

    private static async Task SendAsync(MockKafka broker, InputItem[] inputs)
    {
        using var feed = new Feed(new KafkaLog(broker.Settings));
        await feed.SendAsync(Feed.InOrder(inputs));
    }

    private static async Task<Dictionary<string, string>> AssertUnbroken(ServeProcess node)
    {
        Dictionary<string, string> exported = await Runs.ExportAsync(node.Url);
        Runs.AssertSame(await Unbroken.Value, exported);
        await Programs.Until("the node is ready again", node.IsReadyAsync);
        return exported;
    }

    private Task<ServeProcess> Serve(params string[] options) => ServeProcess.StartAsync(output, options);
}
