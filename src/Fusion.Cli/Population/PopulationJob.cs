using Fusion.Population;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>
/// What the three population commands share: a scenario and a span of years in, and tables, plots and a summary out.
/// </summary>
internal abstract class PopulationJob(string name, string description)
{
    private readonly Option<int> _years = Bounded.Whole(
        "--years",
        "How many years to go on.",
        usual: 100,
        least: 0,
        most: 1000
    );
    private readonly Option<string> _compare = new("--compare")
    {
        Description = "Another run's folder or population.csv, to draw in the same plot.",
        HelpName = "PATH",
    };
    private readonly ResultOptions _results = new();

    protected ScenarioOptions Scenario { get; } = new();

    protected abstract IEnumerable<Option> Options { get; }

    /// <summary>What <see cref="Compute"/> writes.</summary>
    protected virtual IEnumerable<string> OwnFiles => [];

    public Command Create(Terminal terminal)
    {
        var command = new Command(name, description);
        command.AddOptions([.. Options, _years, _results.Out, _compare, .. Scenario.All]);
        command.SetAction((parsed, cancel) => Task.Run(() => Run(parsed, terminal, cancel), cancel));
        return command;
    }

    protected static Option<string> FileOption(string name, string description) =>
        new(name)
        {
            Description = description,
            HelpName = "FILE",
            Required = true,
        };

    protected static Option<int> StartOption() =>
        Bounded.Whole(
            "--start",
            "The year at whose start the population stands.",
            usual: null,
            least: 1900,
            most: 9000,
            "YEAR"
        );

    /// <summary>Does the work, and writes what only this command has.</summary>
    protected abstract Outcome Compute(
        ParseResult parsed,
        int years,
        ResultFolder folder,
        Terminal terminal,
        CancellationToken cancel
    );

    /// <summary>The totals as they are printed: about a dozen round years, and the last.</summary>
    private static IEnumerable<IEnumerable<string>> SummaryRows(ImmutableArray<Tally> tallies)
    {
        int yearsPerRow = tallies.Length switch
        {
            <= 12 => 1,
            <= 56 => 5,
            <= 121 => 10,
            <= 301 => 25,
            _ => 100,
        };
        return tallies
            .Where((_, i) => i % yearsPerRow == 0 || i == tallies.Length - 1)
            .Select(tally =>
                Counts.AllSpecies.Select(species => PopulationReport.Total(tally, species)).Prepend($"{tally.Year}")
            );
    }

    private int Run(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        (string, IReadOnlyList<Tally>)? otherRun = ReadOtherRun(parsed);
        using ResultFolder folder = _results.OpenFolder(
            parsed,
            [CountsTable.Name, "totals.csv", "totals.svg", "altitude-*.svg", Report.FileName, .. OwnFiles]
        );
        Outcome outcome = Compute(parsed, parsed.GetValue(_years), folder, terminal, cancel);
        ImmutableArray<Tally> tallies = outcome.Tallies;
        if (tallies[^1].Year < outcome.End)
        {
            terminal.Notice(
                $"the results end in {tallies[^1].Year}, not {outcome.End}: collisions run away, "
                    + $"past {SourceSinkModel.Runaway:N0} objects in a shell, and the model no longer holds"
            );
        }

        CountsTable.Write(folder, tallies);
        PopulationTables.WriteTotals(folder, tallies);
        List<(string Name, Plot Plot)> plots =
        [
            ("totals", PopulationPlots.Totals(tallies, otherRun, outcome.Counted)),
            .. Counts.AllSpecies.Select(species =>
                ($"altitude-{Counts.Name(species)}", PopulationPlots.Altitudes(tallies, species))
            ),
            .. outcome.Plots,
        ];
        foreach ((string fileName, Plot plot) in plots)
        {
            folder.Save(fileName, plot);
        }

        IEnumerable<IEnumerable<string>> rows = SummaryRows(tallies);
        PopulationReport
            .Of(name, tallies, outcome.End, outcome.Remarks, [.. plots.Select(plot => plot.Plot)], rows, outcome.Runs)
            .Save(folder);
        folder.Commit();
        terminal.Table(["year", .. Counts.AllSpecies.Select(species => ">" + Counts.Name(species))], rows);
        string remarks = string.Concat(outcome.Remarks.Select(remark => remark + "\n"));
        terminal.Out.WriteLine($"\n{remarks}Results are in {folder.Path}.");
        return Tool.Done;
    }

    /// <summary>The run that <c>--compare</c> names, if any.</summary>
    private (string Name, IReadOnlyList<Tally> Tallies)? ReadOtherRun(ParseResult parsed)
    {
        if (parsed.GetValue(_compare) is not { } path)
        {
            return null;
        }

        string file = Directory.Exists(path) ? Path.Combine(path, CountsTable.Name) : path;
        ImmutableArray<Tally> tallies = CountsTable.Read(InputFile.FromPath(file)).Tallies;
        return tallies[0].Year > 0
            ? (path, tallies)
            : throw new InputException(new Origin(path, 1), "the table has no column year");
    }

    /// <param name="End">The last year that was asked for.</param>
    /// <param name="Remarks">Printed under the table.</param>
    /// <param name="Counted">The real counts, to be drawn as points.</param>
    protected sealed record Outcome(
        ImmutableArray<Tally> Tallies,
        int End,
        IReadOnlyList<string> Remarks,
        IReadOnlyList<Tally>? Counted = null
    )
    {
        /// <summary>Of a Monte Carlo model.</summary>
        public int? Runs { get; init; }

        /// <summary>Those that only this command draws, each with its file's name.</summary>
        public IReadOnlyList<(string Name, Plot Plot)> Plots { get; init; } = [];
    }
}
