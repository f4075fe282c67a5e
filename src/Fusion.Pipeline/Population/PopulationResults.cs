namespace Fusion.Pipeline;

/// <summary>The census and its forecast. A run that knows no object in the shells writes neither file.</summary>
internal static class PopulationResults
{
    public static async Task WriteAsync(Export export, CancellationToken cancel)
    {
        V1.PopulationForecast forecast = await export.Node.AskStepAsync<PopulationStep, V1.PopulationForecast>(cancel);
        if (forecast.Years.Count > 0)
        {
            export.Watcher?.See(forecast);
            CountsTable.Write(export.Folder, forecast.ToTallies());
            using TextWriter notes = export.Folder.CreateText("population-notes.txt");
            notes.Write(string.Concat(forecast.Caveats.Select(caveat => caveat + "\n")));
        }
    }
}
