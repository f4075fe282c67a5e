namespace Fusion.Density;

/// <summary>
/// How far one arc may change the local part of the grid: Gaspari and Cohn's taper of the distance from its footprint,
/// across and in height.
/// </summary>
internal sealed class Localization
{
    /// <summary>The half-widths: a chord of the unit sphere, and metres.</summary>
    private const double Across = 18 * Constants.Degree,
        Vertical = 200e3;

    /// <summary>A part of the orbit with less of the heaviest part's drag than this is not in the footprint.</summary>
    private const double LeastShare = 0.05;

    private readonly float[] _byNode = new float[DensityGrid.Nodes];
    private readonly float[] _byLayer = new float[DensityGrid.Layers];
    private readonly (int Cell, double Weight)[] _own;

    public Localization(ImmutableArray<FootprintCell> footprint)
    {
        double heaviest = footprint.Max(cell => cell.Weight);
        double altitude = footprint.Sum(cell => cell.Weight * cell.Place.Altitude);
        Vector3d[] track =
        [
            .. footprint.Where(cell => cell.Weight > LeastShare * heaviest).Select(cell => cell.Place.Direction),
        ];
        for (int node = 0; node < DensityGrid.Nodes; node++)
        {
            double nearest = -1;
            foreach (Vector3d point in track)
            {
                nearest = double.MaxNative(nearest, point.Dot(DensityGrid.Directions[node]));
            }

            _byNode[node] = (float)EnsembleUpdate.GaspariCohn(Math.Sqrt(Math.Max(0, 2 - 2 * nearest)) / Across);
        }

        for (int layer = 0; layer < DensityGrid.Layers; layer++)
        {
            double height = Math.Clamp(altitude, DensityGrid.Altitudes[0], DensityGrid.Altitudes[^1]);
            double apart = Math.Abs(DensityGrid.Altitudes[layer] - height);
            _byLayer[layer] = (float)EnsembleUpdate.GaspariCohn(apart / Vertical);
        }

        _own = [.. footprint.Select(cell => (Nearest(cell.Place), cell.Weight))];
    }

    public float this[int cell] => _byNode[cell % DensityGrid.Nodes] * _byLayer[cell / DensityGrid.Nodes];

    /// <summary>The taper on another arc's view of the grid: its mean over that arc's footprint.</summary>
    public float Over(Localization other)
    {
        double sum = 0;
        foreach (var (cell, weight) in other._own)
        {
            sum += weight * this[cell];
        }

        return (float)sum;
    }

    private static int Nearest(SunFixed place)
    {
        int[] cells = new int[DensityGrid.Corners];
        double[] weights = new double[DensityGrid.Corners];
        DensityGrid.Interpolate(place, cells, weights);
        return cells[Array.IndexOf(weights, weights.Max())];
    }
}
