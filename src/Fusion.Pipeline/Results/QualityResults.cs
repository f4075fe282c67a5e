namespace Fusion.Pipeline;

/// <summary>
/// Judges each object's covariance as the objects stream by, and scores it against a truth if one is given.
/// </summary>
internal sealed class QualityResults(Export export) : IDisposable
{
    private readonly QualityTables _tables = new(export.Folder, hasTruth: !export.Request.Truth.IsEmpty);
    private readonly ILookup<string, TruePosition> _truth = export.Request.Truth.ToLookup(truth => truth.Object);
    private readonly HashSet<string> _scored = [];
    private readonly List<TruthError> _errors = [];

    /// <summary>The times at which the object's true position is known.</summary>
    public Epoch[] TruthTimes(string name) => [.. _truth[name].Select(truth => truth.Epoch)];

    /// <param name="atTruth">Its estimates at the <see cref="TruthTimes"/>; none if it has no orbit.</param>
    /// <returns>Why its covariance is in doubt, or empty.</returns>
    public string Add(Track track, ImmutableArray<OrbitEstimate> atTruth)
    {
        string doubt = "";
        if (!track.Passes.IsEmpty)
        {
            TrackQuality quality = TrackQuality.Of(track);
            _tables.Add(track.Object, quality);
            export.Quality = export.Quality.With(track.Object, quality);
            doubt = quality.Doubt;
        }

        foreach (var (truth, orbit) in _truth[track.Object].Zip(atTruth))
        {
            // After a re-entry, the estimate is of an earlier time.
            ImmutableArray<double> p = truth.PositionM;
            TruthError? error =
                orbit.State.Epoch == truth.Epoch ? TruthError.Of(orbit, new(p[0], p[1], p[2]), doubt) : null;
            _tables.Add(truth, error);
            _errors.AddRange(error is null ? [] : [error]);
            _scored.Add(track.Object);
        }

        return doubt;
    }

    public void Finish()
    {
        ImmutableArray<TruePosition> all = export.Request.Truth;
        foreach (TruePosition truth in all.Where(truth => !_scored.Contains(truth.Object)))
        {
            _tables.Add(truth, null);
        }

        export.Truth = all.IsEmpty ? null : TruthScore.Of(_errors, missing: all.Length - _errors.Count);
    }

    public void Dispose() => _tables.Dispose();
}
