namespace Fusion.Pipeline;

/// <summary><c>tracks.csv</c>: what became of each untagged pass.</summary>
internal static class AssociationResults
{
    public static async Task WriteAsync(Export export, CancellationToken cancel)
    {
        V1.AssociationAnswer answer = await export.Node.AskStepAsync<AssociationStep, V1.AssociationAnswer>(cancel);
        V1.RowCount repeats = await export.Node.AskStepAsync<RepeatStep, V1.RowCount>(cancel);
        export.Summary += new Summary(Duplicates: answer.Duplicates + repeats.Rows, Unassociated: answer.Unassociated);
        using CsvWriter csv = export.Folder.CreateTable("tracks.csv", "track,object,start_utc,observations,note");
        foreach (V1.TrackOutcome outcome in answer.Outcomes)
        {
            csv.Text(outcome.Track)
                .Text(outcome.Object)
                .Time(outcome.Start.ToEpoch())
                .Number(outcome.Observations)
                .Text(outcome.Note)
                .EndRow();
        }
    }
}
