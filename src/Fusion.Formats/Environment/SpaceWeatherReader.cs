using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// CelesTrak's space weather, as text or CSV, with its forecast rows. It takes the observed F10.7, never the one
/// adjusted to 1 AU.
/// </summary>
internal static partial class SpaceWeatherReader
{
    private const int TextWidth = 130;

    /// <summary>CelesTrak's other indices, which the atmosphere's model does not take.</summary>
    private static readonly string[] PassedOver = Fields.Words(
        "bsrn nd kp1 kp2 kp3 kp4 kp5 kp6 kp7 kp8 kp_sum cp c9 isn f10.7_adj f10.7_data_type f10.7_obs_last81 "
            + "f10.7_adj_center81 f10.7_adj_last81"
    );

    private static readonly string[] ThreeHourlyColumns = [.. Enumerable.Range(1, 8).Select(i => $"ap{i}")];

    public static IReadOnlyList<SpaceWeatherDay> Read(InputFile file) =>
        DailyTable.Read<SpaceWeatherDay>(file, "a CelesTrak space-weather file", Rows, (a, b) =>
            (a.Flux, a.MeanFlux, a.Ap) == (b.Flux, b.MeanFlux, b.Ap)
        );

    private static IEnumerable<DailyRow<SpaceWeatherDay>> Rows(InputFile file) =>
        CsvTable.HasColumns(file, "f10.7_obs")
            ? DailyTable.Rows(file, ["date", "f10.7_obs", "f10.7_obs_center81"], row => FromCsv(row, file))
            : DailyTable.Lines(file, RowStart().IsMatch, line => FromText(line, file));

    private static (double, SpaceWeatherDay) FromCsv(CsvRow row, InputFile file)
    {
        row.PassOver(PassedOver);
        return Checked(
            row.Time("date"),
            row.Number("f10.7_obs"),
            row.Number("f10.7_obs_center81"),
            row.Number("ap_avg"),
            ThreeHourlyColumns.Select(row.Number),
            file
        );
    }

    private static (double, SpaceWeatherDay) FromText(string line, InputFile file)
    {
        // The observed flux and its mean end in columns 118 and 124, each with one decimal.
        if (line.Length < 124)
        {
            throw new FormatException("the row is cut short, or its F10.7 is not filled in");
        }

        if (line.Length > TextWidth || line[116] != '.' || line[122] != '.')
        {
            throw new FormatException("the row's columns have moved, or its F10.7 is not filled in");
        }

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
            Enumerable.Range(0, 8).Select(Ap),
            file
        );

        double? Ap(int index) =>
            Fields.Columns(line, 47 + 4 * index, 50 + 4 * index) is { IsEmpty: false } text
                ? Fields.Number(text, "ap")
                : null;
    }

    /// <summary>Monthly forecasts give no ap, so a moderate one stands in.</summary>
    private static (double, SpaceWeatherDay) Checked(
        Epoch date,
        double? flux,
        double? meanFlux,
        double? ap,
        IEnumerable<double?> threeHourly,
        InputFile file
    )
    {
        ImmutableArray<double> hours = [.. threeHourly.OfType<double>()];
        if (flux is null || meanFlux is null)
        {
            throw new FormatException("F10.7 or its 81-day mean is not filled in");
        }

        bool inRange =
            flux is >= 30 and < 2000
            && meanFlux is >= 30 and < 500
            && hours.Append(ap ?? 0).All(value => value is >= 0 and <= 400);
        if (!inRange)
        {
            throw new FormatException("F10.7 or ap is out of range");
        }

        CalendarTime utc = date.In(TimeScale.Utc);
        if (ap is null && hours.IsEmpty && utc.Date.Day != 1)
        {
            file.Notify($"some days have no ap, so {SolarIndices.Moderate.Ap} stands in");
        }

        double daily = ap ?? (hours.IsEmpty ? SolarIndices.Moderate.Ap : hours.Average());
        return (
            utc.ModifiedJulianDay,
            new(utc.ModifiedJulianDay, flux.Value, meanFlux.Value, daily, hours.Length == 8 ? hours : [])
        );
    }

    [GeneratedRegex("^[0-9]{4} [ 0-9][0-9] [ 0-9][0-9]")]
    private static partial Regex RowStart();
}
