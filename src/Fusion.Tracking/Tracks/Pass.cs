namespace Fusion.Tracking;

/// <summary>One pass and what the filter made of it.</summary>
public sealed record Pass(ImmutableArray<Sighting> Sightings)
{
    /// <summary>Set if the bulk of the pass is out of memory, and is fetched at each asking.</summary>
    private readonly Stowage? _stowed;

    private Pass(Pass whole, Stowage stowed)
        : this(ImmutableArray<Sighting>.Empty) =>
        (_stowed, Status, Sigmas, Consistency, Events, Lookahead) = (
            stowed,
            whole.Status,
            whole.Sigmas,
            whole.Consistency,
            whole.Events,
            whole.Lookahead
        );

    public ImmutableArray<Sighting> Sightings
    {
        get => _stowed?.Fetch().Sightings ?? field;
        init;
    } = Sightings;

    public ImmutableArray<Residual> Residuals
    {
        get => _stowed?.Fetch().Residuals ?? field;
        init;
    } = [];

    /// <summary>The object's status once this pass was in.</summary>
    public TrackStatus Status { get; init; }

    /// <summary>
    /// The radial, along-track and cross-track sigmas of position after the pass; zero if it was not used.
    /// </summary>
    public Vector3d Sigmas { get; init; }

    /// <summary>
    /// The pass's normalised innovation squared per degree of freedom: about 1 or less while the filter is honest. Zero
    /// if it was not used.
    /// </summary>
    public double Consistency { get; init; }

    public ImmutableArray<TrackEvent> Events { get; init; } = [];

    public Epoch Start => _stowed?.Start ?? Sightings[0].Time;

    public Epoch End => _stowed?.End ?? Sightings[^1].Time;

    /// <summary>The drag seen over the arc that this pass closed, if it closed one.</summary>
    internal DragEvidence? Drag
    {
        get => _stowed is null ? field : _stowed.Fetch().Drag;
        init;
    }

    /// <summary>How many later passes the verdict on this one rests on, or is waiting for.</summary>
    internal int Lookahead { get; init; }

    /// <summary>
    /// The filter as it stood before this pass. Only a few passes keep one: enough to filter again from.
    /// </summary>
    internal Checkpoint? Before
    {
        get => _stowed is null ? field : _stowed.Fetch().Before;
        init;
    }

    internal bool HasCheckpoint => _stowed?.HasCheckpoint ?? Before is not null;

    internal bool HasMagnitudes =>
        _stowed?.HasMagnitudes ?? Sightings.Any(seen => seen.Observation.Magnitude is not null);

    internal int Count => _stowed?.Count ?? Sightings.Length;

    internal bool IsStowed => _stowed is not null;

    /// <summary>
    /// The observations that were used wholly or in part. A magnitude counts as used unless its whole pass was set
    /// aside.
    /// </summary>
    public int CountUsed()
    {
        if (_stowed is not null)
        {
            return _stowed.Used;
        }

        bool kept = !Residuals.Any(residual => residual.Reason > SetAsideReason.NoSigma);
        bool[] used = [.. Sightings.Select(seen => kept && seen.Observation.Magnitude is not null)];
        foreach (Residual residual in Residuals)
        {
            used[residual.Index] |= residual.Used;
        }

        return used.AsSpan().Count(true);
    }

    /// <summary>The same pass, with only its outline in memory.</summary>
    /// <param name="fetch">Gives this pass back, from wherever it has been put.</param>
    internal Pass Stow(Func<Pass> fetch) =>
        new(this, new(fetch, Start, End, Count, CountUsed(), HasMagnitudes, HasCheckpoint));

    /// <summary>The same pass, all in memory.</summary>
    internal Pass Whole() => _stowed?.Fetch() ?? this;

    private sealed record Stowage(
        Func<Pass> Fetch,
        Epoch Start,
        Epoch End,
        int Count,
        int Used,
        bool HasMagnitudes,
        bool HasCheckpoint
    );
}
