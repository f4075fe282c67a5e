using Fusion.Density;
using static Fusion.Web.Parts;

namespace Fusion.Web;

/// <summary>The density analyses, at one altitude and one time.</summary>
internal sealed class AirView : IView
{
    public string Path => "/density";

    public string Title => "Density";

    public async Task<Html> DrawAsync(Visit visit)
    {
        DensityHistory history = await visit.Node.DensityHistoryAsync(visit.Cancel);
        if (
            (visit["at"].Length == 0 ? history.Newest : history.Covering(DensityRoutes.Time(visit["at"])))
            is not { } analysis
        )
        {
            return $"<h1>{Title}</h1>{Nothing(visit.Node.Settings.Model.DensityOff ? "This service runs with --density off."
                : "No analysis has been made yet. The first comes once low objects have been tracked for long enough to show their drag.")}";
        }

        DensityAnalysis[] all = history.Analyses.ToArray();
        string[] heights = [.. DensityGrid.Altitudes.ToArray().Select(altitude => $"{altitude / 1000}")];
        int layer =
            visit["alt_km"].Length == 0
                ? MethodPanels.BestLayer(analysis)
                : Array.IndexOf(heights, CatalogueRoutes.Among(visit["alt_km"], heights, "alt_km"));
        DensityMean mean = DensityMean.Of(analysis, layer);
        Html head = Visit.Head(
            Title,
            visit.Choice(
                "alt_km",
                "Altitude",
                heights.Select(height => (height, $"{height} km")).Prepend(("", "best observed"))
            ),
            visit.Choice(
                "at",
                "Analysis (UTC)",
                all.Reverse().Select(one => ($"{one.Time}", Show.Time(one.Time))).Distinct().Prepend(("", "newest")),
                visit["at"].Length == 0 ? "" : $"{analysis.Time}"
            )
        );
        Html tiles = Tiles(
            Tile(
                $"Air at {heights[layer]} km",
                $"{DensityPlots.Percent(mean.LogCorrection):+0.0;−0.0} %",
                "against NRLMSISE-00, over the globe"
            ),
            Tile("Uncertainty", $"{100 * mean.LogSigma:F1} %", "a cell's mean 1σ"),
            Tile("Analysis", Show.Time(analysis.Time)[11..], $"{Show.Time(analysis.Time)[..10]} UTC"),
            Tile("Arcs of drag in it", $"{analysis.Arcs:N0}", $"{analysis.Refused:N0} refused")
        );
        Html maps = Grid(
            Figure(DensityPlots.Correction(analysis, layer)),
            Figure(DensityPlots.Uncertainty(analysis, layer)),
            Figure(DensityPlots.VarianceRemoved(analysis, layer))
        );
        Html? overTime = Figure(DensityPlots.OverTime([.. all.Select(one => DensityMean.Of(one, layer))]), 560, 250);
        return $"{head}{tiles}{maps}{Pair(overTime, Figure(DensityPlots.ByAltitude(analysis), 560, 250))}";
    }
}
