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
    private const double Life = 4 * 3600,
        CellWidth = 0.07;

    private readonly Dictionary<string, (RoughOrbit Orbit, Cell? Cell)> _objects = [];
    private readonly Dictionary<(int, int, int, int), Cell> _cells = [];
    private Epoch? _epoch;

    public RoughOrbit? this[string name] => _objects.GetValueOrDefault(name).Orbit;

    /// <param name="orbit">Null to remove the object.</param>
    public void Set(string name, RoughOrbit? orbit)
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

    /// <summary>Exactly the objects for which <see cref="UntaggedPass.MayBe"/> holds, by name.</summary>
    public List<RoughOrbit> Candidates(UntaggedPass pass, double impulse)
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

        List<RoughOrbit> found = [];
        foreach (Cell cell in _cells.Values)
        {
            if (pass.MayLieIn(cell.Normal, cell.Slack, cell.Lowest, cell.Highest))
            {
                found.AddRange(cell.Members.Where(orbit => pass.MayBe(orbit, impulse)));
            }
        }

        found.Sort((a, b) => string.CompareOrdinal(a.Name, b.Name));
        return found;
    }

    private Cell Place(RoughOrbit orbit, Epoch epoch)
    {
        Vector3d normal = orbit.Normal(epoch);
        double across = Math.Max(orbit.Across(epoch - Life), orbit.Across(epoch + Life));

        // A badly known orbit would widen a whole cell, so those share cells of their own.
        int kind =
            across > 0.04 * orbit.Perigee ? 0
            : orbit.Apogee < 8.5e6 ? 1
            : 2;
        var key = (
            (int)Math.Round(normal.X / CellWidth),
            (int)Math.Round(normal.Y / CellWidth),
            (int)Math.Round(normal.Z / CellWidth),
            kind
        );
        Cell cell = _cells.TryGetValue(key, out Cell? known) ? known : _cells[key] = new(normal);
        cell.Slack = Math.Max(
            cell.Slack,
            (normal - cell.Normal).Length
                + orbit.Precession * Life
                + Math.Max(orbit.Tilt(epoch - Life), orbit.Tilt(epoch + Life))
        );
        (cell.Lowest, cell.Highest) = (
            Math.Min(cell.Lowest, orbit.Perigee - across),
            Math.Max(cell.Highest, orbit.Apogee + across)
        );
        cell.Members.Add(orbit);
        return cell;
    }

    private sealed class Cell(Vector3d normal)
    {
        public Vector3d Normal { get; } = normal;

        public List<RoughOrbit> Members { get; } = [];

        public double Slack { get; set; }

        public double Lowest { get; set; } = double.MaxValue;

        public double Highest { get; set; }
    }
}
