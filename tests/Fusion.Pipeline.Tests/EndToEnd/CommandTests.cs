using Xunit.Abstractions;

namespace Fusion.Pipeline.Tests;

public sealed class CommandTests(ITestOutputHelper output)
{
    [Fact]
    public async Task Track_its_replay_a_service_and_the_services_recording_all_give_the_same_bytes()
    {
        using var scratch = new Scratch();
        var world = new SmallWorld(3);
        string[] files =
        [
            scratch.Write("seen.csv", SmallWorld.Table(world.Passes(4)) + "noon,RADAR\n"),
            "--stations",
            scratch.Write("stations.csv", SmallWorld.StationsTable()),
            "--catalog",
            scratch.Write("catalog.csv", world.Catalogue()),
        ];
        string[] at = ["--at", "2020-03-02T00:00:00Z"];
        await Run([
            "track",
            .. files,
            "--density",
            "off",
            "--gravity",
            "8",
            "--record",
            scratch["track.fusion"],
            "--out",
            scratch["tracked"],
            .. at,
        ]);
        await Run(["replay", scratch["track.fusion"], "--out", scratch["replayed"], .. at]);

        using ServeProcess node = await ServeProcess.StartAsync(
            output,
            "--state",
            scratch["state"],
            "--gravity",
            "8",
            "--idle",
            "3600"
        );
        await Run(["send", .. files, "--url", node.Url.ToString(), "--speed", "20000"]);
        await Run(["export", "--url", node.Url.ToString(), "--wait", "--out", scratch["exported"], .. at]);
        await Run(["record", "--url", node.Url.ToString(), "--out", scratch["service.fusion"]]);
        Assert.Equal(0, await node.TerminateAsync());
        await Run(["replay", scratch["service.fusion"], "--out", scratch["recorded"], .. at]);

        Assert.Contains("noon", await File.ReadAllTextAsync(scratch["tracked/rejected.csv"]), StringComparison.Ordinal);
        Assert.All(["replayed", "exported", "recorded"], (string road) =>
            Assert.Equal(Tables("tracked"), Tables(road))
        );

        IEnumerable<string> Tables(string folder) =>
            Directory.GetFiles(scratch[folder], "*.csv").Order(StringComparer.Ordinal).Select(File.ReadAllText);
    }

    private static Task<string> Run(string[] arguments) => Programs.RunAsync(Programs.Fusion(arguments));
}
