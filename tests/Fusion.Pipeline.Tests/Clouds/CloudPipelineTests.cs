using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using Fusion.Clouds;
using Fusion.Formats;
using Fusion.Simulation;
using Fusion.Web;
using Xunit.Abstractions;

namespace Fusion.Pipeline.Tests;

public sealed class CloudPipelineTests(ITestOutputHelper output) : IDisposable
{
    private const string Event = "2019-07-26T00:03:00Z",
        Text =
            """
                hours = 5.6
                [object Stage]
                perigee_km = 800
                inclination_deg = 90
                anomaly_deg = 50
                [breakup Stage]
                after_hours = 0.05
                smallest_m = 0.45
                [object Crosser]
                perigee_km = 800
                inclination_deg = 90
                node_deg = 70
                anomaly_deg = 50
                [scanner Pole]
                lat_deg = 88
                lon_deg = 0
                scan_s = 20
                """;

    private static readonly Simulated Truth = new Simulator(
        ScenarioReader.Read(InputFile.FromBytes("test", Encoding.UTF8.GetBytes(Text))).Scenario
    ).Run();
    private static readonly InputItem[] Inputs = [.. SimulationTables.Inputs(Truth)];
    private static readonly Lazy<Task<Dictionary<string, string>>> Unbroken = new(() => Runs.UnbrokenAsync(Inputs));

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_breakup_is_found_and_every_row_is_accounted_for()
    {
        Dictionary<string, string> files = await Unbroken.Value;
        int pieces = Truth.Truth.Length - 1;
        Assert.Matches(@"T00:0[23]:\d\d[.\d]*Z,Stage,breakup,", files["events.csv"]);
        Assert.DoesNotContain("NEW-", files["states.csv"], StringComparison.Ordinal);
        Assert.InRange(
            files["states.csv"]
                .Split('\n')
                .Count(row =>
                    row.StartsWith("Stage-F", StringComparison.Ordinal)
                    && row.Contains("tracking", StringComparison.Ordinal)
                ),
            pieces - 1,
            pieces
        );
        Assert.Matches("\nStage,.*lost", files["states.csv"]);
        Assert.DoesNotContain(",Stage,lost,", files["events.csv"], StringComparison.Ordinal);
        Assert.Matches("\nCrosser,.*tracking", files["states.csv"]);
        Assert.Equal(
            Truth.Observations.Count(),
            JsonDocument.Parse(files["summary.json"]).RootElement.GetProperty("observations").GetInt32()
        );
    }

    [Fact]
    public async Task A_node_killed_in_mid_stream_gives_the_same_bytes()
    {
        int[] pauses = [300, 1500];
        foreach (var (part, pause) in Inputs.Chunk(Inputs.Length * 7 / 8).Zip(pauses))
        {
            using ServeProcess doomed = await ServeProcess.StartAsync(output, "--state", _scratch.Folder);
            await Runs.SendAsync(doomed.Url, part);
            await Task.Delay(pause);
            doomed.Kill();
        }

        using ServeProcess node = await ServeProcess.StartAsync(output, "--state", _scratch.Folder);
        var (expected, actual) = (await Unbroken.Value, await Runs.ExportAsync(node.Url));
        Assert.All(["clouds.csv", "cloud-gabbard.csv", "cloud-pointing.csv"], file =>
            Assert.Equal(expected[file], actual[file])
        );
        Assert.Equal(Fragments(expected["states.csv"]), Fragments(actual["states.csv"]));

        static string[] Fragments(string states) =>
            [.. states.Split('\n').Where(row => row.StartsWith("Stage-F", StringComparison.Ordinal))];
    }

    [Fact]
    public void A_cloud_goes_on_from_its_stored_form_as_it_would_have()
    {
        CloudModel model = Runs.Uncoupled.CloudModel();
        Tracking.Sighting[] all =
        [
            .. Truth.Observations.Select(seen => new Tracking.Sighting(seen, Truth.Simulator.Stations[0])).Order(),
        ];
        Tracking.Belief parent = Truth.Simulator.Priors.Single(prior => prior.Object == "Stage").Start(model.Tracking)!;
        Cloud straight = Cloud.Open(
                CloudOrigin.Of(new("Stage", Astrodynamics.Epoch.Parse(Event)), parent, model.Tracking)!
            ),
            stored = straight;
        foreach (Tracking.Sighting[] part in all.Chunk(150))
        {
            straight = new CloudTracker(model).Step(straight, part, []).Cloud;
            stored = V1
                .CloudState.Parser.ParseFrom(
                    Google.Protobuf.MessageExtensions.ToByteArray(
                        new CloudTracker(model).Step(stored, part, []).Cloud.ToWire()
                    )
                )
                .ToCloud();
        }

        Assert.NotEmpty(straight.History);
        Assert.Equal(straight.ToWire(), stored.ToWire());
    }

    [Fact]
    public async Task A_notice_for_an_unknown_parent_is_rejected_by_name_in_the_log()
    {
        Dictionary<string, string> files = await Runs.UnbrokenAsync([
            CloudNoticeItem.Parse($"Nobody@{Event}", CloudKind.Breakup, "--breakup"),
        ]);
        Assert.Contains("the parent \"\"Nobody\"\" is unknown", files["rejected.csv"], StringComparison.Ordinal);
    }

    [Fact]
    public void The_census_counts_a_clouds_untracked_fragments_until_they_have_trackers()
    {
        PopulationState state = Count(new PopulationStep().Initial, 0, 12.5, 30);
        Assert.Equal(42.5, state.Census.Entries.Values.Sum(entry => entry.Objects));
        Assert.Empty(Count(state, 0, 0, 0).Census.Entries);

        PopulationState Count(PopulationState from, params double[] shells) =>
            PopulationStep
                .Advance(
                    from,
                    new()
                    {
                        Mark = new(),
                        CloudCensus =
                        {
                            new V1.CloudCensus { Cloud = "Stage", Fragments = { shells } },
                        },
                    },
                    []
                )
                .State;
    }

    [Fact]
    public async Task The_api_opens_a_cloud_and_answers_for_it()
    {
        await using Service service = await Service.StartAsync(
            new() { State = _scratch.Folder, Model = _ => new() { DensityOff = true } }
        );
        await using WebServer server = await WebServer.StartAsync(service, new(new("127.0.0.1", 0)));
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new(server.Url + "/api/v1/"),
        };
        await Send(Inputs.Where(item => item is not ObservationItem));
        HttpResponseMessage refused = await http.PostAsync($"clouds?parent=Nobody&time={Event}", null);
        Assert.Equal(HttpStatusCode.BadRequest, refused.StatusCode);
        Assert.Contains("Nobody", await refused.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        Assert.Equal(
            HttpStatusCode.Accepted,
            (await http.PostAsync($"clouds?parent=Stage&time={Event}", null)).StatusCode
        );
        await Send(Inputs.OfType<ObservationItem>().Take(Inputs.Length / 2));

        JsonElement cloud = Assert.Single((await Get("clouds")).EnumerateArray());
        Assert.False(cloud.GetProperty("detected").GetBoolean());
        Assert.InRange((await Get("clouds/Stage/gabbard")).GetArrayLength(), 15, Truth.Truth.Length + 2);
        Assert.StartsWith("<svg", await http.GetStringAsync("clouds/Stage/gabbard.svg"), StringComparison.Ordinal);
        Assert.NotEqual(0, (await Get("clouds/Stage/pointing?hours=3&station=Pole")).GetArrayLength());
        Assert.NotEqual(0, (await Get("clouds/Stage/crossings?hours=2&object=Crosser")).GetArrayLength());
        JsonElement crossings = await Get("clouds/Stage/all-crossings?hours=2");
        Assert.Contains("Crosser", crossings.EnumerateArray().Select(found => found.GetProperty("object").GetString()));
        foreach (string route in new[] { "Nobody", "Stage/crossings?object=Nobody", "Stage/pointing?station=Nowhere" })
        {
            Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync("clouds/" + route)).StatusCode);
        }

        foreach (string route in new[] { "Stage?at=2001-01-01", "Stage?at=soon", "Stage/pointing?hours=1000" })
        {
            Assert.Equal(HttpStatusCode.BadRequest, (await http.GetAsync("clouds/" + route)).StatusCode);
        }

        Task<JsonElement> Get(string route) => http.GetFromJsonAsync<JsonElement>(route);

        async Task Send(IEnumerable<InputItem> items)
        {
            await service.AppendAsync(Feed.InOrder(items), "test", default);
            await service.SettleAsync(default);
        }
    }
}
