namespace Fusion.Tracking;

/// <summary>An untagged pass that has no object yet.</summary>
/// <param name="Since">The cycle in which it ended.</param>
internal sealed record WaitingPass(ImmutableArray<Sighting> Sightings, long Since)
{
    /// <summary>The event time at which it began to wait. By default, its own end.</summary>
    public Epoch Began { get; init; } = Sightings[^1].Time;

    /// <summary>The objects with a pass that its station saw at the same time. It is of none of them.</summary>
    public ImmutableArray<string> SeenBeside { get; init; } = [];

    /// <summary>The same pass, once some others have been given away.</summary>
    public WaitingPass After(IEnumerable<(string Object, ImmutableArray<Sighting> Pass)> given)
    {
        string[] more =
        [
            .. given
                .Where(other => PassAssignment.Conflict(other.Pass, Sightings))
                .Select(other => other.Object)
                .Except(SeenBeside),
        ];
        return more.Length == 0 ? this : this with { SeenBeside = SeenBeside.AddRange(more) };
    }
}

/// <summary>What became of one untagged pass.</summary>
/// <param name="Object">Empty if it was given to none.</param>
/// <param name="Note">Why so.</param>
internal sealed record TrackOutcome(string Track, string Object, Epoch Start, int Observations, string Note);

/// <summary>What one cycle of association decided.</summary>
/// <param name="Given">The passes to give to trackers.</param>
/// <param name="Merged">The objects that are no more, since their passes are given to another.</param>
internal sealed record AssociationResult(
    AssociationState State,
    List<(string Object, ImmutableArray<Sighting> Pass)> Given,
    List<(string Object, string Into)> Merged
);

/// <summary>All that association carries from one cycle to the next.</summary>
internal sealed record AssociationState
{
    /// <summary>The points of passes that may not have ended yet, in time order.</summary>
    public ImmutableArray<Sighting> Open { get; init; } = [];

    public ImmutableArray<WaitingPass> Waiting { get; init; } = [];

    /// <summary>The new objects that may yet be merged, oldest first.</summary>
    public ImmutableArray<YoungTrack> Young { get; init; } = [];

    /// <summary>The passes that are settled, oldest first.</summary>
    public ImmutableList<TrackOutcome> Outcomes { get; init; } = [];

    /// <summary>
    /// Repeats of points that were still held here. Those of a pass already given away are counted by its tracker.
    /// </summary>
    public long Duplicates { get; init; }

    /// <summary>The observations in passes that waited in vain, and were let go.</summary>
    public long Abandoned { get; init; }

    /// <summary>The event time of the last step that had work.</summary>
    public Epoch? Time { get; init; }

    public long Unassociated => Abandoned + Open.Length + Waiting.Sum(pass => (long)pass.Sightings.Length);
}
