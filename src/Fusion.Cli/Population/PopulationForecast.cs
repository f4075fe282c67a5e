using Fusion.Population;

namespace Fusion.Cli;

/// <summary><c>fusion population forecast</c>.</summary>
internal sealed class PopulationForecast()
    : PopulationJob(
        "forecast",
        "Run the source-sink model.\n"
            + "Example: fusion population forecast --initial catalog.tle --start 2025 --years 100 --out results"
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
        var file = InputFile.FromPath(parsed.GetRequiredValue(_initial));
        int start = parsed.GetValue(_start);
        int end = start + years;
        CountRecord? table = CountsTable.Recognises(file) ? CountsTable.Read(file) : null;
        PopulationScenario scenario = Scenario.Read(parsed, table?.Shells ?? Shells.Standard, start, end, terminal);
        Counts initial = table is null
            ? CountObjects(file, scenario.Shells, terminal)
            : CountsIn(start, table, file).In(scenario.Shells);
        return new(new SourceSinkModel(scenario).Forecast(new(start, initial), years), end, Remarks: []);
    }

    private static Counts CountObjects(InputFile file, Shells shells, Terminal terminal)
    {
        List<Resident> residents = ResidentReader.Read(file, terminal.Notice);
        return Counts.Of(shells, residents.Select(resident => (resident.SemiMajorAxis, resident.Species)));
    }

    /// <summary>A table with no column of years is read as year 0, and serves for any year.</summary>
    private static Counts CountsIn(int year, CountRecord table, InputFile file) =>
        table.Tallies.FirstOrDefault(tally => tally.Year == year || tally.Year == 0)?.Mean
        ?? throw new InputException(
            file.Name,
            $"there are no counts for {year}: the table runs from {table.Tallies[0].Year} to {table.Tallies[^1].Year}"
        );
}
