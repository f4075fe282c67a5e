namespace Fusion.Tracking;

/// <summary>
/// Keeps an <see cref="OrbitIndex"/> in step with the catalogue of an <see cref="AssociationState"/>. The index is
/// refreshed only when there is a pass to look up, so a feed that is all tagged pays nothing for it.
/// </summary>
internal sealed class CatalogueIndexCache(TrackingModel model)
{
    /// <summary>The objects whose entries in the index are out of date.</summary>
    private readonly HashSet<string> _stale = [];

    /// <summary>The catalogue that <see cref="Apply"/> last returned.</summary>
    private ImmutableDictionary<string, Belief> _catalogue = [];

    /// <summary>As of the last <see cref="Refresh"/>.</summary>
    public OrbitIndex Index { get; private set; } = new();

    /// <summary>The state with some orbits changed, or removed where they are null.</summary>
    public AssociationState Apply(AssociationState state, IReadOnlyList<(string Name, Belief? Belief)> changed)
    {
        // Any other catalogue, such as one read back after a restart, is indexed anew.
        if (!ReferenceEquals(state.Catalogue, _catalogue))
        {
            Index = new();
            _stale.UnionWith(state.Catalogue.Keys);
        }

        _catalogue = state.Catalogue;
        foreach (var (name, belief) in changed)
        {
            _stale.Add(name);
            _catalogue = belief is null ? _catalogue.Remove(name) : _catalogue.SetItem(name, belief);
        }

        return state with
        {
            Catalogue = _catalogue,
        };
    }

    public void Refresh(AssociationState state)
    {
        foreach (string name in _stale)
        {
            Belief? belief = state.Catalogue.GetValueOrDefault(name);
            Index.Set(name, belief is null ? null : new CoarseOrbit(name, belief, model));
        }

        _stale.Clear();
    }
}
