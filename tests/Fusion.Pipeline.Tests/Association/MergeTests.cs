using Fusion.Formats;
using Fusion.Simulation;
using Xunit.Abstractions;

namespace Fusion.Pipeline.Tests;

public sealed class MergeTests(ITestOutputHelper output) : IDisposable
{
    /// <summary>Three satellites 3 km apart, which two looks cannot tell from one another.</summary>
    private const string Box = """
        hours = 11
        [telescope Chile]
        [object A]
        perigee_km = 35786
        inclination_deg = 0.05
        anomaly_deg = 240
        catalogued = no
        [object B]
        perigee_km = 35786
        inclination_deg = 0.05
        anomaly_deg = 240.004
        catalogued = no
        [object C]
        perigee_km = 35786
        inclination_deg = 0.05
        anomaly_deg = 240.008
        catalogued = no
        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Tentative_tracks_are_merged_with_no_observation_lost_or_doubled_even_across_a_crash()
    {
        Simulated world = new Simulator(ScenarioReader.Read(InputFile.FromText("test", Box)).Scenario).Run();
        InputItem[] inputs = [.. SimulationTables.Inputs(world)];
        int observations = inputs.OfType<ObservationItem>().Count();
        int afterTwoLooks = inputs.Length - observations + 2 * 3 * 5;
        using (ServeProcess doomed = await ServeProcess.StartAsync(output, "--state", _scratch["state"]))
        {
            await Runs.SendAsync(doomed.Url, inputs[..afterTwoLooks]);
            Assert.InRange(Rows((await Runs.ExportAsync(doomed.Url))["states.csv"]).Length, 4, 6);
            doomed.Kill();
        }

        using ServeProcess node = await ServeProcess.StartAsync(output, "--state", _scratch["state"]);
        await Runs.SendAsync(node.Url, inputs[afterTwoLooks..]);
        Dictionary<string, string> files = await Runs.ExportAsync(node.Url);
        string[] objects = [.. Rows(files["states.csv"]).Select(row => row[0])];
        Assert.Equal(3, objects.Length);
        Assert.Equal(objects, Rows(files["tracks.csv"]).Select(row => row[1]).Distinct().Order(StringComparer.Ordinal));
        Assert.Contains("which is merged", files["tracks.csv"], StringComparison.Ordinal);
        Assert.Equal(2 * observations, Rows(files["residuals.csv"]).Length);

        await Programs.RunAsync(Programs.Fusion("record", "--url", $"{node.Url}", "--out", _scratch["log"]));
        await Programs.RunAsync(Programs.Fusion("replay", _scratch["log"], "--out", _scratch["replayed"]));
        Assert.All(["states.csv", "tracks.csv"], file =>
            Assert.Equal(File.ReadAllText(_scratch[$"replayed/{file}"]), files[file])
        );
    }

    private static string[][] Rows(string table) =>
        [.. table.Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1).Select(line => line.Split(','))];
}
