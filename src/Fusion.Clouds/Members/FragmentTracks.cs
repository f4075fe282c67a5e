namespace Fusion.Clouds;

/// <summary>
/// Associates each scan's returns with the tracks of a cloud's fragments, by greedy nearest neighbour. It lives for one
/// step of the cloud, and is not to be shared between threads.
/// </summary>
internal sealed class FragmentTracks(IEnumerable<Chain> tracks, ForceModel forces)
{
    /// <summary>A track predicted with a larger position sigma than this, in metres, takes no return.</summary>
    private const double MostPositionSigma = 100e3;

    /// <summary>The seconds for which a tentative track waits for its next return.</summary>
    private const double TentativeTimeout = 100;

    /// <summary>Bounds the work that heavy clutter can cause.</summary>
    private const int MostTentative = 5000;

    /// <summary>
    /// A member that has not separated after this many returns is dropped, to bound the cloud's state.
    /// </summary>
    private const int MostHeld = 500;

    /// <summary>Two orbits within this squared Mahalanobis distance, in six elements, are of one fragment.</summary>
    private const double SameFragmentGate = 40;

    /// <summary>Orbits farther apart than this, in metres, are not compared at all.</summary>
    private const double FarthestMerge = 20 * MostPositionSigma;

    /// <summary>
    /// An old orbit's sigmas are tripled for the comparison, since its filter leaves out some forces.
    /// </summary>
    private const double OldCovarianceInflation = 9;

    /// <summary>The comparison's floor on the sigmas of h, k, p, q and the relative mean motion: about 350 m.</summary>
    private const double ElementSigmaFloor = 5e-5;

    /// <summary>Its floor on the sigma of λ, in radians, and what that gains each second since the old orbit.</summary>
    private const double LongitudeSigmaFloor = 2e-5;
    private const double LongitudeSigmaRate = 2e-8;

    private readonly List<Entry> _entries = [.. tracks.Select(track => new Entry(track, forces))];

    public IEnumerable<Chain> All => _entries.Select(entry => entry.Track);

    public int Count => _entries.Count;

    /// <summary>Whether another tentative track may be started.</summary>
    public bool HasRoom =>
        _entries.Count < MostTentative || _entries.Count(entry => !entry.Track.IsConfirmed) < MostTentative;

    /// <summary>The returns of the tracks that have ended, and were never handed over.</summary>
    public long Dropped { get; private set; }

    /// <summary>Members whose trackers must still be given returns, though their tracks have ended.</summary>
    public List<Chain> Ended { get; } = [];

    /// <summary>The returns that foreign tracks have taken, which are to be left to their own cloud.</summary>
    public HashSet<Echo> Foreign { get; } = new(ReferenceEqualityComparer.Instance);

    public Chain this[int index]
    {
        get => _entries[index].Track;
        set => _entries[index].Track = value;
    }

    /// <summary>
    /// Gives returns to the confirmed tracks, or to the tentative ones: the likeliest pairs first, and one return to a
    /// track. The returns that are taken become null.
    /// </summary>
    public void Extend(Scan scan, Echo?[] echoes, bool confirmed)
    {
        List<(Entry Entry, GatedReturn Return, bool Unambiguous)> pairs = [];
        foreach (Entry entry in _entries)
        {
            // Only a confirmed track takes a late return.
            if (entry.Track.IsConfirmed == confirmed && (confirmed || scan.Time > entry.Track.Orbit.Epoch))
            {
                List<GatedReturn> found = ReturnGating.Candidates(entry.Propagator, scan, echoes, MostPositionSigma);
                pairs.AddRange(found.Select(gated => (entry, gated, found.Count == 1)));
            }
        }

        HashSet<Entry> extended = [];
        foreach (var (entry, gated, unambiguous) in pairs.OrderBy(pair => pair.Return.Cost))
        {
            if (echoes[gated.Index] is not { } echo || extended.Contains(entry))
            {
                continue;
            }

            extended.Add(entry);
            echoes[gated.Index] = null;
            if (entry.Track.IsForeign)
            {
                Foreign.Add(echo);
            }

            entry.Track = Updated(entry.Track, echo, gated.Predicted, unambiguous);
            if (!confirmed && entry.Track.IsConfirmed)
            {
                MergeIfReacquired(entry);
            }
        }
    }

    /// <summary>Starts a tentative track.</summary>
    public void Start(LightOrbit orbit, Echo echo) =>
        _entries.Add(new(new Chain(orbit, orbit.Epoch) { Held = [echo.Sighting] }, forces));

    /// <summary>Starts a tentative track of another cloud's fragment.</summary>
    public void StartForeign(LightOrbit orbit, Echo echo)
    {
        Foreign.Add(echo);
        _entries.Add(new(new Chain(orbit, orbit.Epoch) { IsForeign = true }, forces));
    }

    /// <summary>Gives a track up to another cloud, if its orbit shows that it is of that.</summary>
    public void Disown(int index, Func<CoarsePropagator, bool> isForeign)
    {
        if (isForeign(_entries[index].Propagator))
        {
            Disown(_entries[index]);
        }
    }

    /// <summary>Ends the tracks that found no more returns, have re-entered, or never separate.</summary>
    public void Prune(Epoch now)
    {
        HashSet<Entry> ending = [];
        foreach (Entry entry in _entries.Where(entry => HasEnded(entry, now)))
        {
            ending.Add(entry);
            if (entry.Track.HasTracker)
            {
                Ended.Add(entry.Track);
            }
            else
            {
                Dropped += entry.Track.Held.Count;
            }
        }

        _entries.RemoveAll(ending.Contains);
    }

    /// <summary>Forgets the returns that have been passed on to trackers.</summary>
    public void ReleaseHandedOverReturns()
    {
        foreach (Entry entry in _entries.Where(entry => entry.Track.HasTracker))
        {
            entry.Track = entry.Track with { Held = [] };
        }
    }

    private static Chain Updated(Chain track, Echo echo, LightOrbit predicted, bool unambiguous)
    {
        Chain holding = track.IsForeign ? track : track with { Held = track.Held.Add(echo.Sighting) };

        // A late return is only held for the tracker, which can go back for it. This filter cannot.
        if (predicted.Epoch <= track.Orbit.Epoch)
        {
            return holding;
        }

        return holding with
        {
            Orbit = predicted.Update(echo),
            Hits = track.Hits + 1,
            Clear = track.Clear + (unambiguous ? 1 : 0),
        };
    }

    private static bool HasEnded(Entry entry, Epoch now)
    {
        Chain track = entry.Track;
        if (!track.IsConfirmed)
        {
            return now - track.Orbit.Epoch > TentativeTimeout;
        }

        bool reentered = now > track.Orbit.Epoch && entry.Propagator.StateAt(now) is null;
        bool neverSeparates = !track.HasTracker && track.Held.Count > MostHeld;
        return reentered || neverSeparates;
    }

    /// <summary>
    /// A new member that is an old one found again goes on under the old one's name. Two that were seen side by side
    /// are never one.
    /// </summary>
    private void MergeIfReacquired(Entry fresh)
    {
        Chain young = fresh.Track;
        var (old, distance2) = _entries
            .Where(entry => entry != fresh && entry.Track.IsConfirmed && entry.Track.Orbit.Epoch < young.First)
            .Select(entry => (Entry: entry, Distance2: DistanceSquared(entry.Propagator, young.Orbit)))
            .DefaultIfEmpty((Entry: fresh, Distance2: double.MaxValue))
            .MinBy(pair => pair.Distance2);
        if (distance2 < SameFragmentGate)
        {
            old.Track = old.Track with
            {
                Orbit = young.Orbit,
                Hits = old.Track.Hits + young.Hits,
                Held = old.Track.Held.AddRange(young.Held),
            };
            _entries.Remove(fresh);
            if (old.Track.IsForeign)
            {
                Disown(old);
            }
        }
    }

    private void Disown(Entry entry)
    {
        Dropped += entry.Track.Held.Count;
        entry.Track = entry.Track with { IsForeign = true, Held = [] };
    }

    /// <summary>
    /// The squared Mahalanobis distance between two orbits, in elements, allowing for more error than the filter knows
    /// of.
    /// </summary>
    private static double DistanceSquared(CoarsePropagator old, LightOrbit young)
    {
        if (
            old.StateAt(young.Epoch) is not { } state
            || (state.Position - young.State.Position).Length > FarthestMerge
            || old.At(young.Epoch) is not { } predicted
        )
        {
            return double.MaxValue;
        }

        Chart chart = Chart.For(state.Position, state.Velocity);
        double[] oldElements = chart.Coordinates(state);
        double[] youngElements = Chart.Near(chart.Coordinates(young.State), oldElements);
        Matrix floor = Matrix.Diagonal(
            ElementSigmaFloor * oldElements[CloudShape.MeanMotion],
            ElementSigmaFloor,
            ElementSigmaFloor,
            ElementSigmaFloor,
            ElementSigmaFloor,
            LongitudeSigmaFloor + LongitudeSigmaRate * (young.Epoch - old.Start.Epoch)
        );
        Matrix covariance = (OldCovarianceInflation * InElements(predicted))
            .Add(1, InElements(young))
            .Add(1, floor.Gram());
        double distance2 = covariance.Cholesky().Length2(Matrix.Sum(youngElements, -1, oldElements));
        return double.IsFinite(distance2) ? distance2 : double.MaxValue;

        Matrix InElements(LightOrbit orbit) =>
            CloudShape.CartesianJacobian(chart, orbit.State).Transform(orbit.Covariance.Block(0, 0, 6, 6));
    }

    /// <summary>A track, and a propagator that is kept for as long as the track's orbit stays the same.</summary>
    private sealed class Entry(Chain track, ForceModel forces)
    {
        private CoarsePropagator? _propagator;

        public Chain Track { get; set; } = track;

        public CoarsePropagator Propagator
        {
            get
            {
                if (!ReferenceEquals(_propagator?.Start, Track.Orbit))
                {
                    _propagator = new(Track.Orbit, forces);
                }

                return _propagator;
            }
        }
    }
}
