using Fusion.Density;

namespace Fusion.Pipeline;

internal static class DensityQueries
{
    /// <summary>
    /// The analyses that are kept, from the copy that this node's trackers use. Empty if density estimation is off.
    /// </summary>
    public static async Task<DensityHistory> DensityHistoryAsync(this Node node, CancellationToken cancel)
    {
        AnalysisStore analyses = AnalysisStore.Of(node.System, node.Settings);
        await analyses.RefreshAsync().WaitAsync(cancel);
        return analyses.History;
    }
}
