namespace Fusion.Tracking;

/// <summary>A pass of a <see cref="YoungTrack"/>.</summary>
/// <param name="note">Why it is that track's.</param>
internal sealed class YoungPass(ImmutableArray<Sighting> sightings, string note)
{
    private (TrackingModel Model, Tracklet? Tracklet)? _cache;

    public ImmutableArray<Sighting> Sightings { get; } = sightings;

    public string Note { get; } = note;

    /// <summary>It has enough ranges, or a whole orbit, to fix an orbit by itself.</summary>
    public bool HasRanges { get; } =
        sightings.Count(seen => seen.Observation.Range is not null) >= OrbitGuess.FewestPoints
        || sightings.Any(seen => seen.Observation.Orbit is not null);

    /// <summary>Null if it has too few directions, or they lie on no orbit.</summary>
    public Tracklet? TrackletIn(TrackingModel model)
    {
        if (!ReferenceEquals(_cache?.Model, model))
        {
            _cache = (model, Tracklet.In(Sightings, model.Forces.Earth).FirstOrDefault());
        }

        return _cache!.Value.Tracklet;
    }

    public YoungPass Noting(string other) => new(Sightings, other) { _cache = _cache };
}

/// <summary>
/// An object that association started, while its passes are still kept to be linked with others. A filter's covariance
/// is too wide and too curved to gate with until then.
/// </summary>
/// <param name="Passes">In time order.</param>
internal sealed record YoungTrack(string Name, ImmutableArray<YoungPass> Passes)
{
    /// <summary>With this many passes of directions alone, the filter's own gate tells it from a neighbour.</summary>
    public const int MaturePasses = 6;

    /// <summary>A track that gains no pass for this many seconds, three nights, is left to the filter's gate.</summary>
    private const double LongestWait = 3 * Constants.Day;

    public bool HasRanges => Passes.Any(pass => pass.HasRanges);

    public int Observations => Passes.Sum(pass => pass.Sightings.Length);

    public Epoch End => Passes[^1].Sightings[^1].Time;

    public bool IsGrown(Epoch? now) => Passes.Length >= (HasRanges ? 2 : MaturePasses) || now - End > LongestWait;
}
