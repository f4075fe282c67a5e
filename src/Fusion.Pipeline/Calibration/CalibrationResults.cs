namespace Fusion.Pipeline;

/// <summary><c>calibration.csv</c>, <c>stations-calibrated.csv</c>, and the stations' events.</summary>
internal static class CalibrationResults
{
    private static readonly string[] HealthNames =
    [
        .. Enum.GetValues<StationHealth>().Select(health => new StationVerdict(health, "").HealthName),
    ];

    /// <summary>Empty if calibration is off.</summary>
    public static async Task<CalibrationState> CalibrationAsync(this Node node, CancellationToken cancel) =>
        node.Context.Settings.Model.CalibrationOff
            ? CalibrationState.Empty
            : (await node.AskStepAsync<CalibrationEntity, V1.CalibrationBook>(cancel)).ToState();

    public static async Task MeasureStationsAsync(this Node node, CancellationToken cancel)
    {
        CalibrationState state = await node.CalibrationAsync(cancel);
        ILookup<string, StationRecord> byHealth = state.Stations.ToLookup(record =>
            StationVerdict.Of(record).HealthName
        );
        foreach (string health in HealthNames)
        {
            node.Context.Monitor.Stations.WithLabels(health).Set(byHealth[health].Count());
        }
    }

    public static async Task WriteAsync(Export export, CancellationToken cancel)
    {
        CalibrationState state = await export.Node.CalibrationAsync(cancel);
        if (state.Stations.IsEmpty)
        {
            return;
        }

        CalibrationTables.Write(export.Folder, state.Stations);
        export.Watcher?.See(state);
        export.Events.AddRange(state.Findings.Select(finding => (finding.Station, finding.Event)));
    }
}
