namespace Fusion.Pipeline;

/// <summary>What a node needs to know besides its log.</summary>
internal sealed record NodeSettings(V1.Model Model)
{
    public TrackingModel Tracking { get; } = Model.ToTrackingModel();

    /// <summary>
    /// The seconds of each object's history that are kept, behind its newest observation. Null keeps all of it, as a
    /// finite job does.
    /// </summary>
    public double? History { get; init; } = Model.HasHistoryS ? Model.HistoryS : null;
}
