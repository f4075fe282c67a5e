namespace Fusion.Tracking;

/// <summary>
/// Finds the catalogued objects that may be near some places, by rough orbits that it remembers. It must not be shared
/// between threads.
/// </summary>
internal sealed class Neighbourhood(TrackingModel model)
{
    /// <summary>
    /// Rough orbits are sifted once for each so many seconds, in which no object moves further than at this speed.
    /// </summary>
    private const double Span = 60,
        Speed = 11e3;

    private readonly SortedDictionary<string, RoughOrbit> _orbits = new(StringComparer.Ordinal);
    private (long Slot, List<(RoughOrbit Orbit, Vector3d Position, double Slack)> Places)? _sifted;

    /// <param name="belief">Null to remove the object.</param>
    public void Set(string name, Belief? belief)
    {
        _sifted = null;
        _orbits.Remove(name);
        if (belief is not null)
        {
            _orbits[name] = new(name, belief, model);
        }
    }

    /// <summary>In order of their names. No more than 1,000 km is allowed for the error of an orbit.</summary>
    public List<(string Name, Belief Belief)> Near(Epoch time, Vector3d[] places, double reach)
    {
        long slot = time.Floor((long)(Span * 1e9));
        if (_sifted?.Slot != slot)
        {
            Epoch middle = new Epoch(slot * (long)(Span * 1e9)) + Span / 2;
            _sifted = (
                slot,
                [
                    .. _orbits
                        .Values.Select(orbit => (orbit, State: orbit.At(middle)))
                        .Select(pair =>
                            (
                                pair.orbit,
                                pair.State.Position,
                                Slack: Math.Min(
                                    1000e3,
                                    pair.orbit.Across(middle) + pair.orbit.Along(middle, 0) * pair.State.Velocity.Length
                                )
                            )
                        ),
                ]
            );
        }

        double extent = places.Max(place => (place - places[0]).Length);
        return
        [
            .. _sifted
                .Value.Places.Where(entry =>
                    (entry.Position - places[0]).Length < extent + reach + entry.Slack + Speed * Span / 2
                    && entry.Orbit.At(time).Position is var position
                    && places.Any(place => (position - place).Length < reach + entry.Slack)
                )
                .Select(entry => (entry.Orbit.Name, entry.Orbit.Belief)),
        ];
    }
}
