using Fusion.Astrodynamics;
using Fusion.Formats;
using Fusion.Tracking;

namespace Fusion.Cli.Tests;

public sealed class ConjunctionCommandTests : IDisposable
{
    private static readonly Epoch Start = Epoch.Parse("2022-03-01T00:00:00Z");
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_screened_warning_gets_burns_and_a_message_that_assesses_to_the_same_figure()
    {
        string names = _scratch.Write("fleet.txt", "<b>\n");
        var (code, output) = await ScreenAsync(Pair(), "--primary", names);
        Assert.Equal(0, code);
        Assert.Contains("1 warning", output, StringComparison.Ordinal);
        Assert.Contains("an assumed radius", output, StringComparison.Ordinal);
        Assert.Contains("empty (it has no orbit)", output, StringComparison.Ordinal);
        string[] row = File.ReadLines(_scratch["out/conjunctions.csv"])
            .Single(line => line.Contains(",warning,", StringComparison.Ordinal))
            .Split(',');
        Assert.Equal(["<b>", "a"], row[1..3]);
        Assert.Contains(",true,", await File.ReadAllTextAsync(_scratch["out/avoidance.csv"]), StringComparison.Ordinal);
        string report = await File.ReadAllTextAsync(_scratch["out/report.html"]);
        Assert.Contains("Encounter plane", report, StringComparison.Ordinal);
        Assert.DoesNotContain("<b>", report, StringComparison.Ordinal);

        string[] messages =
        [
            _scratch[$"out/conjunctions/{row[15]}.cdm"],
            _scratch.Write("junk.cdm", "<cdm>\n<a></cdm>"),
        ];
        (code, output) = await RunAsync(["assess", .. messages, "--out", _scratch["again"]]);
        Assert.Equal(0, code);
        Assert.Contains("junk.cdm:2: this is not well-formed XML", output, StringComparison.Ordinal);
        Assert.Contains("an assumed radius", output, StringComparison.Ordinal);
        Assert.Equal(row[9][..6], File.ReadLines(_scratch["again/conjunctions.csv"]).Last().Split(',')[9][..6]);
        Assert.Equal(2, (await RunAsync(["assess", .. messages, "--strict", "--out", _scratch["again"]])).Code);
        Assert.Equal(2, (await RunAsync("assess", messages[1], "--out", _scratch["again"])).Code);
    }

    [Theory]
    [InlineData("--primary", "nobody", "no one object of the catalogue")]
    [InlineData("--radius", "-1", "is not between")]
    public async Task A_wrong_option_is_refused(string option, string value, string cause)
    {
        var (code, output) = await ScreenAsync(Pair(), option, value);
        Assert.Equal(2, code);
        Assert.Contains(cause, output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Millions_of_rows_are_refused_with_the_limit()
    {
        string catalog = Catalog(
            Enumerable
                .Range(0, 500)
                .Select(i => new Prior($"{i}")
                {
                    State = Equinoctial.FromKeplerian(7.2e6, 0, 0.005 * i, i, 0, 2.3 * i).ToState(Start),
                })
        );
        var (code, output) = await RunAsync(
            "screen",
            "--catalog",
            catalog,
            "--from",
            $"{Start}",
            "--hours",
            "2000",
            "--within",
            "500000",
            "--out",
            _scratch["out"]
        );
        Assert.Equal(2, code);
        Assert.Contains("the limit of 1,000,000 approaches", output, StringComparison.Ordinal);
    }

    private static async Task<(int Code, string Output)> RunAsync(params string[] arguments)
    {
        using var text = new StringWriter();
        return (await Tool.RunAsync(arguments, new(text, text), _ => null), text.ToString());
    }

    private Task<(int Code, string Output)> ScreenAsync(string catalog, params string[] options) =>
        RunAsync([
            "screen",
            "--catalog",
            catalog,
            "--from",
            $"{Start}",
            "--hours",
            "3.2",
            "--within",
            "1000",
            "--out",
            _scratch["out"],
            .. options,
        ]);

    /// <summary>Two objects whose states, three hours into the window, are 20 m apart.</summary>
    private string Pair()
    {
        var first = new State<Gcrf>(Start + 3 * 3600, new(7.1e6, 0, 0), new(0, 7500, 0));
        var second = new State<Gcrf>(first.Epoch, new(7.10002e6, 0, 0), new(0, 0, 7600));
        ImmutableArray<double> covariance = Prior.Isotropic(30, 0.03);
        return Catalog([
            new("a") { State = first, Covariance = covariance },
            new("<b>") { State = second, Covariance = covariance },
            new("empty") { Ballistic = 0.01 },
        ]);
    }

    private string Catalog(IEnumerable<Prior> priors)
    {
        using var csv = new CsvWriter(File.CreateText(_scratch["catalog.csv"]), CatalogTable.Header);
        foreach (Prior prior in priors)
        {
            CatalogTable.Write(csv, prior);
        }

        return _scratch["catalog.csv"];
    }
}
