namespace Fusion.Tracking;

/// <summary>
/// The catalogue in cells by the direction of each orbit's normal and by height. A pass is tested against the cells,
/// whose number is bounded however many objects there are, and then only against the members of those that could hold
/// it.
/// </summary>
internal sealed class OrbitIndex
{
    /// <summary>
    /// The cells hold for this many seconds either side of their epoch, after which the nodes have drifted too far.
    /// </summary>
    private const double Life = 4 * 3600;

    /// <summary>A cell's side, in components of the unit normal: about 4°.</summary>
    private const double CellWidth = 0.07;

    /// <summary>
    /// An orbit whose cross-track error is more than this share of its perigee radius is poorly known.
    /// </summary>
    private const double PoorlyKnownShare = 0.04;

    /// <summary>The apogee radius (m) up to which an orbit is low: about 2,100 km of altitude.</summary>
    private const double LowApogee = 8.5e6;

    private readonly Dictionary<string, (CoarseOrbit Orbit, Cell? Cell)> _objects = [];
    private readonly Dictionary<(int X, int Y, int Z, Regime Regime), Cell> _cells = [];
    private Epoch? _epoch;

    /// <summary>A poorly known orbit would widen a whole cell, so those share cells of their own.</summary>
    private enum Regime
    {
        PoorlyKnown,
        Low,
        High,
    }

    public CoarseOrbit? this[string name] => _objects.GetValueOrDefault(name).Orbit;

    /// <param name="orbit">Null to remove the object.</param>
    public void Set(string name, CoarseOrbit? orbit)
    {
        if (_objects.Remove(name, out var old))
        {
            old.Cell?.Members.Remove(old.Orbit);
        }

        if (orbit is not null)
        {
            _objects[name] = (orbit, _epoch is { } epoch ? Place(orbit, epoch) : null);
        }
    }

    /// <summary>Exactly the objects for which <see cref="UntaggedPass.MayBeOf"/> holds, by name.</summary>
    public List<CoarseOrbit> Candidates(UntaggedPass pass, double deltaV)
    {
        if (_epoch is not { } epoch || Math.Abs(pass.Time - epoch) > Life)
        {
            _cells.Clear();
            _epoch = pass.Time + 0.5 * Life;
            foreach (var (name, (orbit, _)) in _objects.ToArray())
            {
                _objects[name] = (orbit, Place(orbit, _epoch.Value));
            }
        }

        List<CoarseOrbit> found = [];
        foreach (Cell cell in _cells.Values)
        {
            if (pass.MayLieInPlane(cell.Normal, cell.PlaneError, cell.Lowest, cell.Highest))
            {
                found.AddRange(cell.Members.Where(orbit => pass.MayBeOf(orbit, deltaV)));
            }
        }

        found.Sort((a, b) => string.CompareOrdinal(a.Name, b.Name));
        return found;
    }

    private static Regime RegimeOf(CoarseOrbit orbit, double crossTrackError)
    {
        if (crossTrackError > PoorlyKnownShare * orbit.Perigee)
        {
            return Regime.PoorlyKnown;
        }

        return orbit.Apogee < LowApogee ? Regime.Low : Regime.High;
    }

    private static int CellNumber(double component) => (int)Math.Round(component / CellWidth);

    /// <summary>Puts an orbit in its cell, and widens the cell's bounds to hold it for the cell's whole life.</summary>
    private Cell Place(CoarseOrbit orbit, Epoch epoch)
    {
        Vector3d normal = orbit.Normal(epoch);
        double crossTrackError = Math.Max(orbit.CrossTrackError(epoch - Life), orbit.CrossTrackError(epoch + Life));
        double planeError = Math.Max(orbit.PlaneError(epoch - Life), orbit.PlaneError(epoch + Life));
        var key = (CellNumber(normal.X), CellNumber(normal.Y), CellNumber(normal.Z), RegimeOf(orbit, crossTrackError));
        if (!_cells.TryGetValue(key, out Cell? cell))
        {
            cell = new(normal);
            _cells[key] = cell;
        }

        double fromCentre = (normal - cell.Normal).Length;
        cell.PlaneError = Math.Max(cell.PlaneError, fromCentre + orbit.Precession * Life + planeError);
        cell.Lowest = Math.Min(cell.Lowest, orbit.Perigee - crossTrackError);
        cell.Highest = Math.Max(cell.Highest, orbit.Apogee + crossTrackError);
        cell.Members.Add(orbit);
        return cell;
    }

    private sealed class Cell(Vector3d normal)
    {
        public Vector3d Normal { get; } = normal;

        public List<CoarseOrbit> Members { get; } = [];

        /// <summary>The largest angle between <see cref="Normal"/> and a member's true normal.</summary>
        public double PlaneError { get; set; }

        /// <summary>With <see cref="Highest"/>, the radii between which every member stays.</summary>
        public double Lowest { get; set; } = double.MaxValue;

        public double Highest { get; set; }
    }
}
