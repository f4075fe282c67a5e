namespace Fusion.Cli.Tests;

public sealed class CloudCommandTests : IDisposable
{
    private static readonly string Examples = Path.Combine(Folders.Repository, "examples");
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("Nobody@2019-07-26T06:00:00Z", "the parent \"Nobody\" is unknown")]
    [InlineData("Imager", "is not OBJECT@TIME")]
    [InlineData("Imager@noon", "noon")]
    public async Task A_wrong_notice_is_refused(string notice, string cause)
    {
        var (code, output) = await RunAsync(
            "track",
            Path.Combine(Examples, "observations.csv"),
            "--stations",
            Path.Combine(Examples, "stations.csv"),
            "--catalog",
            Path.Combine(Examples, "catalog.csv"),
            "--breakup",
            notice,
            "--out",
            _scratch["out"]
        );
        Assert.Equal(2, code);
        Assert.Contains(cause, output);
    }

    [Fact]
    public async Task A_collision_is_simulated_and_a_breakup_of_no_object_is_refused_with_its_line()
    {
        const string rest =
            "after_hours = 0.1\nimpact_mass_kg = 50\nsmallest_m = 0.5\n[scanner Pole]\nlat_deg = 89\nlon_deg = 0";
        const string head = "hours = 0.6\n[object Target]\nperigee_km = 800\ninclination_deg = 90\n";
        Assert.Equal(
            0,
            (
                await RunAsync(
                    "simulate",
                    _scratch.Write("a.scenario", $"{head}[breakup Target]\n{rest}"),
                    "--out",
                    _scratch["a"]
                )
            ).Code
        );
        Assert.InRange(
            File.ReadLines(_scratch["a/truth.csv"])
                .Count(row => row.StartsWith("Target piece", StringComparison.Ordinal)),
            30,
            100
        );
        Assert.All(File.ReadLines(_scratch["a/observations.csv"]).Skip(1), row => Assert.Contains(",Pole,,,,", row));
        Assert.Contains(
            "b.scenario:5: there is no object Other",
            (
                await RunAsync(
                    "simulate",
                    _scratch.Write("b.scenario", $"{head}[breakup Other]\n{rest}"),
                    "--out",
                    _scratch["b"]
                )
            ).Output
        );
    }

    [Fact]
    public async Task In_the_papers_case_fusion_holds_more_of_the_fragments()
    {
        Assert.Equal(0, (await RunAsync("reproduce", "clouds", "--objects", "50", "--out", _scratch["out"])).Code);
        string[] held = File.ReadLines(_scratch["out/results.csv"])
            .Single(row => row.StartsWith("end of the pass,share of fragments held", StringComparison.Ordinal))
            .Split(',');
        double[] shares =
        [
            .. held[^2..].Select(text => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture)),
        ];
        Assert.True(shares[1] > Math.Max(0.85, shares[0]));
        Assert.True(File.Exists(_scratch["out/gabbard.svg"]));
        Assert.Contains("Gabbard diagram", await File.ReadAllTextAsync(_scratch["out/report.html"]));
    }

    private static async Task<(int Code, string Output)> RunAsync(params string[] arguments)
    {
        using var text = new StringWriter();
        return (await Tool.RunAsync(arguments, new(text, text), _ => null), text.ToString());
    }
}
