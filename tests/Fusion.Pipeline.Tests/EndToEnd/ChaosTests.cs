using Fusion.Formats;
using Fusion.Simulation;
using Xunit.Abstractions;

namespace Fusion.Pipeline.Tests;

/// <summary>The whole pipeline under hundreds of random faults, with every method at work.</summary>
public sealed class ChaosTests(ITestOutputHelper output)
{
    private const string World = """
        hours = 30
        [objects]
        count = 7
        altitude_km = 340, 400
        inclination_deg = 85, 95
        uncatalogued = 1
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
        after_hours = 22.15
        smallest_m = 0.7
        [faults]
        outliers = 0.01
        repeats = 0.01
        untagged = 0.1
        [radar South]
        lat_deg = -85
        lon_deg = 0
        points = 4
        [telescope Chile]
        magnitude_sigma = 0.05
        curve_points = 8
        revisit_minutes = 30
        [scanner North]
        lat_deg = 88
        lon_deg = 0
        scan_s = 40
        catalogued = dropped
        """;

    [Theory, InlineData(1, false), InlineData(2, true)]
    public async Task It_ends_with_the_bytes_of_an_unbroken_run(int seed, bool throughKafka)
    {
        output.WriteLine($"seed {seed}");
        Simulated world = new Simulator(ScenarioReader.Read(InputFile.FromText("chaos", World)).Scenario).Run();
        InputItem[] inputs =
        [
            .. SimulationTables.Inputs(world),
            CloudNoticeItem.Parse(
                $"Stage@{world.Simulator.Stage.Start + 22.15 * 3600}",
                Clouds.CloudKind.Breakup,
                "notice"
            ),
            new ObservationItem(world.Observations.First() with { Station = "Unknown" }),
            new CorrectionItem(new(Tracking.CorrectionAction.Merge) { Object = "Relay", Target = "Renamed" }),
            new CorrectionItem(
                new(Tracking.CorrectionAction.Withdraw) { Station = "South", To = world.Simulator.Stage.Start + 3600 }
            ),
            new CorrectionItem(new(Tracking.CorrectionAction.Undo) { Target = "1" }),
        ];
        var model = new V1.Model
        {
            CycleS = 1800,
            DensityMembers = 20,
            CloudParticles = 200,
        };

        using var scratch = new Scratch();
        using MockKafka? broker = throughKafka ? new() : null;
        var chaos = new Chaos(seed);
        await using Service service = await Service.StartAsync(
            new()
            {
                State = scratch.Folder,
                Kafka = broker?.Settings,
                Model = _ => model,
                Idle = TimeSpan.FromHours(1),
                Hosting = chaos.Hosting,
            }
        );
        chaos.IsOn = true;
        await service.AppendAsync(Feed.InOrder(inputs), "test", default);
        long cycle = await service.SettleAsync(default).WaitAsync(Programs.Patience);
        chaos.IsOn = false;
        output.WriteLine(string.Join(", ", chaos.Counts));
        Dictionary<string, string> broken = await Runs.ExportAsync(service, cycle);

        using var recording = new MemoryStream();
        await service.RecordAsync(recording, follow: false, default);
        Dictionary<string, string> unbroken = await Runs.ReplayAsync(
            new(new(model)),
            Recording.ForReplay(Recording.Read(InputFile.FromBytes("log", recording.ToArray()), _ => { }))
        );

        Assert.All(unbroken, file => Assert.True(file.Value == broken[file.Key], $"seed {seed}: {file.Key} differs"));
        Assert.All(["density", "tracks", "clouds", "modes", "population", "rejected", "corrections"], (string table) =>
            Assert.True(unbroken[$"{table}.csv"].Count('\n') > 1, $"{table}.csv is empty")
        );
        Assert.Equal(4, chaos.Counts.Count(kind => kind.Value >= 20));
        Assert.InRange(chaos.Counts.Values.Sum(), 200, int.MaxValue);
    }
}
