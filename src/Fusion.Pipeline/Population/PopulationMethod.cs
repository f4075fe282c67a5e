using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>The census and its forecast. A run that knows no object in the shells writes neither file.</summary>
internal sealed class PopulationMethod : IMethod
{
    public IEnumerable<(string Name, Props Props)> Stages(NodeSettings settings) =>
        [StageActor<PopulationState>.Of(new PopulationStage())];

    public async Task WriteResultsAsync(Export export, CancellationToken cancel)
    {
        V1.PopulationForecast forecast = await export.AskStage<V1.PopulationForecast>(PopulationStage.Topic, cancel);
        if (forecast.Years.Count > 0)
        {
            export.Watcher?.See(forecast);
            CountsTable.Write(export.Folder, forecast.ToTallies());
            using TextWriter notes = export.Folder.CreateText("population-notes.txt");
            notes.Write(string.Concat(forecast.Caveats.Select(caveat => caveat + "\n")));
        }
    }
}
