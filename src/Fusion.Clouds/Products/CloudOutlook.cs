namespace Fusion.Clouds;

/// <summary>The hours after a cloud's estimate: where the stations should look, and which objects cross it.</summary>
/// <param name="Windows">Station by station, by geometry alone.</param>
/// <param name="Observable">The same, but that a telescope has only what is sunlit in a dark sky.</param>
/// <param name="Crossings">The deepest first.</param>
internal sealed record CloudOutlook(
    IReadOnlyList<CloudWindow> Windows,
    IReadOnlyList<CloudWindow> Observable,
    IReadOnlyList<(string Object, Crossing Crossing)> Crossings
)
{
    /// <summary>In seconds: most of the passes that a station gets of one plane in a day.</summary>
    public const double DefaultSpan = 12 * 3600;

    /// <param name="forces">The cloud's. The catalogue's objects go by <paramref name="model"/>.</param>
    public static CloudOutlook Of(
        Cloud cloud,
        CloudEstimate estimate,
        IEnumerable<Station> stations,
        IEnumerable<CataloguedObject> catalogue,
        ForceModel forces,
        TrackingModel model
    )
    {
        Station[] real = [.. stations.Where(station => station.Name != OrbitFix.Source.Name)];
        List<CloudWindow> windows = CloudProducts.Windows(estimate, real, DefaultSpan, forces);
        return new(
            windows,
            real.Any(OpticalLimits.IsTelescope)
                ? CloudProducts.Windows(estimate, real, DefaultSpan, forces, heedsLight: true)
                : windows,
            new CrossingSearch(estimate, DefaultSpan, forces).Of(cloud, catalogue, model)
        );
    }
}
