using System.Text.Json;
using Fusion.Formats;
using Fusion.Simulation;
using Xunit.Abstractions;

namespace Fusion.Pipeline.Tests;

public sealed class MethodsOnThreeNodesTests(ITestOutputHelper output)
{
    private const string World = """
        hours = 9
        [object Mover]
        perigee_km = 700
        inclination_deg = 88
        [manoeuvre Mover]
        after_hours = 3.1
        delta_v_m_s = 0, 1, 0
        [object Relay]
        perigee_km = 35786
        inclination_deg = 0.1
        anomaly_deg = 270
        [look Relay]
        shape = cuboid
        length_m = 3
        width_m = 1.5
        height_m = 4
        attitude = nadir
        [object Stage]
        perigee_km = 800
        inclination_deg = 90
        anomaly_deg = 50
        [breakup Stage]
        after_hours = 6.8
        smallest_m = 0.55
        [radar South]
        lat_deg = -85
        lon_deg = 0
        [miscalibration South]
        range_m = 200
        [objects]
        count = 8
        altitude_km = 800, 1200
        inclination_deg = 85, 95
        [telescope Chile]
        magnitude_sigma = 0.05
        curve_points = 8
        [scanner North]
        lat_deg = 88
        lon_deg = 0
        scan_s = 40
        catalogued = dropped
        """;

    [NeedsFact(Needs.Postgres)]
    public async Task Gates_clouds_and_calibration_give_the_same_bytes_as_on_one_node()
    {
        Simulated world = new Simulator(ScenarioReader.Read(InputFile.FromText("three", World)).Scenario).Run();
        using var broker = new MockKafka();
        await using PostgresServer database = await PostgresServer.CreateAsync();
        string[] shared = ["--postgres", database.Connection, "--kafka", broker.Address];
        using ServeProcess first = await ServeProcess.StartAsync(output, shared);
        using ServeProcess second = await ServeProcess.StartAsync(output, [.. shared, "--join", first.Node]);
        using ServeProcess third = await ServeProcess.StartAsync(output, [.. shared, "--join", first.Node]);
        await Runs.SendAsync(third.Url, SimulationTables.Inputs(world));
        Dictionary<string, string> three = await Runs.ExportAsync(second.Url);
        JsonElement nodes = (await first.GetAsync("api/v1/status")).GetProperty("nodes");
        Assert.Equal(3, nodes.EnumerateArray().Count(node => node.GetProperty("shards").GetInt32() > 0));

        using var recording = new MemoryStream();
        using var client = new ServiceClient(first.Url);
        await client.RecordAsync(recording, follow: false, default);
        Dictionary<string, string> one = await Runs.ReplayAsync(
            new(Runs.Uncoupled),
            Recording.ForReplay(Recording.Read(InputFile.FromBytes("log", recording.ToArray()), _ => { }))
        );

        Assert.Contains(",Mover,manoeuvring,", one["activity.csv"], StringComparison.Ordinal);
        Assert.Contains(",Relay,steady,", one["modes.csv"], StringComparison.Ordinal);
        Assert.Contains("\nStage,", one["clouds.csv"], StringComparison.Ordinal);
        Assert.Contains(",South,station-bias,", one["events.csv"], StringComparison.Ordinal);
        string[] files = ["activity.csv", "modes.csv", "clouds.csv", "events.csv", "calibration.csv", "states.csv"];
        Assert.All(files, file => Assert.Equal(one[file], three[file]));
    }
}
