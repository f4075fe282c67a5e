using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.RegularExpressions;
using Fusion.Formats;
using Fusion.Tracking;
using Fusion.Web;

namespace Fusion.Pipeline.Tests;

/// <summary>One radar follows eight objects, and its ranges are 200 m too long from the fourth pass on.</summary>
public sealed class CalibrationServiceTests
{
    private const string Sentence = @"RADAR's ranges are (19|20)\d ± \d m too long since 03-01 02:\d\d";

    private static readonly SmallWorld World = new(8);

    private static readonly Observation[] Observations =
    [
        .. World
            .Passes(10)
            .Select(seen => seen.Time - SmallWorld.Start > 9000 ? seen with { Range = seen.Range + 200 } : seen),
    ];

    /// <summary>After seven of the ten passes the evidence is still gathering, and must outlast the restart.</summary>
    [Theory, InlineData(7, false), InlineData(9, true)]
    public async Task A_bias_is_found_live_and_a_restart_and_a_replay_change_no_byte(int passes, bool foundByThen)
    {
        await using MendedService service = await MendedService.StartAsync();
        int most = passes * Observations.Length / 10;
        await service.SettleAsync([.. World.Sources, .. Observations[..most].Items()]);
        Dictionary<string, string> before = await service.ExportAsync();
        Assert.Equal(foundByThen, Regex.IsMatch(before["events.csv"], Sentence));

        await service.RestartAsync();
        Assert.Equal(before, await service.ExportAsync());
        await service.SendAsync(Observations[most..].Items());
        Dictionary<string, string> live = await service.ExportAsync();
        Assert.Matches(Sentence, live["events.csv"]);
        Assert.DoesNotContain("manoeuvre", live["events.csv"], StringComparison.Ordinal);
        Assert.Equal(live, await service.ReplayAsync());

        await using WebServer server = await WebServer.StartAsync(service.Service, new(new("127.0.0.1", 0)));
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(server.Url) };
        await AssertShownAsync(http);
    }

    [Fact]
    public async Task The_table_of_findings_given_back_leaves_nothing_to_find()
    {
        Dictionary<string, string> first = await Runs.UnbrokenAsync([.. World.Sources, .. Observations.Items()]);
        Dictionary<string, string> second = await Runs.UnbrokenAsync([
            .. StationTable.Read(InputFile.FromText("found.csv", first["stations-calibrated.csv"])),
            .. World.Sources.OfType<PriorItem>(),
            .. Observations.Items(),
        ]);
        Assert.Matches(Sentence, first["events.csv"]);
        Assert.DoesNotMatch("station-|manoeuvre", second["events.csv"]);
        Assert.Matches(@"\nRADAR,range_m,(19|20)\d\.", second["calibration.csv"]);
    }

    [Fact]
    public async Task The_same_observations_under_several_names_count_once()
    {
        var one = new SmallWorld(1);
        List<Observation> passes = one.Passes(6);
        Assert.Equal(await EstimatesAsync("a"), await EstimatesAsync("a", "b", "c", "d", "e"));

        async Task<string> EstimatesAsync(params string[] names) =>
            (
                await Runs.UnbrokenAsync([
                    new StationItem(SmallWorld.Radar),
                    .. names.Select(name => new PriorItem(one.Priors[0] with { Object = name })),
                    .. passes.SelectMany(seen => names.Select(name => seen with { Object = name })).Items(),
                ])
            )["calibration.csv"];
    }

    [Fact]
    public async Task With_calibration_off_nothing_is_found_or_written()
    {
        var job = new FiniteJob(new(new() { DensityOff = true, CalibrationOff = true }));
        Dictionary<string, string> files = await Runs.ReplayAsync(
            job,
            job.Feed([.. World.Sources, .. Observations.Items()])
        );
        Assert.DoesNotContain("calibration.csv", files.Keys);
        Assert.DoesNotContain("station-", files["events.csv"], StringComparison.Ordinal);
    }

    private static async Task AssertShownAsync(HttpClient http)
    {
        JsonElement sick = (await http.GetFromJsonAsync<JsonElement>("api/v1/stations/calibration?attention=true"))[0];
        Assert.Equal("corrected", sick.GetProperty("health").GetString());
        Assert.Matches(Sentence, sick.GetProperty("text").GetString());

        const string History = "api/v1/stations/calibration/history?station=";
        double[] ranges =
        [
            .. (await http.GetFromJsonAsync<JsonElement>($"{History}RADAR"))
                .EnumerateArray()
                .Where(point => point.GetProperty("quantity").GetString() == "range_m")
                .Select(point => point.GetProperty("bias").GetDouble()),
        ];
        Assert.InRange(ranges[0], -30, 30);
        Assert.InRange(ranges[^1], 170, 230);
        Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync($"{History}nobody")).StatusCode);

        // The gauges are measured every few seconds, not at each mark.
        const string Gauge = "fusion_stations{health=\"corrected\"} 1";
        await Programs.Until("the metrics count the corrected station", async () =>
            (await http.GetStringAsync("metrics")).Contains(Gauge, StringComparison.Ordinal)
        );
        string page = await http.GetStringAsync("stations?id=RADAR");
        Assert.Matches("(?s)m too long since.*Bias in range", page);
        Assert.DoesNotContain("banner good", page, StringComparison.Ordinal);
    }
}
