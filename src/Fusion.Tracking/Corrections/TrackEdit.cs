namespace Fusion.Tracking;

/// <summary>Some of the inputs from which a track is made.</summary>
internal sealed record TrackInputs
{
    public static TrackInputs None { get; } = new();

    public ImmutableArray<Sighting> Sightings { get; init; } = [];

    public ImmutableArray<Prior> Priors { get; init; } = [];

    public ImmutableArray<KnownBurn> Burns { get; init; } = [];

    /// <summary>What the track had made of the passes that it has let go, if that is meant too.</summary>
    public ForgottenPast? Past { get; init; }

    public bool IsEmpty => Sightings.IsEmpty && Priors.IsEmpty && Burns.IsEmpty && Past is null;

    /// <summary>Of its observations and burns, or null if it has none.</summary>
    public Epoch? Earliest =>
        Sightings.Select(seen => (Epoch?)seen.Time).Concat(Burns.Select(burn => (Epoch?)burn.Time)).Min();

    /// <summary>The same as another object's. What this one made of its past does not go with them.</summary>
    public TrackInputs For(string name) =>
        new()
        {
            Sightings =
            [
                .. Sightings.Select(seen => seen with { Observation = seen.Observation with { Object = name } }),
            ],
            Priors = [.. Priors.Select(prior => prior with { Object = name })],
            Burns = Burns,
        };
}

/// <summary>The start of a track whose first passes have been let go.</summary>
/// <param name="Checkpoint">The filter before the first pass that is kept.</param>
internal sealed record ForgottenPast(Epoch Horizon, Checkpoint Checkpoint, long Used, long SetAside);

/// <summary>
/// What one correction took out of a track and put into it. The track keeps it, so that it can be undone.
/// </summary>
/// <param name="Number">The correction's.</param>
internal sealed record TrackEdit(long Number, TrackInputs Removed, TrackInputs Added)
{
    /// <summary>What it took out went to another object, or what it put in came from one.</summary>
    public bool Moves { get; init; }

    public bool IsEmpty => Removed.IsEmpty && Added.IsEmpty;

    /// <summary>The observations that some edits, in their order, have taken out and not put back.</summary>
    public static SortedSet<Sighting> Withdrawn(IEnumerable<TrackEdit> edits)
    {
        SortedSet<Sighting> withdrawn = [];
        foreach (TrackEdit edit in edits)
        {
            withdrawn.ExceptWith(edit.Removed.Sightings);
            withdrawn.UnionWith(edit.Removed.Sightings);
            withdrawn.ExceptWith(edit.Added.Sightings);
        }

        return withdrawn;
    }

    /// <summary>Those that still reach into the kept history. The rest could never be undone.</summary>
    public static ImmutableArray<TrackEdit> Since(ImmutableArray<TrackEdit> edits, Epoch? horizon) =>
        horizon is null ? edits : edits.RemoveAll(edit => !(edit.Latest() >= horizon));

    private Epoch? Latest()
    {
        return Times(Removed).Concat(Times(Added)).Max();

        static IEnumerable<Epoch?> Times(TrackInputs inputs) =>
            [
                .. inputs.Sightings.Select(seen => seen.Time),
                .. inputs.Priors.Select(prior => prior.State?.Epoch),
                .. inputs.Burns.Select(burn => burn.Time),
            ];
    }
}
