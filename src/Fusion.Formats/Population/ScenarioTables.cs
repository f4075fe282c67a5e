using Fusion.Population;

namespace Fusion.Formats;

/// <summary>The tables of launches and of atmospheric density.</summary>
internal static class ScenarioTables
{
    /// <summary>A shell that is left out has no launches.</summary>
    /// <param name="grids">
    /// The shells that the table may mean. The first is taken on whose edges all its rows lie.
    /// </param>
    public static Launches ReadLaunches(InputFile file, params Shells[] grids)
    {
        file = CsvTable.One(file, "shell_low_km", "launches_per_year");
        bool dated = CsvTable.Columns(file).Contains("year");
        (Origin Origin, int Year, double Low, double Rate)[] rows =
        [
            .. CsvTable
                .Rows(file, "shell_low_km", "launches_per_year")
                .Select(row =>
                    Fields.Essential(row.Origin, () =>
                        (
                            row.Origin,
                            dated ? CountsTable.Year(row) : 0,
                            1000 * row.Required("shell_low_km"),
                            CountsTable.Amount(row, "launches_per_year") ?? row.Required("launches_per_year")
                        )
                    )
                ),
        ];
        Shells shells = grids.FirstOrDefault(grid => rows.All(row => Edge(grid, row.Low) is not null), grids[0]);
        SortedDictionary<int, double?[]> years = [];
        foreach (var (origin, year, low, rate) in rows)
        {
            int shell = Edge(shells, low)
                ?? throw new InputException(
                    origin,
                    $"no shell begins at {low / 1000} km: "
                        + $"they run from {shells.Floor / 1000} to {shells.Ceiling / 1000} km in steps of "
                        + $"{shells.Thickness / 1000}"
                );
            years.TryAdd(year, new double?[shells.Count]);
            years[year][shell] = years[year][shell] is null
                ? rate
                : throw new InputException(origin, $"the shell at {low / 1000} km is given twice");
        }

        if (rows.Length == 0)
        {
            throw new InputException(file.Name, "the table has no rows");
        }

        return new(
            shells,
            years.ToImmutableSortedDictionary(
                year => year.Key,
                year => year.Value.Select(rate => rate ?? 0).ToImmutableArray()
            )
        );

        static int? Edge(Shells grid, double low) =>
            grid.Of(Constants.EarthRadius + low + 1) is { } shell && Math.Abs(grid.Low(shell) - low) <= 1
                ? shell
                : null;
    }

    /// <summary>
    /// A row for each month, with the density in kg/m³ at each height in km as <c>rho_200</c> and so on.
    /// </summary>
    public static AirHistory ReadAir(InputFile file)
    {
        file = CsvTable.One(file, "year", "month");
        var header = new Origin(file.Name, 1);
        (string Name, double Height)[] columns =
        [
            .. CsvTable
                .Columns(file)
                .Where(name => name.StartsWith("rho_", StringComparison.Ordinal))
                .Select(name =>
                    (
                        Name: name,
                        Height: 1000
                            * Fields.Essential(header, () => Fields.Number(name.AsSpan(4), $"the height in {name}"))
                    )
                )
                .OrderBy(column => column.Height),
        ];
        double[] heights = [.. columns.Select(column => column.Height)];
        if (heights.Length < 2 || heights.Distinct().Count() < heights.Length)
        {
            throw new InputException(
                header,
                "the table needs the density at two or more heights, each once, in columns such as rho_200"
            );
        }

        var months = ImmutableArray.CreateBuilder<AirProfile>();
        int? first = null;
        foreach (CsvRow row in CsvTable.Rows(file, "year", "month"))
        {
            months.Add(Fields.Essential(row.Origin, () =>
                {
                    int month = AirHistory.Month(
                        CountsTable.Year(row),
                        row.Required("month") is >= 1 and <= 12 and var m && double.IsInteger(m)
                            ? (int)m
                            : throw new FormatException("month is not from 1 to 12")
                    );
                    first ??= month;
                    if (month != first + months.Count)
                    {
                        throw new FormatException(
                            "the months must follow one another, "
                                + $"so this row should be {MonthName(first.Value + months.Count)}"
                        );
                    }

                    return AirProfile.Through(
                        heights,
                        [
                            .. columns.Select(column =>
                                row.Required(column.Name) is > 0 and < 2 and var rho
                                    ? rho
                                    : throw new FormatException(
                                        $"{column.Name} is {row.Text(column.Name)}, which is no density in kg/m³"
                                    )
                            ),
                        ]
                    );
                }));
        }

        return new(first ?? throw new InputException(file.Name, "the table has no rows"), months.ToImmutable());
    }

    /// <summary>Such as 2023-01.</summary>
    public static string MonthName(int month) => $"{month / 12}-{month % 12 + 1:00}";
}
