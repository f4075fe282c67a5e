using Fusion.Astrodynamics;
using Fusion.Density;

namespace Fusion.Web;

/// <summary>One layer of a density analysis, on latitude and local time.</summary>
public static class DensityPlots
{
    public static Plot Correction(DensityAnalysis analysis, int layer) =>
        Map(analysis, layer, "Density against NRLMSISE-00", new("Log correction"), cell => (double)analysis.Lasting[cell] + (double)analysis.Passing[cell], diverging: true);

    public static Plot VarianceRemoved(DensityAnalysis analysis, int layer) =>
        Map(analysis, layer, "What the data could observe", new("Variance removed", "%") { Min = 0, Max = 100 }, cell => 100 * (double)analysis.Removed[cell], diverging: false);

    private static Plot Map(DensityAnalysis analysis, int layer, string title, Axis scale, Func<int, double> value, bool diverging) =>
        new(title, new("Local solar time", "h") { Min = 0, Max = 24 }, new("Latitude", "°") { Min = -90, Max = 90 },
        [
            new HeatMap(scale, [.. Enumerable.Range(0, 74).Select(i => Math.Clamp((i - 0.5) / 3, 0, 24))], [.. Enumerable.Range(0, 38).Select(j => Math.Clamp(5.0 * j - 92.5, -90, 90))],
                (column, row) => value(DensityGrid.Cell(layer, row, column))) { Diverging = diverging },
        ])
        { Subtitle = FormattableString.Invariant($"At {DensityGrid.Altitudes[layer] / 1000} km, {analysis.Time.In(TimeScale.Utc).ToString()[..16]} UTC") };
}
