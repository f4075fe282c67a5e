namespace Fusion.Pipeline;

/// <summary>Which results are wanted.</summary>
/// <param name="Times">When to give each object's state; if there are none, at its last observation.</param>
internal sealed record ResultRequest(ImmutableArray<Epoch> Times)
{
    /// <summary>Ten years, as for every other prediction.</summary>
    public const double MostReentryDays = 3650;

    /// <summary>Also write each object's ephemeris as an OEM, with this many seconds between its states.</summary>
    public double? EphemerisStep { get; init; }

    /// <summary>The times and places for <c>density-at.csv</c>.</summary>
    public ImmutableArray<(Epoch Time, Geodetic Place)> DensityAt { get; init; } = [];

    /// <summary>The positions to score the run against. They never reach a filter.</summary>
    public ImmutableArray<TruePosition> Truth { get; init; } = [];

    /// <summary>Write an OPM for each object.</summary>
    public bool Orbits { get; init; } = true;

    /// <summary>The frame of the OPMs and OEMs: one of <see cref="OutputFrame.Names"/>.</summary>
    public string Frame { get; init; } = OutputFrame.Default;

    /// <summary>The start and end of each OEM. By default it covers the object's observations and the times.</summary>
    public Epoch? EphemerisFrom { get; init; }

    public Epoch? EphemerisTo { get; init; }

    /// <summary>Write <c>catalog.tle</c> and <c>catalog.omm.csv</c>.</summary>
    public bool Elements { get; init; }

    /// <summary>Write the re-entries that may come within this many days.</summary>
    public double? ReentryDays { get; init; }

    /// <summary>How far back the list of attention looks, as the user wrote it. Null for all the way.</summary>
    public string? Since { get; init; }

    /// <summary>Every time that orbits are to be propagated to, in order.</summary>
    internal ImmutableArray<Epoch> AllTimes =>
        [
            .. Times
                .Concat(new[] { EphemerisFrom, EphemerisTo }.OfType<Epoch>())
                .Concat(Truth.Select(truth => truth.Epoch))
                .Order(),
        ];

    /// <summary>Why the span of the OEMs cannot be written, or null.</summary>
    public string? SpanFault()
    {
        double? steps = (EphemerisTo - EphemerisFrom) / EphemerisStep;
        return steps < 0 ? "the ephemeris ends before it starts"
            : steps >= Ephemeris.MostGridPoints
                ? $"the ephemeris would have more than {Ephemeris.MostGridPoints:N0} states"
            : null;
    }
}

/// <summary>One object in a line, for the table that ends a run.</summary>
internal sealed record ObjectOverview(string Object, long Used, long SetAside, OrbitEstimate? Orbit)
{
    /// <summary>Why its covariance is in doubt, or empty.</summary>
    public string Doubt { get; init; } = "";

    /// <summary>What needs attention comes first, and objects that nobody observed come last.</summary>
    public int Rank =>
        this switch
        {
            { Used: 0, SetAside: 0 } => 2,
            { Orbit.Status: TrackStatus.Tracking, Doubt: "" } => 1,
            _ => 0,
        };
}

/// <summary>What a run found, in short. The files hold the rest.</summary>
internal sealed record RunOverview(
    Summary Summary,
    IReadOnlyList<ObjectOverview> Objects,
    IReadOnlyList<(string Object, TrackEvent Event)> Events,
    IReadOnlyList<Rejection> Rejections
)
{
    /// <summary>More than a terminal shows.</summary>
    private const int MostSent = 100;

    public RunQuality Quality { get; init; } = RunQuality.None;

    /// <summary>Null unless a truth was given.</summary>
    public TruthScore? Truth { get; init; }

    /// <summary>Null unless a report was made.</summary>
    public AttentionList? Attention { get; init; }

    /// <summary>The same with only the first objects by rank, so that it does not grow with the catalogue.</summary>
    public RunOverview Shortened() =>
        this with
        {
            Objects = [.. Objects.OrderBy(overview => overview.Rank).Take(MostSent)],
        };
}
