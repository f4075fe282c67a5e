using Fusion.Formats;
using Fusion.Population;

namespace Fusion.Cli.Tests;

public sealed class PopulationCommandTests : IDisposable
{
    private const string Initial = "shell_low_km,active,derelict,debris\n800,100,200,1000\n850,50,100,800\n";
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Worse_disposal_leaves_more_derelicts_and_two_scenarios_share_a_plot()
    {
        string[] forecast =
        [
            "forecast",
            "--initial",
            _scratch.Write("initial.csv", Initial),
            "--start",
            "2030",
            "--years",
            "20",
        ];
        await Run("usual", forecast);
        await Run("careless", [.. forecast, "--disposal", "0.5", "--compare", _scratch["usual"]]);
        Assert.Equal(
            0.45 * 150,
            Read("careless")[^1].Mean.Total(Species.Derelict) - Read("usual")[^1].Mean.Total(Species.Derelict),
            tolerance: 8
        );
        Assert.Contains("dashed: ", await File.ReadAllTextAsync(_scratch["careless/totals.svg"]));
        Assert.Matches(
            "(?s)What happens by.*Debris by altitude",
            await File.ReadAllTextAsync(_scratch["careless/report.html"])
        );
    }

    [Fact]
    public async Task An_atmosphere_that_ends_early_is_said_to()
    {
        string air = _scratch.Write("air.csv", "year,month,rho_800,rho_900\n2030,1,1e-14,5e-15\n2030,2,2e-14,6e-15\n");
        var (code, _, error) = await Run(
            "out",
            "forecast",
            "--initial",
            _scratch.Write("initial.csv", Initial),
            "--start",
            "2030",
            "--years",
            "5",
            "--atmosphere",
            air
        );
        Assert.Equal(0, code);
        Assert.Contains("ends early, in 2030-02", error);
    }

    [
        Theory,
        InlineData("--disposal", "95"),
        InlineData("--lifetime", "NaN"),
        InlineData("--years", "-1"),
        InlineData("--shells", "200:2000:70")
    ]
    public async Task A_parameter_out_of_range_is_refused_by_name(string option, string value)
    {
        var (code, _, error) = await Run(
            "out",
            "forecast",
            "--initial",
            _scratch.Write("initial.csv", Initial),
            "--start",
            "2030",
            option,
            value
        );
        Assert.Equal((2, false), (code, File.Exists(_scratch["out/population.csv"])));
        Assert.Contains(option, error);
    }

    [Fact]
    public async Task A_simulation_feeds_the_filter_which_scores_itself_on_the_later_years()
    {
        string objects = _scratch.Write(
            "objects.csv",
            "a_m,e,i_deg,species\n"
                + string.Concat(
                    MadeUpPopulation
                        .Draw(500)
                        .Select(o =>
                            $"{o.SemiMajorAxis},{o.Eccentricity},{o.Inclination * 180 / Math.PI},"
                            + $"{Counts.Name(o.Species)}\n"
                        )
                )
        );
        await Run(
            "truth",
            "simulate",
            "--objects",
            objects,
            "--start",
            "2030",
            "--years",
            "12",
            "--runs",
            "5",
            "--shells",
            "600:1000:100"
        );
        var (code, printed, _) = await Run(
            "out",
            "assimilate",
            "--counts",
            _scratch["truth/population.csv"],
            "--until",
            "2038",
            "--years",
            "10",
            "--smooth",
            "--filter",
            "gamma"
        );
        Assert.Equal((0, 2048), (code, Read("out")[^1].Year));
        Assert.Contains("2039 to 2042: this forecast", printed);
        Assert.InRange(Tally.RmsError(Read("out"), Read("truth")), 0, 3);
    }

    [Fact]
    public async Task The_papers_cases_give_errors_coefficients_and_verdicts()
    {
        using (var folder = new ResultFolder(_scratch["paper"]))
        {
            var run = new Reproduction(new(TextWriter.Null, TextWriter.Null), folder) { Objects = 1000 };
            await new PopulationPaper
            {
                Runs = 4,
                Record = 14,
                Ahead = 4,
                Shells = new(600e3, 200e3, 4),
            }.ReproduceAsync(run, default);
            run.Finish("");
        }

        double[] Errors(string measure) =>
            [
                .. CsvTable
                    .Rows(InputFile.FromPath(_scratch["paper/results.csv"]))
                    .Where(row => row.Text("measure") == measure)
                    .Select(row => row.Required("fusion")),
            ];
        Assert.Equal(4, Errors("rms error, UKF").Length);
        Assert.True(Errors("rms error, UKF").Sum() < Errors("rms error, model alone").Sum());
        Assert.Matches("(?s)12-year swing.*gamma fit", await File.ReadAllTextAsync(_scratch["paper/notes.txt"]));
    }

    [NeedsFact(Needs.Data)]
    public async Task A_century_agrees_with_pySSEM()
    {
        await Run(
            "out",
            "forecast",
            "--initial",
            Folders.Data("population/initial.csv"),
            "--start",
            "2023",
            "--launches",
            Folders.Data("population/launches.csv")
        );
        IEnumerable<double> reference = CountsTable
            .Read(InputFile.FromPath(Folders.Data("population/reference-launches.csv")))
            .Tallies.SelectMany(tally => tally.Mean.Values);
        Assert.Equal(reference, Read("out").SelectMany(tally => tally.Mean.Values), (theirs, ours) =>
            Math.Abs(ours - theirs) < 1e-4 * Math.Max(1, theirs)
        );
    }

    private ImmutableArray<Tally> Read(string folder) =>
        CountsTable.Read(InputFile.FromPath(_scratch[$"{folder}/population.csv"])).Tallies;

    private async Task<(int Code, string Out, string Error)> Run(string folder, params string[] arguments)
    {
        var terminal = new Terminal(new StringWriter(), new StringWriter());
        return (
            await Tool.RunAsync(["population", .. arguments, "--out", _scratch[folder]], terminal, _ => null),
            terminal.Out.ToString()!,
            terminal.Error.ToString()!
        );
    }
}
