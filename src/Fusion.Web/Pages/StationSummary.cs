namespace Fusion.Web;

/// <summary>One station that needs attention, and why in plain sentences.</summary>
internal sealed record StationConcern(string Station, Tone Tone, string Text);

/// <summary>What is to be said first of some stations, by calibration and by their residuals.</summary>
/// <param name="Records">Empty if calibration is off, or has not yet run.</param>
internal sealed record StationSummary(IReadOnlyList<StationRecord> Records, IReadOnlyList<ResidualStatistics> Residuals)
{
    /// <summary>
    /// The worst first. Residuals add what calibration does not judge, such as outliers and magnitudes.
    /// </summary>
    public StationConcern[] Concerns()
    {
        StationConcern[] judged =
        [
            .. from station in CalibrationPanels.WorstFirst(Records)
            where station.Verdict.NeedsAttention
            let tone = CalibrationPanels.ToneOf(station.Verdict.Health)
            let outcome = station.Verdict.Health == StationHealth.Corrected ? " The orbits allow for it." : ""
            select new StationConcern(station.Record.Name, tone, station.Verdict.Text + outcome),
        ];
        IEnumerable<StationConcern> others =
            from row in Residuals
            where !judged.Any(concern => concern.Station == row.Station && concern.Tone == Tone.Bad)
            group row by row.Station into station
            from flagged in StationPanels.Flagged(station)
            select new StationConcern(station.Key, Tone.Bad, $"Not as stated: {flagged}.");
        return [.. judged.Concat(others).OrderByDescending(concern => concern.Tone)];
    }

    /// <summary>Why there can be no all-clear, even if nothing stands out. Null if every station was tested.</summary>
    public string? Untested()
    {
        if (Records.Count == 0)
        {
            return "No station has been tested for a bias: that takes calibration, and a closed cycle.";
        }

        string[] names =
        [
            .. Records
                .Where(record =>
                    StationVerdict.Of(record).Health is StationHealth.Untested or StationHealth.PartlyTested
                )
                .Select(record => record.Name),
        ];
        return names.Length == 0
            ? null
            : $"{Show.Count(names.Length, "station")} could not be tested in full: {Show.Some(names)}.";
    }
}
