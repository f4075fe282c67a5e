using Fusion.Population;

namespace Fusion.Cli;

/// <summary><c>fusion population forecast</c>.</summary>
internal sealed class PopulationForecast()
    : PopulationJob(
        "forecast",
        "Run the source-sink model.\nExample: fusion population forecast --initial catalog.tle --start 2025 --years 100 --out results"
    )
{
    private readonly Option<string> _initial = FileOption(
        "--initial",
        "A table of counts by shell, a table of objects, or a TLE or OMM catalogue."
    );
    private readonly Option<int> _start = StartOption();

    protected override IEnumerable<Option> Options => [_initial, _start];

    protected override Outcome Compute(
        ParseResult parsed,
        int years,
        ResultFolder folder,
        Terminal terminal,
        CancellationToken cancel
    )
    {
        var (file, start) = (InputFile.FromPath(parsed.GetRequiredValue(_initial)), parsed.GetValue(_start));
        CountRecord? table = CountsTable.Recognises(file) ? CountsTable.Read(file) : null;
        PopulationScenario scenario = Scenario.Read(
            parsed,
            table?.Shells ?? Shells.Standard,
            start,
            start + years,
            terminal
        );
        Counts counts = table is null
            ? Counts.Of(
                scenario.Shells,
                ResidentReader
                    .Read(file, terminal.Notice)
                    .Select(resident => (resident.SemiMajorAxis, resident.Species))
            )
            : table.Tallies.FirstOrDefault(tally => tally.Year == start || tally.Year == 0)?.Mean.In(scenario.Shells)
                ?? throw new InputException(
                    file.Name,
                    $"there are no counts for {start}: the table runs from {table.Tallies[0].Year} to {table.Tallies[^1].Year}"
                );
        return new(new SourceSinkModel(scenario).Forecast(new(start, counts), years), start + years, []);
    }
}
