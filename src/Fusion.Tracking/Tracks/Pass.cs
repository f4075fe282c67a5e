namespace Fusion.Tracking;

/// <summary>One pass and what the filter made of it.</summary>
public sealed record Pass(ImmutableArray<Sighting> Sightings)
{
    public ImmutableArray<Residual> Residuals { get; init; } = [];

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

    public Epoch Start => Archived?.Start ?? Sightings[0].Time;

    public Epoch End => Archived?.End ?? Sightings[^1].Time;

    /// <summary>
    /// The chance of a pass at least this far from its prediction, with no burn. Null if it tested no tracked orbit.
    /// </summary>
    internal double? PValue { get; init; }

    /// <summary>The smallest along-track burn before it that it would have shown, in m/s; zero if not known.</summary>
    internal double SmallestBurn { get; init; }

    /// <summary>The drag seen over the arc that this pass closed, if it closed one.</summary>
    internal DragEvidence? Drag { get; init; }

    /// <summary>What the tracker's experts made of it. Null if it was not used, or is archived.</summary>
    internal PassEvidence? Evidence { get; init; }

    /// <summary>How many later passes the verdict on this one rests on, or is waiting for.</summary>
    internal int Lookahead { get; init; }

    /// <summary>
    /// The filter as it stood before this pass. Only a few passes keep one: enough to filter again from.
    /// </summary>
    internal Checkpoint? Before { get; init; }

    /// <summary>
    /// Set if the sightings, residuals, drag and checkpoint are not here, but in an <see cref="IPassArchive"/>.
    /// </summary>
    internal ArchivedPass? Archived { get; init; }

    internal bool HasCheckpoint => Archived?.HasCheckpoint ?? Before is not null;

    internal bool HasMagnitudes =>
        Archived?.HasMagnitudes ?? Sightings.Any(seen => seen.Observation.Magnitude is not null);

    /// <summary>The last cycle that brought it an observation.</summary>
    internal long NewestCycle => Archived?.NewestCycle ?? Sightings.Max(sighting => sighting.Cycle);

    internal int Count => Archived?.Count ?? Sightings.Length;

    /// <summary>
    /// The observations that were used wholly or in part. A magnitude counts as used unless its whole pass was set
    /// aside.
    /// </summary>
    public int CountUsed()
    {
        if (Archived is not null)
        {
            return Archived.Used;
        }

        bool[] used = new bool[Sightings.Length];
        bool kept = true;
        foreach (Residual residual in Residuals)
        {
            used[residual.Index] |= residual.Used;
            kept &= residual.Reason <= SetAsideReason.NoSigma;
        }

        for (int i = 0; kept && i < used.Length; i++)
        {
            used[i] |= Sightings[i].Observation.Magnitude is not null;
        }

        return used.AsSpan().Count(true);
    }

    /// <summary>The same pass, with only its summary in memory.</summary>
    /// <param name="location">Whatever the archive needs to find the rest.</param>
    internal Pass ArchivedAt(object location) =>
        this with
        {
            Sightings = [],
            Residuals = [],
            Drag = null,
            Evidence = null,
            Before = null,
            Archived = new(location, Start, End, Count, CountUsed(), HasMagnitudes, HasCheckpoint, NewestCycle),
        };

    internal Pass WithoutCheckpoint() =>
        this with
        {
            Before = null,
            Archived = Archived is null ? null : Archived with { HasCheckpoint = false },
        };
}
