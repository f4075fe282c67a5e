namespace Fusion.Pipeline;

/// <summary>Which results are wanted.</summary>
/// <param name="Times">When to give each object's state; if there are none, at its last observation.</param>
internal sealed record ResultRequest(ImmutableArray<Epoch> Times)
{
    /// <summary>Also write each object's ephemeris as an OEM, with this many seconds between its states.</summary>
    public double? EphemerisStep { get; init; }

    /// <summary>The times and places for <c>density-at.csv</c>.</summary>
    public ImmutableArray<(Epoch Time, Geodetic Place)> DensityAt { get; init; } = [];

    /// <summary>Write an OPM for each object.</summary>
    public bool Orbits { get; init; } = true;
}

/// <summary>One object in a line, for the table that ends a run.</summary>
internal sealed record ObjectOverview(string Object, long Used, long SetAside, OrbitEstimate? Orbit)
{
    /// <summary>What needs attention comes first, and objects that nobody observed come last.</summary>
    public int Rank =>
        this switch
        {
            { Used: 0, SetAside: 0 } => 2,
            { Orbit.Status: TrackStatus.Tracking } => 1,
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

    /// <summary>The same with only the first objects by rank, so that it does not grow with the catalogue.</summary>
    public RunOverview Shortened() =>
        this with
        {
            Objects = [.. Objects.OrderBy(overview => overview.Rank).Take(MostSent)],
        };
}
