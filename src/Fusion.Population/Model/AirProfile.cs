namespace Fusion.Population;

/// <summary>
/// The mean density of the atmosphere by height, in exponential layers. The lowest and the highest layer go on without
/// end.
/// </summary>
public sealed class AirProfile
{
    private readonly double[] _heights;
    private readonly double[] _densities;
    private readonly double[] _slopes;

    private AirProfile(double[] heights, double[] densities, double[] slopes)
    {
        _heights = heights;
        _densities = densities;
        _slopes = slopes;
    }

    /// <summary>
    /// The exponential atmosphere of Vallado, Fundamentals of Astrodynamics and Applications, from 200 km up.
    /// </summary>
    public static AirProfile Exponential { get; } =
        new(
            [200e3, 250e3, 300e3, 350e3, 400e3, 450e3, 500e3, 600e3, 700e3, 800e3, 900e3, 1000e3],
            [
                2.789e-10,
                7.248e-11,
                2.418e-11,
                9.518e-12,
                3.725e-12,
                1.585e-12,
                6.967e-13,
                1.454e-13,
                3.614e-14,
                1.170e-14,
                5.245e-15,
                3.019e-15,
            ],
            Array.ConvertAll(
                [37.105, 45.546, 53.628, 53.298, 58.515, 60.828, 63.822, 71.835, 88.667, 124.64, 181.05, 268],
                scaleKm => -1e-3 / scaleKm
            )
        );

    public IReadOnlyList<double> Heights => _heights;

    /// <summary>Through densities in kg/m³ at two or more rising heights in metres.</summary>
    public static AirProfile Through(IReadOnlyList<double> heights, IReadOnlyList<double> densities)
    {
        double[] slopes =
        [
            .. Enumerable
                .Range(1, heights.Count - 1)
                .Select(i => Math.Log(densities[i] / densities[i - 1]) / (heights[i] - heights[i - 1])),
        ];
        return new([.. heights], [.. densities], [.. slopes, Math.Min(0, slopes[^1])]);
    }

    public double Density(double height)
    {
        int found = Array.BinarySearch(_heights, height);
        int layer = found >= 0 ? found : Math.Max(0, ~found - 1);
        return _densities[layer] * Math.Exp(_slopes[layer] * (height - _heights[layer]));
    }
}
