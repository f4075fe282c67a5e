using static MathNet.Numerics.SpecialFunctions;

namespace Fusion.Density;

/// <summary>
/// What is believed of the background's error before any data. It has three parts. A lasting and a passing one are
/// broad: spherical harmonics to degree 4 on each layer, which are never localized. A local one lives on the grid and
/// is tapered by distance.
/// </summary>
internal static class ErrorModel
{
    public const int Degree = 4;
    public const int Harmonics = (Degree + 1) * (Degree + 1);
    public const int Terms = Harmonics * DensityGrid.Layers;

    /// <summary>The seconds over which the lasting part, and the other two, relax toward zero.</summary>
    public const double LastingLife = 200 * Constants.Day,
        PassingLife = 3 * Constants.Day;

    public const double LocalSigma = 0.05;

    /// <summary>The length, in metres, over which the error at one height is like that at another.</summary>
    private const double VerticalCorrelation = 400e3;

    /// <summary>The rms of each degree at 400 km.</summary>
    public static readonly double[] Lasting = [0.2, 0.08, 0.08, 0.05, 0.05],
        Passing = [0.1, 0.025, 0.025, 0.01, 0.01];

    /// <summary>
    /// The root of the covariance between layers. An error of temperature tells more the higher one goes.
    /// </summary>
    public static readonly Matrix Vertical = VerticalCovariance([0.65, 1, 1.25, 1.25]).Cholesky();

    /// <summary>The harmonics at each node.</summary>
    public static readonly double[][] AtNodes =
    [
        .. Enumerable.Range(0, DensityGrid.Nodes).Select(node => Basis(DensityGrid.Place(node))),
    ];

    /// <summary>The sigma of one harmonic. Half a degree's variance is zonal: models err most with latitude.</summary>
    public static double Sigma(double[] byDegree, int harmonic)
    {
        int degree = (int)Math.Sqrt(harmonic);
        bool zonal = harmonic == degree * degree;
        return degree == 0 ? byDegree[0] : byDegree[degree] * Math.Sqrt(zonal ? 0.5 : 0.25 / degree);
    }

    /// <summary>The variance of the whole error at a cell, before any data.</summary>
    public static double PriorVariance(int cell) =>
        Matrix.Dot(Vertical.Row(cell / DensityGrid.Nodes), Vertical.Row(cell / DensityGrid.Nodes))
        * (
            LocalSigma * LocalSigma
            + AtNodes[cell % DensityGrid.Nodes]
                .Select((value, h) => value * value * (Math.Pow(Sigma(Lasting, h), 2) + Math.Pow(Sigma(Passing, h), 2)))
                .Sum()
        );

    /// <summary>
    /// Real harmonics with a mean square of one: for each degree the zonal term, then a cosine and a sine for each
    /// order.
    /// </summary>
    public static double[] Basis(SunFixed place)
    {
        double[] values = new double[Harmonics];
        var (x, y) = Math.SinCos(place.Latitude);
        double sectoral = 1;
        for (int m = 0; m <= Degree; m++)
        {
            var (sin, cos) = Math.SinCos(m * place.LocalTime);
            double value = sectoral;
            double before = 0;
            for (int n = m; n <= Degree; n++)
            {
                double scaled = value * Math.Sqrt((m == 0 ? 1 : 2) * (2 * n + 1) * Factorial(n - m) / Factorial(n + m));
                values[n * n + 2 * m] = scaled * sin;
                values[n * n + Math.Max(0, 2 * m - 1)] = scaled * cos;

                // The recursion in degree of the associated Legendre functions.
                double next = ((2 * n + 1) * x * value - (n + m) * before) / (n + 1 - m);
                before = value;
                value = next;
            }

            sectoral *= (2 * m + 1) * y;
        }

        return values;
    }

    private static Matrix VerticalCovariance(double[] sizes)
    {
        var covariance = new Matrix(sizes.Length, sizes.Length);
        for (int i = 0; i < sizes.Length; i++)
        {
            for (int j = 0; j < sizes.Length; j++)
            {
                double apart = (DensityGrid.Altitudes[i] - DensityGrid.Altitudes[j]) / VerticalCorrelation;
                covariance[i, j] = sizes[i] * sizes[j] * Math.Exp(-0.5 * Math.Pow(apart, 2));
            }
        }

        return covariance;
    }
}
