using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>Association at the marks, and <c>tracks.csv</c>.</summary>
internal sealed class AssociationMethod : IMethod
{
    public IEnumerable<(string Name, Props Props)> Stages(NodeSettings settings) =>
        [StageActor<AssociationState>.Of(new AssociationStage(settings.Tracking))];

    public async Task WriteResultsAsync(Export export, CancellationToken cancel)
    {
        V1.AssociationAnswer answer = await export.AskStage<V1.AssociationAnswer>(AssociationStage.StageName, cancel);
        export.Summary += new Summary(Duplicates: answer.Duplicates, Unassociated: answer.Unassociated);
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
