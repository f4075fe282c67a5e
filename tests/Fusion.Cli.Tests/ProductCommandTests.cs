using System.Text.RegularExpressions;
using Fusion.Astrodynamics;
using Fusion.Formats;
using Fusion.Tracking;

namespace Fusion.Cli.Tests;

/// <summary>
/// Runs every command of <c>docs/products.md</c> in its order, with the results in a temporary folder.
/// </summary>
public sealed class ProductRecipes : IAsyncLifetime, IDisposable
{
    private readonly Scratch _scratch = new();

    public List<(string Command, int Code, string Text)> Runs { get; } = [];

    public string this[string name] => _scratch[$"results/{name}"];

    public async Task InitializeAsync()
    {
        string page = await File.ReadAllTextAsync(Path.Combine(Folders.Repository, "docs/products.md"));
        foreach (Match command in Regex.Matches(page, "(?m)^fusion (.*)$"))
        {
            var (code, text) = await RunAsync(command.Groups[1].Value);
            Runs.Add((command.Value, code, text));
        }
    }

    public async Task<(int Code, string Text)> RunAsync(string line)
    {
        using var text = new StringWriter { NewLine = "\n" };
        string[] words = [.. line.Split(' ').Select(Place)];
        return (await Tool.RunAsync(words, new(text, text), _ => null), text.ToString());

        string Place(string word) =>
            word.StartsWith("examples/", StringComparison.Ordinal) ? Path.Combine(Folders.Repository, word)
            : word.StartsWith("results", StringComparison.Ordinal) ? _scratch[word]
            : word;
    }

    public string[] Column(string table, string column) =>
        [.. CsvTable.Rows(InputFile.FromPath(this[table]), column).Select(row => row.Text(column))];

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => _scratch.Dispose();
}

public sealed class ProductCommandTests(ProductRecipes recipes) : IClassFixture<ProductRecipes>
{
    private const string Tomorrow = "--at 2019-07-28T00:00:00Z";
    private const string Sources = "--catalog results/states.csv --stations examples/stations.csv";

    [Fact]
    public void Every_recipe_of_the_manual_runs_and_gives_its_product()
    {
        Assert.All(recipes.Runs, run => Assert.True(run.Code == 0, $"{run.Command}\n{run.Text}"));
        Assert.Contains("\nREF_FRAME = ITRF\n", File.ReadAllText(recipes["forecast/orbits/90001.oem"]));
        Assert.Equal(15, File.ReadAllLines(recipes["elements/catalog.tle"]).Length);
        Assert.Equal(["Norway"], recipes.Column("tonight/pointing.csv", "station").Distinct());
        Assert.Equal("1", recipes.Column("next/priorities.csv", "rank")[0]);
        Assert.Equal("90002", recipes.Column("whose/candidates.csv", "object")[0]);
        Assert.Equal(["90002"], recipes.Column("named/corrections.csv", "target"));
        Assert.Equal(["Capsule", "Upper stage", "Panel"], recipes.Column("reentry/reentry.csv", "object"));
        Assert.Equal(["reentry"], recipes.Column("reentry/events.csv", "event").Distinct());
        Assert.Equal(["Capsule"], recipes.Column("reentry/reentry-tracks.csv", "object").Distinct());
        Assert.Contains("Where Capsule may come down", File.ReadAllText(recipes["reentry/report.html"]));
        Assert.Contains("Norway", recipes.Column("breakup/cloud-pointing.csv", "station"));
        Assert.Contains("90001", recipes.Column("breakup/cloud-crossings.csv", "object"));
    }

    [
        Theory,
        InlineData("GCRF", "states.csv"),
        InlineData("ITRF", "orbits/90002.opm"),
        InlineData("TEME", "orbits/90002.oem")
    ]
    public async Task A_state_read_back_forecasts_as_it_did(string frame, string file)
    {
        const string track =
            "track examples/observations.csv --stations examples/stations.csv --catalog examples/catalog.csv";
        if (!Directory.Exists(recipes["direct"]))
        {
            await recipes.RunAsync($"{track} {Tomorrow} --out results/direct");
        }
        await recipes.RunAsync($"{track} --frame {frame} --oem-from 2019-07-26T23:00:00Z --out results/{frame}");

        await recipes.RunAsync($"forecast --catalog results/{frame}/{file} {Tomorrow} --out results/again");

        Prior direct = Priors("direct/states.csv").Single(prior => prior.Object == "90002");
        Prior again = Priors("again/states.csv").Single(prior => prior.Object == "90002");

        // The forecast's own sigma is about 100 m. Under the default drag and gravity it would move by more than that.
        Assert.InRange((direct.State!.Value.Position - again.State!.Value.Position).Length, 0, 10);
        Assert.InRange(again.Covariance[0] / direct.Covariance[0], 0.5, 2);
        Assert.Equal(TrackStatus.Tracking, again.Status);
    }

    [Fact]
    public async Task Each_status_and_designator_is_kept_through_a_table_and_an_OPM()
    {
        string[] statuses = ["decayed", "lost", "manoeuvring", "prior", "tentative", "tracking"];
        IEnumerable<string> rows = statuses.Select(
            (status, i) => $"{i + 1},2019-07-27,7e6,0,0,0,5000,5700,{status},2019-00{i + 1}A"
        );
        File.WriteAllLines(
            recipes["kinds.csv"],
            ["object,epoch_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s,status,designator", .. rows]
        );

        await recipes.RunAsync("forecast --catalog results/kinds.csv --elements --out results/kinds");

        Assert.Equal(statuses, recipes.Column("kinds/states.csv", "status"));
        Prior handed = Priors("kinds/orbits/3.opm")[0];
        Assert.Equal((TrackStatus.Manoeuvring, "2019-003A"), (handed.Status, handed.Designator));
        Assert.Equal(
            recipes.Column("kinds/states.csv", "designator")[1..],
            Priors("kinds/catalog.tle").Select(set => set.Designator)
        );
    }

    [Theory]
    [InlineData(
        $"passes {Sources} --from 2019-07-27 --object Imagre",
        "no object \"Imagre\" is in orbit; did you mean \"Imager\"?"
    )]
    [InlineData($"passes {Sources} --from 2019-07-27 --station Norwy", "did you mean \"Norway\"?")]
    [InlineData($"passes {Sources} --from 2091-07-27", "--from: 2091-07-27T00:00:00.000Z is more than the limit")]
    [InlineData($"passes {Sources}", "--from: give the time")]
    [InlineData($"identify results/elements/catalog.tle {Sources}", "catalog.tle:2: an orbit cannot be identified")]
    [InlineData($"identify examples/untagged.csv {Sources} --tracks results/tracks.csv", "gives none of these passes")]
    [InlineData("forecast --elements", "--catalog: give a file")]
    [InlineData($"forecast {Sources} --frame ECEF", "--frame: \"ECEF\" is not one of")]
    [InlineData($"forecast {Sources} --oem-from 2019-07-28 --oem-to 2019-07-27", "ends before it starts")]
    [InlineData($"forecast {Sources} --reentry 0", "--reentry")]
    public async Task Bad_input_ends_with_exit_2_and_its_cause(string line, string cause)
    {
        var (code, text) = await recipes.RunAsync($"{line} --out results/refused");

        Assert.Equal(2, code);
        Assert.Contains(cause, text);
    }

    [Theory]
    [InlineData("convert results/elements/catalog.tle --at 2019-09-01")]
    [InlineData(
        "passes --catalog results/elements/catalog.tle --stations examples/stations.csv "
            + "--from 2019-09-01 --out results/late"
    )]
    public async Task An_element_set_weeks_from_the_time_gets_a_notice(string line)
    {
        var (code, text) = await recipes.RunAsync(line);

        Assert.Equal(0, code);
        Assert.Contains("notice: the element set of 90002 is 36 days from 2019-09-01", text);
    }

    private Prior[] Priors(string file) =>
        [
            .. new InputReader(Earth.Nominal)
                .Read(InputFile.FromPath(recipes[file]))
                .OfType<PriorItem>()
                .Select(item => item.Prior),
        ];
}
