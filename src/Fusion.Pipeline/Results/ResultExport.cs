namespace Fusion.Pipeline;

/// <summary>Asks the actors for their results, and writes the result files.</summary>
internal static class ResultExport
{
    /// <param name="afterCycle">Wait until every step has finished this cycle.</param>
    public static async Task<RunOverview> WriteAsync(
        Node node,
        long afterCycle,
        ResultRequest request,
        ResultFolder folder,
        IResultWatcher? watcher,
        CancellationToken cancel
    )
    {
        V1.Standing standing = await node.FinishedAsync(afterCycle, cancel);
        await PropagationLimit.CheckAsync(request.AllTimes, node.Context.Catalogue, cancel);
        Conditions conditions = await node.Context.Environment.NewestAsync(cancel);
        var export = new Export(node, conditions, standing, request, folder, watcher);

        await ObjectResults.WriteAsync(export, cancel);
        await CalibrationResults.WriteAsync(export, cancel);
        await CorrectionResults.WriteAsync(export, cancel);
        await CloudResults.WriteAsync(export, cancel);
        await AssociationResults.WriteAsync(export, cancel);
        await ExpertResults.WriteAsync(export, cancel);
        DensityResults.Write(export);
        await PopulationResults.WriteAsync(export, cancel);
        await ProductResults.WriteAsync(export, cancel);
        await ConjunctionResults.WriteAsync(export, cancel);

        V1.Findings findings = await node.AskStepAsync<FindingsStep, V1.Findings>(cancel);
        Summary summary =
            export.Summary + new Summary(Rejected: findings.RejectedObservations, Unassociated: standing.Waiting);
        Rejection[] rejections =
        [
            .. findings
                .Rejections.Select(InputWire.ToRejection)
                .OrderBy(r => r.Origin.Source, StringComparer.Ordinal)
                .ThenBy(r => r.Origin.Line),
        ];
        RunTables.WriteEvents(folder, export.Events);
        RunTables.WriteRejected(folder, rejections);
        using Stream json = folder.Create("summary.json");
        summary.Write(json, export.Quality, export.Truth);

        var overview = new RunOverview(summary, export.Objects, export.Events, rejections)
        {
            Quality = export.Quality,
            Truth = export.Truth,
        };
        watcher?.See(request, export.Settings.Model, standing, findings.Events);
        Earth earth = export.Settings.Tracking.Forces.Earth;
        return watcher?.Finish(overview, [.. export.Stations], earth, folder) ?? overview;
    }
}
