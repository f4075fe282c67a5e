using System.Net;
using System.Text.Json;
using Fusion.Conjunctions;
using Fusion.Formats;
using Fusion.Simulation;
using Xunit.Abstractions;

namespace Fusion.Pipeline.Tests;

public sealed class ScreeningTests(ITestOutputHelper output) : IDisposable
{
    private const string Text = """
        hours = 9
        density_spread = 0
        [object Imager]
        perigee_km = 800
        inclination_deg = 90
        class = active
        [near-miss Stage]
        target = Imager
        after_hours = 13
        miss_m = 5
        class = derelict
        [radar North]
        lat_deg = 85
        lon_deg = 0
        """;

    /// <summary>A tank at the imager's height breaks up. Its fragments get their orbits at their second pass.</summary>
    private const string Breakup = """

        [object Tank]
        perigee_km = 800
        inclination_deg = 90
        node_deg = 70
        anomaly_deg = 50
        class = derelict
        [breakup Tank]
        after_hours = 6.8
        smallest_m = 0.55
        [scanner Pole]
        lat_deg = 88
        lon_deg = 0
        scan_s = 200
        catalogued = dropped
        """;

    /// <summary>Columns of conjunctions.csv.</summary>
    private const int Id = 15,
        Status = 16;

    private static readonly string[] Options = ["--screen", "8", "--radius", "30"];
    private static readonly string[] Files =
    [
        "conjunctions.csv",
        "conjunction-history.csv",
        "avoidance.csv",
        "events.csv",
    ];
    private static readonly NodeSettings Settings = new(
        new()
        {
            DensityOff = true,
            Screening = new() { AheadS = 8 * 3600, RadiusM = 30 },
        }
    );
    private static readonly InputItem[] Inputs =
    [
        .. SimulationTables.Inputs(new Simulator(ScenarioReader.Read(InputFile.FromText("test", Text)).Scenario).Run()),
    ];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_near_miss_is_one_warning_with_a_history_in_the_files_and_on_the_topics()
    {
        using var kafka = new MockKafka();
        var job = new FiniteJob(Settings) { Kafka = kafka.Settings };
        Dictionary<string, string> files = await Runs.ReplayAsync(job, job.Feed(Inputs));
        string[] warning = Assert.Single(Rows(files["conjunctions.csv"]), row => row.Contains("warning"));
        string id = warning[Id];
        Assert.Equal(["Imager", "Stage"], warning[1..3]);
        Assert.Contains(Rows(files["conjunctions.csv"]), row => row[Status] == "watched");
        Assert.True(Rows(files["conjunction-history.csv"]).Count(row => row[0] == id) > 1);
        Assert.Contains(Rows(files["avoidance.csv"]), row => row[0] == id);
        Assert.Contains($"encounter {id} with Stage", files["events.csv"], StringComparison.Ordinal);

        V1.Encounter newest = V1.Encounter.Parser.ParseFrom(
            kafka.Results("conjunctions").Last(record => record.Key == id).Value
        );
        Assert.Equal((V1.Encounter.Types.Status.Warning, warning[0]), (newest.Status, newest.TcaUtc));
        Assert.Contains(kafka.Results("events"), record =>
            V1.ObjectEvent.Parser.ParseFrom(record.Value).Event.Kind == Watchlist.WarningEvent
        );

        var local = new FiniteJob(Settings);
        Dictionary<string, string> again = await Runs.ReplayAsync(local, local.Feed(Inputs));
        Assert.All(Files, file => Assert.Equal(files[file], again[file]));
    }

    [Fact]
    public async Task A_service_that_is_killed_gives_what_its_log_gives_and_shows_it()
    {
        InputItem[][] parts = [.. Inputs.Chunk(Inputs.Length * 4 / 5)];
        using (ServeProcess doomed = await ServeProcess.StartAsync(output, ["--state", _scratch["state"], .. Options]))
        {
            await Runs.SendAsync(doomed.Url, parts[0]);
            await Runs.ExportAsync(doomed.Url);
            doomed.Kill();
        }

        using ServeProcess node = await ServeProcess.StartAsync(output, "--state", _scratch["state"]);
        await Runs.SendAsync(node.Url, parts[1]);
        Dictionary<string, string> files = await Runs.ExportAsync(node.Url);
        await Programs.RunAsync(Programs.Fusion("record", "--url", $"{node.Url}", "--out", _scratch["log"]));
        await Programs.RunAsync(Programs.Fusion("replay", _scratch["log"], "--out", _scratch["replayed"]));
        Assert.All(Files, file => Assert.Equal(File.ReadAllText(_scratch[$"replayed/{file}"]), files[file]));

        JsonElement riskiest = (await node.GetAsync("api/v1/conjunctions?object=Stage")).GetProperty("items")[0];
        string id = riskiest.GetProperty("id").GetString()!;
        Assert.Equal("warning", riskiest.GetProperty("status").GetString());
        Assert.NotEqual(0, (await node.GetAsync($"api/v1/conjunctions/{id}")).GetProperty("burns").GetArrayLength());
        Assert.Equal(
            File.ReadAllText(_scratch[$"replayed/conjunctions/{id}.cdm"]),
            await node.GetTextAsync($"api/v1/conjunctions/{id}/cdm")
        );
        Assert.Equal(0, (await node.GetAsync("api/v1/conjunctions/clouds")).GetProperty("total").GetInt32());
        Assert.Equal(HttpStatusCode.NotFound, await RefusalAsync("api/v1/conjunctions/none"));
        Assert.Equal(HttpStatusCode.BadRequest, await RefusalAsync("api/v1/conjunctions?status=dire"));
        await Programs.Until("the metric", async () =>
            (await node.GetTextAsync("metrics")).Contains(
                "fusion_conjunctions{of=\"warnings\"} 1",
                StringComparison.Ordinal
            )
        );

        async Task<HttpStatusCode?> RefusalAsync(string route) =>
            (await Assert.ThrowsAsync<HttpRequestException>(() => node.GetTextAsync(route))).StatusCode;
    }

    [NeedsFact(Needs.Postgres)]
    public async Task Two_nodes_give_the_encounters_and_a_clouds_warning_in_the_same_bytes_as_one()
    {
        Scenario scenario = ScenarioReader.Read(InputFile.FromText("test", Text + Breakup)).Scenario;
        using var broker = new MockKafka();
        await using PostgresServer database = await PostgresServer.CreateAsync();
        string[] shared =
        [
            "--postgres",
            database.Connection,
            "--kafka",
            broker.Address,
            .. Options,
            "--risk-threshold",
            "1e-9",
        ];
        using ServeProcess first = await ServeProcess.StartAsync(output, shared);
        using ServeProcess second = await ServeProcess.StartAsync(output, [.. shared, "--join", first.Node]);
        await Runs.SendAsync(second.Url, SimulationTables.Inputs(new Simulator(scenario).Run()));
        Dictionary<string, string> two = await Runs.ExportAsync(second.Url);
        JsonElement nodes = (await first.GetAsync("api/v1/status")).GetProperty("nodes");
        Assert.Equal(2, nodes.EnumerateArray().Count(node => node.GetProperty("shards").GetInt32() > 0));

        using var recording = new MemoryStream();
        using var client = new ServiceClient(first.Url);
        await client.RecordAsync(recording, follow: false, default);
        V1.Model model = Settings.Model.Clone();
        model.Screening.Threshold = 1e-9;
        Dictionary<string, string> one = await Runs.ReplayAsync(
            new(new(model)),
            Recording.ForReplay(Recording.Read(InputFile.FromBytes("log", recording.ToArray()), _ => { }))
        );
        Assert.Contains(",warning,", two["conjunctions.csv"], StringComparison.Ordinal);
        Assert.All([.. Files, "cloud-risk.csv"], (string file) => Assert.Equal(one[file], two[file]));

        // The derelict stage flies through the cloud too, and gets no warning.
        string[] warning = Assert.Single(Rows(two["events.csv"]), row => row[2] == CloudWarnings.WarningEvent);
        Assert.Equal("Imager", warning[1]);
        Assert.Contains("fragments of Tank", string.Join(',', warning), StringComparison.Ordinal);
        Assert.Single(Rows(two["events.csv"]), row => row[2] == CloudWarnings.ClearedEvent);
        Assert.Equal(1, (await first.GetAsync("api/v1/events?kind=cloud-risk")).GetProperty("total").GetInt32());
    }

    [Fact]
    public void A_shard_gives_its_orbits_as_they_stood_at_a_cycle_that_it_has_left_behind()
    {
        ShardState state = new ShardState()
            .After(Outcome(1, followed: 0, "a", "b"))
            .After(Outcome(3, followed: 1, "a", "c"))
            .After(Outcome(3, followed: 1, "a"))
            .After(Outcome(4, followed: 1, "a", "b"));
        Assert.Equal(["a1", "b1"], Frozen(2, changedAfter: -1));
        Assert.Equal(["a3", "b1", "c3"], Frozen(3, changedAfter: -1));
        Assert.Equal(["a3", "c3"], Frozen(3, changedAfter: 2));
        Assert.Equal(["a4", "b4"], Frozen(4, changedAfter: 3));

        IEnumerable<string> Frozen(long cycle, long changedAfter) =>
            ShardAnswers
                .FrozenOrbits(
                    ShardState.From(state.ToWire()),
                    new()
                    {
                        Cycle = cycle,
                        ChangedAfter = changedAfter,
                        Limit = 10,
                    }
                )
                .Reports.Select(report => $"{report.Object}{report.Cycle}");

        static V1.ShardOutcome Outcome(long cycle, long followed, params string[] names) =>
            new()
            {
                Cycle = cycle,
                FollowedCycle = followed,
                KeepsOrbits = true,
                Entries =
                {
                    names.Select(name => new V1.CatalogueEntry
                    {
                        Report = new() { Object = name, Cycle = cycle },
                    }),
                },
            };
    }

    [Fact]
    public void A_tracks_doubt_reaches_the_orbit_that_screening_reads()
    {
        var entry = new V1.CatalogueEntry
        {
            Report = new() { Object = "a", Doubt = "its innovations are too large" },
        };
        Assert.Equal(entry.Report.Doubt, entry.OrbitAlone(withElementSet: false).Doubt);
    }

    private static IEnumerable<string[]> Rows(string table) =>
        table.Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1).Select(line => line.Split(','));
}
