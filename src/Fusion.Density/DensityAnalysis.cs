namespace Fusion.Density;

/// <summary>
/// The ensemble in brief at one mark, which is all that trackers and users are given: 80 kB, with a value for each cell
/// of the <see cref="DensityGrid"/>.
/// </summary>
/// <param name="Lasting">With <paramref name="Passing"/>, the mean log correction.</param>
/// <param name="Removed">
/// The share of the prior variance that the data removed: the map of what they could observe.
/// </param>
/// <param name="PassingSigma">Of the change of the global mean that the arcs to come may yet show.</param>
/// <param name="Activity">As in <see cref="DensityEnsemble"/>.</param>
public sealed record DensityAnalysis(
    long Cycle,
    Epoch Time,
    Half[] Lasting,
    Half[] Passing,
    Half[] Sigma,
    Half[] Removed,
    double PassingSigma,
    double Activity,
    int Arcs,
    int Refused
)
{
    /// <summary>
    /// The weighted middle of its arcs, some hours before its own time: the air that they felt is of then. Null if that
    /// was not stored.
    /// </summary>
    internal Epoch? ArcTime { get; init; }

    /// <summary>The sigma of the log density where no analysis has been made.</summary>
    internal static double PriorSigma(SunFixed place) => Sum(place, cell => Math.Sqrt(ErrorModel.PriorVariance(cell)));

    /// <summary>The log correction, relaxed toward zero if the time is later than the analysis's.</summary>
    public double LogAt(Epoch time, SunFixed place)
    {
        Span<int> cells = stackalloc int[DensityGrid.Corners];
        Span<double> weights = stackalloc double[DensityGrid.Corners];
        DensityGrid.Interpolate(place, cells, weights);
        double lasting = 0;
        double passing = 0;
        double age = Math.Max(0, time - Time);
        for (int corner = 0; corner < cells.Length; corner++)
        {
            lasting += weights[corner] * (float)Lasting[cells[corner]];
            passing += weights[corner] * (float)Passing[cells[corner]];
        }

        return lasting * Math.Exp(-age / ErrorModel.LastingLife) + passing * Math.Exp(-age / ErrorModel.PassingLife);
    }

    /// <summary>The sigma of that, which grows either side of the analysis's time.</summary>
    public double SigmaAt(Epoch time, SunFixed place) =>
        double.Hypot(Sum(place, cell => (double)Sigma[cell]), Drift(time));

    /// <summary>How far the global mean may have moved between the analysis and another time.</summary>
    internal double Drift(Epoch time) =>
        Math.Sqrt(Activity * (1 - Math.Exp(-2 * Math.Abs(time - Time) / ErrorModel.PassingLife)))
        * ErrorModel.Passing[0];

    internal static DensityAnalysis Of(DensityEnsemble ensemble, long cycle, int arcs, int refused)
    {
        Half[] lasting = new Half[DensityGrid.Cells];
        Half[] passing = new Half[DensityGrid.Cells];
        Half[] sigma = new Half[DensityGrid.Cells];
        Half[] removed = new Half[DensityGrid.Cells];
        float[] total = new float[ensemble.Size];
        for (int layer = 0; layer < DensityGrid.Layers; layer++)
        {
            float[][] broad =
            [
                .. Enumerable
                    .Range(0, ErrorModel.Harmonics)
                    .Select(h => ensemble.Term(passing: false, layer, h).ToArray()),
            ];
            double[] lastingMeans = [.. broad.Select(term => Members.Moments(term).Mean)];
            for (int h = 0; h < broad.Length; h++)
            {
                Members.Add(broad[h], 1, ensemble.Term(passing: true, layer, h));
            }

            for (int node = 0, cell = layer * DensityGrid.Nodes; node < DensityGrid.Nodes; node++, cell++)
            {
                ensemble.Cell(cell).CopyTo(total);
                for (int h = 0; h < broad.Length; h++)
                {
                    Members.Add(total, ErrorModel.AtNodes[node][h], broad[h]);
                }

                var (mean, variance) = Members.Moments(total);
                lasting[cell] = (Half)Matrix.Dot(lastingMeans, ErrorModel.AtNodes[node]);
                passing[cell] = (Half)(mean - (double)lasting[cell]);
                sigma[cell] = (Half)Math.Sqrt(variance);
                removed[cell] = (Half)Math.Max(0, 1 - variance / PriorVariances.Value[cell]);
            }
        }

        double recent =
            ErrorModel.Passing[0]
            * Math.Sqrt(ensemble.Activity * (1 - Math.Exp(-Constants.Day / ErrorModel.PassingLife)));
        return new(cycle, ensemble.Time, lasting, passing, sigma, removed, recent, ensemble.Activity, arcs, refused);
    }

    private static Lazy<double[]> PriorVariances { get; } =
        new(() => [.. Enumerable.Range(0, DensityGrid.Cells).Select(ErrorModel.PriorVariance)]);

    private static double Sum(SunFixed place, Func<int, double> value)
    {
        int[] cells = new int[DensityGrid.Corners];
        double[] weights = new double[DensityGrid.Corners];
        DensityGrid.Interpolate(place, cells, weights);
        return cells.Select((cell, corner) => weights[corner] * value(cell)).Sum();
    }
}
