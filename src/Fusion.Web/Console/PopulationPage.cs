using Fusion.Population;
using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>The census of low orbit, and the forecast from it.</summary>
internal sealed class PopulationPage : IConsolePage
{
    public string Path => "/population";

    public string Title => "Population";

    public async Task<Html> RenderAsync(PageRequest request)
    {
        V1.PopulationForecast forecast = await PopulationRoutes.ForecastAsync(request.Node, request.Cancel);
        if (forecast.Years.Count == 0)
        {
            return $"<h1>{Title}</h1>"
                + $"{EmptyState("No object in low orbit is known yet. The census is taken when a cycle closes.")}";
        }

        ImmutableArray<Tally> tallies = forecast.ToTallies();
        ForecastBand end = forecast.ToBands()[^1];
        IEnumerable<Html> tiles = Counts.AllSpecies.Select(species =>
            Tile(
                $"{species}, {tallies[0].Year} → {end.Year}",
                $"{tallies[0].Mean.Total(species):N0} → {tallies[^1].Mean.Total(species):N0}",
                double.IsFinite(end.High[(int)species])
                    ? $"band: {end.Low[(int)species]:N0} to {end.High[(int)species]:N0}"
                    : $"band: from {end.Low[(int)species]:N0}, with no upper edge"
            )
        );
        return $"<div class=\"head\"><h1>{Title}</h1></div>"
            + $"{Tiles(tiles)}{MethodPanels.Population(forecast, byAltitude: true)}";
    }
}
