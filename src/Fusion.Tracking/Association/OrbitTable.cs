namespace Fusion.Tracking;

/// <summary>
/// A catalogue, or one shard of it, in memory with its indexes. It must not be shared between threads.
/// </summary>
internal sealed class OrbitTable(TrackingModel model) : ICatalogue
{
    private readonly Dictionary<string, KnownOrbit> _orbits = [];
    private readonly OrbitIndex _index = new();
    private readonly Neighbourhood _neighbourhood = new();

    /// <summary>The objects whose orbits changed since the last mark.</summary>
    public IReadOnlyCollection<string> Changed { get; set; } = [];

    /// <summary>Those of them that had no orbit before.</summary>
    public IReadOnlyCollection<string> Added { get; set; } = [];

    /// <param name="orbit">Null to remove the object.</param>
    public void Set(string name, KnownOrbit? orbit)
    {
        CoarseOrbit? coarse = orbit is null
            ? null
            : new(name, orbit.Belief, model) { AsElementSet = orbit.AsElementSet };
        _index.Set(name, coarse);
        _neighbourhood.Set(name, coarse);
        _orbits.Remove(name);
        if (orbit is not null)
        {
            _orbits[name] = orbit;
        }
    }

    public KnownOrbit? Find(string name) => _orbits.GetValueOrDefault(name);

    public List<KnownOrbit>[] Near(IReadOnlyList<Vicinity> vicinities) =>
        [
            .. vicinities.Select(near =>
                _neighbourhood.Near(near.Time, near.Places, near.Reach).ConvertAll(name => _orbits[name])
            ),
        ];

    public List<Candidate>[] Candidates(
        IReadOnlyList<UntaggedPass> passes,
        double manoeuvreSigma,
        IReadOnlySet<string> ungated
    ) => PassGate.Candidates(model, _index, passes, new Impulse(manoeuvreSigma), ungated);

    public bool[] MayBeOfChanged(IReadOnlyList<ImmutableArray<Sighting>> passes, bool onlyNew) =>
        MayBeOfChanged(passes.Select(pass => new UntaggedPass(pass, model.Forces.Earth)), onlyNew);

    /// <summary>The same, for passes whose geometry is worked out already.</summary>
    public bool[] MayBeOfChanged(IEnumerable<UntaggedPass> passes, bool onlyNew)
    {
        CoarseOrbit[] orbits = [.. (onlyNew ? Added : Changed).Select(name => _index[name]).OfType<CoarseOrbit>()];
        return [.. passes.Select(pass => orbits.Any(orbit => pass.MayBeOf(orbit, deltaV: 0)))];
    }
}
