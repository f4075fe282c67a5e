namespace Fusion.Tracking;

/// <param name="Since">The epoch of the first orbit that the object had.</param>
internal sealed record KnownOrbit(string Name, Belief Belief, Epoch Since)
{
    /// <summary>Gives the object if all that is known of it is an element set, and otherwise null.</summary>
    public Func<CataloguedObject?>? AsElementSet { get; init; }

    /// <summary>How many its track holds. Zero if it has let some go, or that is not known.</summary>
    public long Observations { get; init; }
}

/// <summary>All that lies within <paramref name="Reach"/> metres of one of some places, at one time.</summary>
internal sealed record Vicinity(Epoch Time, Vector3d[] Places, double Reach);

/// <summary>
/// The catalogue at a mark, as association and the search for breakups ask it. Questions come in batches, since the
/// orbits may be on other machines. Every list is in order of name.
/// </summary>
internal interface ICatalogue
{
    /// <summary>Null if there is no such object, or it has no orbit.</summary>
    KnownOrbit? Find(string name);

    /// <summary>For each vicinity, the objects that may be in it.</summary>
    List<KnownOrbit>[] Near(IReadOnlyList<Vicinity> vicinities);

    /// <summary>For each pass, the objects whose gates it is inside.</summary>
    /// <param name="manoeuvreSigma">Of an impulse to allow for before each pass, in m/s.</param>
    /// <param name="ungated">Objects to leave out.</param>
    List<Candidate>[] Candidates(
        IReadOnlyList<UntaggedPass> passes,
        double manoeuvreSigma,
        IReadOnlySet<string> ungated
    );

    /// <summary>For each pass, whether the coarse gate admits an orbit that changed since the last mark.</summary>
    /// <param name="onlyNew">Count only the objects that had no orbit before.</param>
    bool[] MayBeOfChanged(IReadOnlyList<ImmutableArray<Sighting>> passes, bool onlyNew);
}
