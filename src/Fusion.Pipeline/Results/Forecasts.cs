namespace Fusion.Pipeline;

internal static class Forecasts
{
    /// <summary>
    /// The states that a tracker would give for its track, with the density analyses, but worked out on the caller's
    /// thread.
    /// </summary>
    public static async Task<ImmutableArray<OrbitEstimate>> ForecastAsync(
        this Node node,
        Track track,
        IReadOnlyList<Epoch> times,
        CancellationToken cancel
    )
    {
        AnalysisStore analyses = AnalysisStore.Of(node.System, node.Settings);
        await analyses.RefreshAsync().WaitAsync(cancel);
        return Ephemeris.Of(
            track,
            node.Settings.Tracking with
            {
                Corrections = analyses.Before,
                Cycle = long.MaxValue,
            },
            times
        );
    }
}
