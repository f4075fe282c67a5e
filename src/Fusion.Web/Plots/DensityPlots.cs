using Fusion.Density;

namespace Fusion.Web;

/// <summary>The mean over the globe of one layer of one analysis.</summary>
/// <param name="LogSigma">The mean of the cells' sigmas. That of the mean itself is smaller.</param>
internal sealed record DensityMean(Epoch TimeUtc, double AltM, double LogCorrection, double LogSigma, int Arcs)
{
    private static readonly double[] Areas =
    [
        .. Enumerable.Range(0, DensityGrid.Nodes).Select(node => Math.Cos(DensityGrid.Place(node).Latitude)),
    ];

    /// <summary>The middle of the arcs that it rests on, or its own time where that was not stored.</summary>
    public Epoch DescribesUtc { get; init; } = TimeUtc;

    public static DensityMean Of(DensityAnalysis analysis, int layer)
    {
        double log = 0;
        double sigma = 0;
        double area = 0;
        for (int node = 0, cell = layer * DensityGrid.Nodes; node < Areas.Length; node++, cell++)
        {
            log = log + Areas[node] * DensityPlots.Log(analysis, cell);
            sigma = sigma + Areas[node] * (double)analysis.Sigma[cell];
            area = area + Areas[node];
        }

        return new(analysis.Time, DensityGrid.Altitudes[layer], log / area, sigma / area, analysis.Arcs)
        {
            DescribesUtc = analysis.ArcTime ?? analysis.Time,
        };
    }
}

/// <summary>
/// The pictures of the density analyses. A correction is shown as the percentage by which the atmosphere is denser than
/// NRLMSISE-00.
/// </summary>
internal static class DensityPlots
{
    private const string Band = "The mean over the globe; band: a cell's mean 1σ";
    private static readonly Axis Scale = new("Correction", "%");

    public static Plot Correction(DensityAnalysis analysis, int layer) =>
        Map(
            analysis,
            layer,
            "Density against NRLMSISE-00",
            Scale,
            cell => Percent(Log(analysis, cell)),
            diverging: true
        );

    public static Plot VarianceRemoved(DensityAnalysis analysis, int layer) =>
        Map(
            analysis,
            layer,
            "What the data could observe",
            new("Variance removed", "%") { Min = 0, Max = 100 },
            cell => 100 * (double)analysis.Removed[cell],
            diverging: false
        );

    public static Plot Uncertainty(DensityAnalysis analysis, int layer) =>
        Map(
            analysis,
            layer,
            "Uncertainty of the density",
            new("1σ, as a factor"),
            cell => Math.Exp((double)analysis.Sigma[cell]),
            diverging: false
        );

    public static Plot ByAltitude(DensityAnalysis analysis) =>
        new(
            "Correction by altitude",
            new("Altitude", "km"),
            Scale,
            Curve([.. Enumerable.Range(0, DensityGrid.Layers).Select(layer => DensityMean.Of(analysis, layer))], mean =>
                mean.AltM / 1000
            )
        )
        {
            Subtitle = Band,
        };

    public static Plot OverTime(DensityMean[] means) =>
        new(
            $"Correction at {means[0].AltM / 1000} km over time",
            Axis.Time,
            Scale,
            Curve([.. means.OrderBy(mean => mean.DescribesUtc)], mean => TimeAxis.Value(mean.DescribesUtc))
        )
        {
            Subtitle = $"{Band}. Each analysis stands at the time of its arcs",
        };

    public static double Log(DensityAnalysis analysis, int cell) =>
        (double)analysis.Lasting[cell] + (double)analysis.Passing[cell];

    public static double Percent(double log) => 100 * (Math.Exp(log) - 1);

    private static Layer[] Curve(DensityMean[] means, Func<DensityMean, double> x) =>
        [
            new Band(
                "",
                means.Select(mean =>
                    (x(mean), Percent(mean.LogCorrection - mean.LogSigma), Percent(mean.LogCorrection + mean.LogSigma))
                )
            )
            {
                Colour = Colour.Blue,
            },
            new Line("", [(x(means[0]), 0), (x(means[^1]), 0)])
            {
                Colour = Colour.Grey,
                Stroke = Stroke.Dashed,
                Thickness = 1,
            },
            new Line("", means.Select(mean => (x(mean), Percent(mean.LogCorrection))))
            {
                Colour = Colour.Blue,
                Marked = means.Length <= 60,
            },
        ];

    private static Plot Map(
        DensityAnalysis analysis,
        int layer,
        string title,
        Axis scale,
        Func<int, double> value,
        bool diverging
    ) =>
        new(
            title,
            new("Local solar time", "h")
            {
                Min = 0,
                Max = 24,
                Step = 3,
            },
            new("Latitude", "°")
            {
                Min = -90,
                Max = 90,
                Step = 30,
            },
            [
                new HeatMap(
                    scale,
                    [.. Enumerable.Range(0, 74).Select(i => Math.Clamp((i - 0.5) / 3, 0, 24))],
                    [.. Enumerable.Range(0, 38).Select(j => Math.Clamp(5.0 * j - 92.5, -90, 90))],
                    (column, row) => value(DensityGrid.Cell(layer, row, column))
                )
                {
                    Diverging = diverging,
                },
            ]
        )
        {
            Subtitle =
                $"At {DensityGrid.Altitudes[layer] / 1000} km, from drag at about "
                + $"{Show.Minute(analysis.ArcTime ?? analysis.Time)} UTC",
        };
}
