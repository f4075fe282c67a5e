using Fusion.Density;
using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>The density analyses, at one altitude and one time.</summary>
internal sealed class DensityPage : IConsolePage
{
    public string Path => "/density";

    public string Title => "Density";

    public async Task<Html> RenderAsync(PageRequest request)
    {
        DensityHistory history = await request.Node.DensityHistoryAsync(request.Cancel);
        string at = request["at"];
        DensityAnalysis? analysis = at.Length == 0 ? history.Newest : history.Covering(Parameters.Time(at));
        if (analysis is null)
        {
            string why = request.Node.Settings.Model.DensityOff
                ? "This service runs with --density off."
                : "No analysis has been made yet. The first comes once low objects have been tracked for long "
                    + "enough to show their drag.";
            return $"<h1>{Title}</h1>{EmptyState(why)}";
        }

        DensityAnalysis[] all = history.Analyses.ToArray();
        string[] heights = [.. DensityGrid.Altitudes.ToArray().Select(altitude => $"{altitude / 1000}")];
        int layer =
            request["alt_km"].Length == 0
                ? MethodPanels.BestLayer(analysis)
                : Array.IndexOf(heights, Parameters.OneOf(request["alt_km"], heights, "alt_km"));
        DensityMean mean = DensityMean.Of(analysis, layer);
        Html head = PageRequest.Head(
            Title,
            request.Choice(
                "alt_km",
                "Altitude",
                heights.Select(height => (height, $"{height} km")).Prepend(("", "best observed"))
            ),
            request.Choice(
                "at",
                "Analysis made at (UTC)",
                all.Reverse().Select(one => ($"{one.Time}", Show.Time(one.Time))).Distinct().Prepend(("", "newest")),
                request["at"].Length == 0 ? "" : $"{analysis.Time}"
            )
        );
        Html tiles = Tiles(
            Tile(
                $"Density at {heights[layer]} km",
                $"{Percent(mean.LogCorrection)} %",
                "against NRLMSISE-00, over the globe"
            ),
            Tile(
                "Its band",
                $"{Percent(mean.LogCorrection - mean.LogSigma)} to {Percent(mean.LogCorrection + mean.LogSigma)} %",
                "1σ either way, in an average cell"
            ),
            Tile(
                "Describes the air of (UTC)",
                analysis.ArcTime is null ? Show.None : Show.Minute(analysis.ArcTime),
                $"its arcs' middle; made at {Show.Minute(analysis.Time)}"
            ),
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

    private static string Percent(double log) => $"{DensityPlots.Percent(log):+0;−0;0}";
}
