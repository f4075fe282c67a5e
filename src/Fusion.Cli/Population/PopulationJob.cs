using Fusion.Population;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>
/// What the three population commands share: a scenario and a span of years in, and tables, plots and a summary out.
/// </summary>
internal abstract class PopulationJob(string name, string description)
{
    private readonly Option<int> _years = Bounded.Whole("--years", "How many years to go on.", 100, 0, 1000);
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
        Options.Concat([_years, _results.Out, _compare]).Concat(Scenario.All).ToList().ForEach(command.Add);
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
        Bounded.Whole("--start", "The year at whose start the population stands.", null, 1900, 9000, "YEAR");

    /// <summary>Does the work, and writes what only this command has.</summary>
    protected abstract Outcome Compute(
        ParseResult parsed,
        int years,
        ResultFolder folder,
        Terminal terminal,
        CancellationToken cancel
    );

    private int Run(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        (string, IReadOnlyList<Tally>)? other = null;
        if (parsed.GetValue(_compare) is { } path)
        {
            ImmutableArray<Tally> read = CountsTable
                .Read(InputFile.FromPath(Directory.Exists(path) ? Path.Combine(path, CountsTable.Name) : path))
                .Tallies;
            other =
                read[0].Year > 0
                    ? (path, read)
                    : throw new InputException(new Origin(path, 1), "the table has no column year");
        }

        using ResultFolder folder = _results.OpenFolder(
            parsed,
            [CountsTable.Name, "totals.csv", "totals.svg", "altitude-*.svg", Report.FileName, .. OwnFiles]
        );
        Outcome outcome = Compute(parsed, parsed.GetValue(_years), folder, terminal, cancel);
        var (tallies, end, remarks, counted) = outcome;
        if (tallies[^1].Year < end)
        {
            terminal.Notice(
                $"the results end in {tallies[^1].Year}, not {end}: collisions run away, past {SourceSinkModel.Runaway:N0} objects in a shell, and the model no longer holds"
            );
        }

        CountsTable.Write(folder, tallies);
        PopulationTables.WriteTotals(folder, tallies);
        List<(string Name, Plot Plot)> plots =
        [
            ("totals", PopulationPlots.Totals(tallies, other, counted)),
            .. Counts.AllSpecies.Select(species =>
                ($"altitude-{Counts.Name(species)}", PopulationPlots.Altitudes(tallies, species))
            ),
            .. outcome.Plots,
        ];
        plots.ForEach(plot => folder.Save(plot.Name, plot.Plot));
        int stride = tallies.Length switch
        {
            <= 12 => 1,
            <= 56 => 5,
            <= 121 => 10,
            <= 301 => 25,
            _ => 100,
        };
        IEnumerable<IEnumerable<string>> rows = tallies
            .Where((_, i) => i % stride == 0 || i == tallies.Length - 1)
            .Select(tally =>
                Counts.AllSpecies.Select(species => PopulationReport.Total(tally, species)).Prepend($"{tally.Year}")
            );
        PopulationReport.Of(name, tallies, end, remarks, [.. plots.Select(plot => plot.Plot)], rows).Save(folder);
        folder.Commit();
        terminal.Table(["year", .. Counts.AllSpecies.Select(species => ">" + Counts.Name(species))], rows);
        terminal.Out.WriteLine(
            $"\n{string.Concat(remarks.Select(remark => remark + "\n"))}Results are in {folder.Path}."
        );
        return Tool.Done;
    }

    /// <param name="End">The last year that was asked for.</param>
    /// <param name="Remarks">Printed under the table.</param>
    protected sealed record Outcome(
        ImmutableArray<Tally> Tallies,
        int End,
        IReadOnlyList<string> Remarks,
        IReadOnlyList<Tally>? Counted = null
    )
    {
        /// <summary>Those that only this command draws, each with its file's name.</summary>
        public IReadOnlyList<(string Name, Plot Plot)> Plots { get; init; } = [];
    }
}
