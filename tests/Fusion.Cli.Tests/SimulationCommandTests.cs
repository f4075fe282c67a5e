namespace Fusion.Cli.Tests;

public sealed class SimulationCommandTests : IDisposable
{
    private static readonly string Examples = Path.Combine(Folders.Repository, "examples");
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task The_same_seed_gives_the_same_bytes_and_another_seed_others()
    {
        foreach (var (folder, seed) in new[] { ("a", "7"), ("b", "7"), ("c", "8") })
        {
            Assert.Equal(
                0,
                (
                    await RunAsync(
                        "simulate",
                        Path.Combine(Examples, "small.scenario"),
                        "--seed",
                        seed,
                        "--out",
                        _scratch[folder]
                    )
                ).Code
            );
        }

        Assert.All(["stations.csv", "catalog.csv", "observations.csv", "truth.csv"], file =>
            Assert.Equal(File.ReadAllBytes(_scratch[$"a/{file}"]), File.ReadAllBytes(_scratch[$"b/{file}"]))
        );
        Assert.NotEqual(
            File.ReadAllBytes(_scratch["a/observations.csv"]),
            File.ReadAllBytes(_scratch["c/observations.csv"])
        );
    }

    [Fact]
    public async Task The_example_tables_track()
    {
        var (code, output) = await RunAsync(
            "track",
            Path.Combine(Examples, "observations.csv"),
            "--stations",
            Path.Combine(Examples, "stations.csv"),
            "--catalog",
            Path.Combine(Examples, "catalog.csv"),
            "--out",
            _scratch["out"],
            "--strict"
        );
        Assert.Equal(0, code);
        Assert.Contains("5 objects", output);
        Assert.Contains("Imager,manoeuvre", File.ReadAllText(_scratch["out/events.csv"]));
    }

    [Fact]
    public async Task A_manoeuvre_of_no_object_is_refused_with_its_line()
    {
        string file = _scratch.Write(
            "s.scenario",
            "[telescope Maui]\n[manoeuvre Nobody]\nafter_hours = 1\ndelta_v_m_s = 0, 1, 0"
        );
        var (code, output) = await RunAsync("simulate", file, "--out", _scratch["out"]);
        Assert.Equal(2, code);
        Assert.Contains("s.scenario:2: there is no object Nobody", output);
        Assert.Empty(Directory.GetFileSystemEntries(_scratch["out"]));
    }

    [Fact]
    public async Task The_demo_finds_the_manoeuvre_and_the_new_object()
    {
        var (code, output) = await RunAsync("demo");
        Assert.Equal(0, code);
        Assert.Matches(@"Low orbits.*median error [\d.]+ m,", output);
        Assert.Matches(@"Manoeuvre of Mover +0\.50 m/s at 07-27 02:00 +0\.[456]\d m/s between", output);
        Assert.Matches(@"New object +Stranger.*error [\d.]+ m", output);
        Assert.Matches(
            @"Faulty station +Norway's ranges 60.0 m too long since 07-26 14:00 +Norway's ranges are [56]\d(\.\d)? ± [\d.]+ m",
            output
        );
        Assert.Matches(
            @"Near miss +Mover and Intruder at 07-28 06:00:00, 25 m +a warning for 07-28 (05:59|06:00)",
            output
        );
        Assert.Matches(@"Breakup +Stage at 07-27 20:00:00 +Stage at 07-27 (19:59|20:00)", output);
    }

    private static async Task<(int Code, string Output)> RunAsync(params string[] arguments)
    {
        using var text = new StringWriter();
        return (await Tool.RunAsync(arguments, new(text, text), _ => null), text.ToString());
    }
}
