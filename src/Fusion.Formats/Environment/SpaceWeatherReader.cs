namespace Fusion.Formats;

/// <summary>
/// CelesTrak's space weather, as text or CSV, with its forecast rows. It takes the observed F10.7, never the one
/// adjusted to 1 AU.
/// </summary>
internal static class SpaceWeatherReader
{
    public static IReadOnlyList<SpaceWeatherDay> Read(InputFile file)
    {
        SpaceWeatherDay[] days = CsvTable.HasColumns(file, "f10.7_obs")
            ?
            [
                .. CsvTable
                    .Rows(file, "date", "f10.7_obs", "f10.7_obs_center81")
                    .Select(row => Fields.Essential(row.Origin, () => FromCsv(row))),
            ]
            :
            [
                .. file.Lines()
                    .Where(line =>
                        line.Text.Length > 10 && line.Text[..4].All(char.IsAsciiDigit) && line.Text[4] == ' '
                    )
                    .Select(line => Fields.Essential(line.Origin, () => FromText(line.Text))),
            ];
        return days.Length > 0
            ? days
            : throw new InputException(file.Name, "this is not a CelesTrak space-weather file");
    }

    private static SpaceWeatherDay FromCsv(CsvRow row) =>
        Checked(
            row.Time("date"),
            row.Required("f10.7_obs"),
            row.Required("f10.7_obs_center81"),
            row.Number("ap_avg"),
            Enumerable.Range(1, 8).Select(i => row.Number($"ap{i}"))
        );

    private static SpaceWeatherDay FromText(string line)
    {
        Epoch date = Fields.Time(
            $"{line[..4]}-{line[5..7].Replace(' ', '0')}-{line[8..10].Replace(' ', '0')}",
            "the date",
            TimeScale.Utc
        );
        return Checked(
            date,
            Fields.Number(Fields.Columns(line, 113, 118), "the observed F10.7"),
            Fields.Number(Fields.Columns(line, 119, 124), "its 81-day mean"),
            Ap(8),
            Enumerable.Range(0, 8).Select(Ap)
        );

        double? Ap(int index) =>
            Fields.Columns(line, 47 + 4 * index, 50 + 4 * index) is { IsEmpty: false } text
                ? Fields.Number(text, "ap")
                : null;
    }

    /// <summary>Monthly forecasts give no ap, so a moderate one stands in.</summary>
    private static SpaceWeatherDay Checked(
        Epoch date,
        double flux,
        double meanFlux,
        double? ap,
        IEnumerable<double?> threeHourly
    )
    {
        ImmutableArray<double> hours = [.. threeHourly.OfType<double>()];
        if (
            flux is >= 30 and < 2000
            && meanFlux is >= 30 and < 500
            && hours.Append(ap ?? 0).All(value => value is >= 0 and <= 400)
        )
        {
            return new(
                date.In(TimeScale.Utc).ModifiedJulianDay,
                flux,
                meanFlux,
                ap ?? SolarIndices.Moderate.Ap,
                hours.Length == 8 ? hours : []
            );
        }

        throw new FormatException("F10.7 or ap is out of range");
    }
}
