namespace Fusion.Formats;

/// <summary>What calibration has found, as tables.</summary>
internal static class CalibrationTables
{
    public static void Write(ResultFolder folder, IReadOnlyList<StationRecord> stations)
    {
        WriteEstimates(folder, stations);

        // Given back as --stations, it declares all that was found.
        using CsvWriter csv = folder.CreateTable("stations-calibrated.csv", StationTable.Header);
        foreach (StationRecord record in stations)
        {
            StationTable.Write(csv, record.Calibration.ToStation());
        }
    }

    private static void WriteEstimates(ResultFolder folder, IReadOnlyList<StationRecord> stations)
    {
        using CsvWriter csv = folder.CreateTable(
            "calibration.csv",
            "station,quantity,bias,bias_sigma,noise_sigma,stated_sigma,applied,since_utc,tested,health"
        );
        foreach (StationRecord record in stations)
        {
            string health = StationVerdict.Of(record).HealthName;
            foreach (BiasRow row in record.Estimates.Select(estimate => BiasRow.Of(record, estimate)))
            {
                csv.Text(record.Name)
                    .Text(row.Quantity)
                    .Numbers(row.Bias, row.BiasSigma)
                    .Number(row.NoiseSigma)
                    .Number(row.StatedSigma)
                    .Number(row.Applied)
                    .Time(row.Since)
                    .Flag(row.Tested)
                    .Text(health)
                    .EndRow();
            }
        }
    }
}
