namespace Fusion.Pipeline;

/// <summary>What a node needs to know besides its log.</summary>
internal sealed record NodeSettings(V1.Model Model)
{
    public TrackingModel Tracking { get; } = Model.ToTrackingModel();

    /// <summary>Where this node's trackers keep their older passes.</summary>
    public PassArchive Archive { get; init; } = new(Path.GetTempPath());

    /// <summary>
    /// The seconds of each object's history that are kept, behind its newest observation. Null keeps all of it, as a
    /// finite job does.
    /// </summary>
    public double? History { get; init; } = Model.HasHistoryS ? Model.HistoryS : null;

    /// <summary>A place for old density analyses. Null if all history is kept, and so stays in memory.</summary>
    public SpillFile? NewSpillFile() => History is null ? null : new(Path.GetTempPath());
}
