namespace Fusion.Tracking;

/// <summary>
/// Finds the catalogued objects that may be near some places, by coarse orbits that it caches. It must not be shared
/// between threads.
/// </summary>
internal sealed class Neighbourhood
{
    /// <summary>The whole catalogue is placed once in each slot of this many seconds.</summary>
    private const double SlotSeconds = 60;

    private const long SlotNanoseconds = (long)(SlotSeconds * 1e9);

    /// <summary>No object in orbit is faster than this, in m/s.</summary>
    private const double FastestSpeed = 11e3;

    /// <summary>
    /// No more than this (m) is allowed for an orbit's error, or a lost object would be near everything.
    /// </summary>
    private const double LargestError = 1000e3;

    private readonly SortedDictionary<string, CoarseOrbit> _orbits = new(StringComparer.Ordinal);
    private (long Slot, List<Placement> Placements)? _cache;

    /// <param name="orbit">Null to remove the object.</param>
    public void Set(string name, CoarseOrbit? orbit)
    {
        _cache = null;
        _orbits.Remove(name);
        if (orbit is not null)
        {
            _orbits[name] = orbit;
        }
    }

    /// <summary>
    /// The objects that may be within <paramref name="reach"/> metres of any place, in order of name.
    /// </summary>
    public List<string> Near(Epoch time, Vector3d[] places, double reach)
    {
        long slot = time.Floor(SlotNanoseconds);
        if (_cache?.Slot != slot)
        {
            Epoch middle = new Epoch(slot * SlotNanoseconds) + SlotSeconds / 2;
            _cache = (slot, [.. _orbits.Values.Select(orbit => Place(orbit, middle))]);
        }

        double extent = places.Max(place => (place - places[0]).Length);
        return [.. _cache.Value.Placements.Where(IsNear).Select(entry => entry.Orbit.Name)];

        bool IsNear(Placement entry)
        {
            double reachWithinSlot = extent + reach + entry.Error + FastestSpeed * SlotSeconds / 2;
            if (!((entry.Position - places[0]).Length < reachWithinSlot))
            {
                return false;
            }

            return AnyWithin(places, entry.Orbit.At(time).Position, reach + entry.Error);
        }
    }

    private static bool AnyWithin(Vector3d[] places, Vector3d position, double distance) =>
        places.Any(place => (position - place).Length < distance);

    private static Placement Place(CoarseOrbit orbit, Epoch time)
    {
        State<Gcrf> state = orbit.At(time);
        double error = orbit.CrossTrackError(time) + orbit.TimingError(time, deltaV: 0) * state.Velocity.Length;
        return new(orbit, state.Position, Math.Min(LargestError, error));
    }

    /// <summary>An object at the middle of a slot, and how wrong that position may be, in metres.</summary>
    private readonly record struct Placement(CoarseOrbit Orbit, Vector3d Position, double Error);
}
