namespace Fusion.Density;

/// <summary>
/// The Sun-fixed grid: 5° in latitude and in local time, which wraps, with one point at each pole, on four layers of
/// height.
/// </summary>
internal static class DensityGrid
{
    public const int Layers = 4;
    public const int Nodes = 2 + Rings * Meridians;
    public const int Cells = Layers * Nodes;

    /// <summary>The number of cells between which a place is interpolated.</summary>
    public const int Corners = 8;

    private const int Rings = 35;
    private const int Meridians = 72;
    private const double Step = 5 * Constants.Degree;

    /// <summary>In metres. Below the first and above the last, the correction is that of the nearest.</summary>
    public static ReadOnlySpan<double> Altitudes => [250e3, 400e3, 550e3, 800e3];

    internal static Vector3d[] Directions { get; } =
    [.. Enumerable.Range(0, Nodes).Select(node => Place(node).Direction)];

    /// <summary>Cells go layer by layer, and in each from south to north.</summary>
    public static SunFixed Place(int cell)
    {
        var (layer, node) = Math.DivRem(cell, Nodes);
        var (ring, meridian) = node == 0 ? (-1, 0) : Math.DivRem(node - 1, Meridians);
        return new((ring + 1) * Step - Math.PI / 2, meridian * Step, Altitudes[layer]);
    }

    /// <param name="row">From 0 at the south pole to 36 at the north.</param>
    /// <param name="column">From 0 at midnight; it wraps.</param>
    public static int Cell(int layer, int row, int column) =>
        layer * Nodes
        + (
            row == 0 ? 0
            : row > Rings ? Nodes - 1
            : 1 + (row - 1) * Meridians + column % Meridians
        );

    public static void Interpolate(SunFixed place, Span<int> cells, Span<double> weights)
    {
        double north = (place.Latitude + Math.PI / 2) / Step;
        double east = place.LocalTime / Step;
        int row = Math.Clamp((int)north, 0, Rings);
        int column = (int)east;
        var (layer, up) = Layer(place.Altitude);
        for (int corner = 0; corner < Corners; corner++)
        {
            cells[corner] = Cell(layer + (corner >> 2), row + (corner & 1), column + (corner >> 1 & 1));
            weights[corner] =
                ((corner & 1) == 0 ? 1 - north + row : north - row)
                * ((corner & 2) == 0 ? 1 - east + column : east - column)
                * ((corner & 4) == 0 ? 1 - up : up);
        }
    }

    /// <summary>The layer at or under a height, and the share of the way to the next.</summary>
    internal static (int Layer, double Up) Layer(double altitude)
    {
        int layer =
            altitude < Altitudes[1] ? 0
            : altitude < Altitudes[2] ? 1
            : 2;
        return (layer, Math.Clamp((altitude - Altitudes[layer]) / (Altitudes[layer + 1] - Altitudes[layer]), 0, 1));
    }
}
