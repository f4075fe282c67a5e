namespace Fusion.Clouds;

/// <summary>A fragment's track: returns that are taken to be of one fragment, and the orbit through them.</summary>
/// <param name="First">When the first was received.</param>
internal sealed record Chain(LightOrbit Orbit, Epoch First)
{
    /// <summary>With this many returns a tentative track is confirmed, and is a member of the cloud.</summary>
    public const int HitsToConfirm = 4;

    /// <summary>With this many unambiguous returns a member has separated, and gets a tracker.</summary>
    public const int UnambiguousHitsToHandOver = 8;

    /// <summary>
    /// The least Cd·A/m that a member is propagated with, in m²/kg. One pass may leave the estimate below zero, and a
    /// low orbit would then climb.
    /// </summary>
    private const double LeastBallistic = 0.01;

    public int Hits { get; init; } = 1;

    /// <summary>The returns that were alone in its gate.</summary>
    public int Clear { get; init; }

    /// <summary>The number in its tracker's name; zero until it is handed over.</summary>
    public int Number { get; init; }

    /// <summary>The returns that no tracker has yet.</summary>
    public ImmutableList<Sighting> Held { get; init; } = [];

    /// <summary>
    /// It is of another cloud in the same plane. It is followed only so that its returns are left to that cloud,
    /// wherever it drifts.
    /// </summary>
    public bool IsForeign { get; init; }

    public bool IsMember => IsConfirmed && !IsForeign;

    public bool IsConfirmed => Hits >= HitsToConfirm;

    public bool HasTracker => Number > 0;

    public bool IsReadyForTracker => !HasTracker && IsMember && Clear >= UnambiguousHitsToHandOver;

    public Member Member =>
        new(Number, Orbit.Epoch, Orbit.Body with { Ballistic = Math.Max(Orbit.Body.Ballistic, LeastBallistic) });
}
