using Fusion.Estimation;
using Fusion.Population;

namespace Fusion.Formats;

/// <summary>A table of counts, in rising years. One with no column of years has the single year 0.</summary>
/// <param name="Launched">
/// From the column <c>launched</c>, if there is one: each row's are those of the year before it.
/// </param>
/// <param name="HasMissed">The table also counts objects that the catalogue missed.</param>
internal sealed record CountRecord(ImmutableArray<Tally> Tallies, Launches? Launched, bool HasMissed)
{
    public Shells Shells => Tallies[0].Mean.Shells;
}

/// <summary>
/// Counts by year, shell and species: population.csv. One bad row refuses the file, since a population with a hole is
/// another population.
/// </summary>
internal static class CountsTable
{
    public const string Name = "population.csv";
    public const int MostShells = 200;

    private static readonly (Species First, Species Second)[] Pairs =
    [
        (Species.Active, Species.Derelict),
        (Species.Active, Species.Debris),
        (Species.Derelict, Species.Debris),
    ];

    public static bool Recognises(InputFile file) => CsvTable.HasColumns(file, "shell_low_km");

    /// <param name="addMissed">Add the columns <c>missed_active</c> and so on to the counts.</param>
    /// <param name="noise">The sigma, as a share of the count, where a table that has sigmas leaves one out.</param>
    public static CountRecord Read(InputFile file, bool addMissed = false, double noise = 0.05)
    {
        file = CsvTable.One(file, "shell_low_km", "debris");
        IReadOnlyCollection<string> columns = CsvTable.Columns(file);
        if (columns.Contains("species") && !columns.Contains("debris"))
        {
            throw new InputException(
                new Origin(file.Name, 1),
                "give each species a column of its own: active, derelict and debris"
            );
        }

        bool dated = columns.Contains("year");
        bool sigmas = Counts.AllSpecies.Any(species => columns.Contains(SigmaColumn(species)));
        Row[] rows =
        [
            .. CsvTable
                .Rows(file, ["shell_low_km", .. Counts.AllSpecies.Select(Counts.Name)])
                .Select(row => Fields.Essential(row.Origin, () => ReadRow(row, dated, addMissed, noise))),
        ];
        Shells shells = rows.Length > 0 ? ShellsOf(rows) : throw new InputException(file.Name, "the table has no rows");
        Row[][] years =
        [
            .. rows.GroupBy(row => row.Year)
                .OrderBy(year => year.Key)
                .Select(year => Whole([.. year.OrderBy(row => row.Low)], shells)),
        ];
        return new(
            [
                .. years.Select(year => new Tally(year[0].Year, new(shells, [.. year.SelectMany(row => row.Counts)]))
                {
                    Covariances = sigmas ? [.. year.Select(row => row.Covariance)] : [],
                }),
            ],
            columns.Contains("launched")
                ? new(
                    shells,
                    years.ToImmutableSortedDictionary(
                        year => year[0].Year - 1,
                        year => year.Select(row => row.Launched).ToImmutableArray()
                    )
                )
                : null,
            columns.Contains("missed_debris")
        );
    }

    /// <summary>Writes population.csv, with sigmas and covariances if the tallies have them.</summary>
    public static void Write(ResultFolder folder, IReadOnlyList<Tally> tallies)
    {
        bool uncertain = !tallies[0].Covariances.IsEmpty;
        string errors = string.Join(',', Counts.AllSpecies.Select(SigmaColumn).Concat(Pairs.Select(CovarianceColumn)));
        using CsvWriter csv = folder.CreateTable(
            Name,
            "year,shell_low_km,active,derelict,debris" + (uncertain ? "," + errors : "")
        );
        foreach (Tally tally in tallies)
        {
            for (int shell = 0; shell < tally.Mean.Shells.Count; shell++)
            {
                csv.Numbers(tally.Year, tally.Mean.Shells.Low(shell) / 1000)
                    .Numbers([.. Counts.AllSpecies.Select(species => tally.Mean[shell, species])]);
                csv.Numbers(
                        uncertain
                            ?
                            [
                                .. Counts.AllSpecies.Select(species => tally.Sigma(shell, species)),
                                .. Pairs.Select(pair => tally.Covariances[shell][(int)pair.First, (int)pair.Second]),
                            ]
                            : []
                    )
                    .EndRow();
            }
        }
    }

    internal static double? Amount(CsvRow row, string column) =>
        row.Number(column) switch
        {
            < 0 => throw new FormatException($"{column} is {row.Text(column)}, which is negative"),
            >= SourceSinkModel.Runaway => throw new FormatException(
                $"{column} is {row.Text(column)}, and the models take less than {SourceSinkModel.Runaway:N0}"
            ),
            var amount => amount,
        };

    internal static int Year(CsvRow row) =>
        row.Required("year") is >= 1900 and <= 9999 and var year && double.IsInteger(year)
            ? (int)year
            : throw new FormatException($"year is {row.Text("year")}, which is not a whole year from 1900 to 9999");

    private static string SigmaColumn(Species species) => Counts.Name(species) + "_sigma";

    private static string CovarianceColumn((Species First, Species Second) pair) =>
        $"cov_{Counts.Name(pair.First)}_{Counts.Name(pair.Second)}";

    private static Row ReadRow(CsvRow row, bool dated, bool addMissed, double noise)
    {
        // A notice of its own tells of missed objects that are not added.
        row.PassOver(Counts.AllSpecies.Select(species => "missed_" + Counts.Name(species)));
        double[] counts =
        [
            .. Counts
                .AllSpecies.Select(Counts.Name)
                .Select(name =>
                    (Amount(row, name) ?? row.Required(name)) + (addMissed ? Amount(row, "missed_" + name) ?? 0 : 0)
                ),
        ];
        Matrix covariance = Matrix
            .Diagonal([
                .. Counts.AllSpecies.Select(species =>
                    Amount(row, SigmaColumn(species)) ?? noise * counts[(int)species]
                ),
            ])
            .Gram();
        foreach (var pair in Pairs)
        {
            // Sigmas that were rounded for print can fall a little short of their covariance.
            int i = (int)pair.First;
            int j = (int)pair.Second;
            double value = row.Number(CovarianceColumn(pair)) ?? 0;
            double most = Math.Sqrt(covariance[i, i] * covariance[j, j]);
            covariance[i, j] = covariance[j, i] =
                Math.Abs(value) <= 1.1 * most + 0.1
                    ? Math.Clamp(value, -most, most)
                    : throw new FormatException(
                        $"{CovarianceColumn(pair)} is larger than the product of the two sigmas"
                    );
        }

        double low = row.Required("shell_low_km") is >= 100 and < 100_000 and var km
            ? 1000 * km
            : throw new FormatException("shell_low_km is not a height from 100 to 100,000 km");
        double? high = 1000 * row.Number("shell_high_km");
        return high <= low
            ? throw new FormatException("shell_high_km is not above shell_low_km")
            : new(row.Origin, dated ? Year(row) : 0, low, high, counts, covariance, Amount(row, "launched") ?? 0);
    }

    /// <summary>
    /// Where the table does not give the shells' thickness, it is the commonest step between them, or the standard one
    /// for a single shell.
    /// </summary>
    private static Shells ShellsOf(Row[] rows)
    {
        double[] lows = [.. rows.Select(row => row.Low).Distinct().Order()];
        double thickness =
            rows[0].High - rows[0].Low
            ?? lows.Zip(lows.Skip(1), (low, next) => next - low)
                .DefaultIfEmpty(Shells.Standard.Thickness)
                .GroupBy(step => Math.Round(step))
                .OrderByDescending(steps => steps.Count())
                .ThenBy(steps => steps.Key)
                .First()
                .First();
        return lows.Length <= MostShells
            ? new(lows[0], thickness, lows.Length)
            : throw new InputException(rows[0].Origin.Source, $"the table has more than {MostShells} shells");
    }

    /// <summary>One year's rows, if they are the shells, each once.</summary>
    private static Row[] Whole(Row[] year, Shells shells)
    {
        string when = year[0].Year == 0 ? "" : $" in {year[0].Year}";
        for (int shell = 0; shell < Math.Max(year.Length, shells.Count); shell++)
        {
            Row row = year[Math.Min(shell, year.Length - 1)];
            string? fault =
                shell > 0 && shell < year.Length && row.Low == year[shell - 1].Low
                    ? $"the shell at {row.Low / 1000} km is given twice{when}"
                : shell >= year.Length || row.Low > shells.Low(shell) + 1
                    ? $"there is a gap in the shells{when}: none begins at {shells.Low(shell) / 1000} km"
                : row.Low < shells.Low(shell) - 1 || Math.Abs(row.High - shells.Low(shell + 1) ?? 0) > 1
                    ? $"the shells must all be {shells.Thickness / 1000} km thick"
                : null;
            if (fault is not null)
            {
                throw new InputException(row.Origin, fault);
            }
        }

        return year;
    }

    private sealed record Row(
        Origin Origin,
        int Year,
        double Low,
        double? High,
        double[] Counts,
        Matrix Covariance,
        double Launched
    );
}
