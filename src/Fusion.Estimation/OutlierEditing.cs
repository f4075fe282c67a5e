namespace Fusion.Estimation;

/// <summary>
/// Finds the outliers of a batch by how each disagrees with the prior and all the others, so that the first is
/// trusted no more than the last.
/// Where a whole group scatters more than its stated sigma, the sigma is widened instead.
/// </summary>
internal sealed class OutlierEditing
{
    /// <summary>An honest point lies beyond this many sigmas seven times in a million.</summary>
    public const double Gate = 4.5;

    /// <summary>Outliers are sought at most this often, with sigmas inflated in between.</summary>
    private const int Rounds = 3;

    /// <summary>The log-likelihood that each group with an inflated sigma costs: odds of 1 in 150.</summary>
    private const double InflationPenalty = 5;

    /// <summary>A group with more outliers than this is noisy as a whole.</summary>
    private const double NoisyOutlierShare = 0.4;

    /// <summary>In a smaller group, that share may be chance.</summary>
    private const int LeastNoisyGroup = 6;

    /// <summary>The median of the absolute value of a unit normal variable.</summary>
    private const double NormalMedianDeviation = 0.6745;

    /// <summary>A group whose residuals have a χ² less likely than this is noisier than it states.</summary>
    private const double NoisyPValue = 1e-4;

    /// <summary>A smaller inflation is not worth another round.</summary>
    private const double LeastInflation = 1.05;

    /// <summary>A row for each unit source of error, and a column for each measurement.</summary>
    private readonly Matrix _design;
    private readonly double[] _innovations;
    private readonly double[] _residuals;
    private readonly double[] _residualVariance;
    private readonly bool[] _outlier;

    /// <param name="groups">For each measurement, a number shared by those whose noise has one source.</param>
    public OutlierEditing(
        LinearModel model,
        ReadOnlySpan<double> innovations,
        ReadOnlySpan<double> sigmas,
        int[] groups,
        Gaussian prior,
        bool mayEdit = true
    )
    {
        int count = sigmas.Length;
        _design = new Matrix(count, prior.Size + model.Spread.Columns)
            .PlaceProduct(0, 0, model.Slope, prior.Root)
            .Place(0, prior.Size, model.Spread)
            .Transpose();
        _innovations = Matrix.Sum(innovations, -1, model.Slope * Matrix.Sum(prior.Mean, -1, model.Point));
        Sigmas = sigmas.ToArray();
        _residuals = new double[count];
        _residualVariance = new double[count];
        _outlier = new bool[count];
        for (int round = 1; mayEdit && round <= Rounds; round++)
        {
            FindOutliers();
            if (round == Rounds || !InflateNoisyGroups(groups))
            {
                break;
            }
        }

        double leastInflation = double.MaxValue;
        int edited = 0;
        HashSet<int> inflatedGroups = [];
        for (int i = 0; i < count; i++)
        {
            bool isInflated = Sigmas[i] > sigmas[i];
            leastInflation = _outlier[i] ? leastInflation : Math.Min(leastInflation, Sigmas[i] / sigmas[i]);
            WorstInflation = Math.Max(WorstInflation, Sigmas[i] / sigmas[i]);
            edited += _outlier[i] || isInflated ? 1 : 0;
            Penalty += _outlier[i] ? Math.Log(Sigmas[i] * Math.Sqrt(Math.Tau)) + Gate * Gate / 2 : 0;
            Penalty += isInflated && inflatedGroups.Add(groups[i]) ? InflationPenalty : 0;
        }

        SigmaInflation = leastInflation < double.MaxValue ? leastInflation : 1;
        EditedShare = (double)edited / Math.Max(count, 1);
    }

    /// <summary>The least factor by which the sigma of any measurement that is used was widened.</summary>
    public double SigmaInflation { get; }

    /// <summary>The largest.</summary>
    public double WorstInflation { get; } = 1;

    /// <summary>
    /// What to take off a log-likelihood so that leaving a point out, or widening a sigma, is no free gain.
    /// </summary>
    public double Penalty { get; }

    /// <summary>The share of the measurements that were set aside or given a wider sigma.</summary>
    public double EditedShare { get; }

    /// <summary>Each measurement's sigma: as stated, or as widened.</summary>
    public double[] Sigmas { get; }

    public bool IsOutlier(int index) => _outlier[index];

    /// <summary>How many of its own sigmas a measurement lies from what the prior and the others predict.</summary>
    public double Deviation(int index) => Math.Abs(_residuals[index]) / Math.Sqrt(_residualVariance[index]);

    /// <summary>The sigmas for <see cref="Evidence"/>: infinite for an outlier.</summary>
    public double[] Weights()
    {
        double[] weights = [.. Sigmas];
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = _outlier[i] ? double.PositiveInfinity : weights[i];
        }

        return weights;
    }

    private void FindOutliers()
    {
        Array.Clear(_outlier);

        // No more than a third of a batch can be outliers: the rest must outvote them.
        int left = (Sigmas.Length + 1) / 3;
        while (true)
        {
            Fit();
            int[] suspects =
            [
                .. Enumerable
                    .Range(0, _outlier.Length)
                    .Where(i => !_outlier[i] && Deviation(i) > Gate)
                    .OrderByDescending(Deviation),
            ];
            if (suspects.Length == 0 || left == 0)
            {
                return;
            }

            // One outlier drags its neighbours out with it, so only the worst goes; in a long batch, the worst few.
            int atOnce = Math.Min(left, 1 + _outlier.Length / 50);
            double halfOfWorst = 0.5 * Deviation(suspects[0]);
            foreach (int i in suspects.Take(atOnce).Where(i => Deviation(i) > halfOfWorst))
            {
                _outlier[i] = true;
                left--;
            }
        }
    }

    private bool InflateNoisyGroups(int[] groups)
    {
        bool widened = false;
        for (int first = 0; first < groups.Length; first++)
        {
            if (Array.IndexOf(groups, groups[first]) < first)
            {
                continue;
            }

            var (group, outliers, chiSquare, freedom) = Totals(groups, groups[first]);
            bool manyOutliers = outliers > NoisyOutlierShare * group.Count && group.Count >= LeastNoisyGroup;
            double scale =
                manyOutliers ? group.Select(Deviation).Order().ElementAt(group.Count / 2) / NormalMedianDeviation
                : freedom >= 2 && ChiSquare.Tail(chiSquare, freedom) < NoisyPValue ? Math.Sqrt(chiSquare / freedom)
                : 1;
            if (scale > LeastInflation)
            {
                widened = true;
                foreach (int i in group)
                {
                    Sigmas[i] *= scale;
                }
            }
        }

        return widened;
    }

    /// <summary>One group's measurements, and the sums over those that are no outliers.</summary>
    private (List<int> Members, int Outliers, double ChiSquare, double Freedom) Totals(int[] groups, int group)
    {
        List<int> members = new(groups.Length);
        int outliers = 0;
        double chiSquare = 0;
        double freedom = 0;
        for (int i = 0; i < groups.Length; i++)
        {
            if (groups[i] == group)
            {
                members.Add(i);
                outliers += _outlier[i] ? 1 : 0;
                chiSquare += _outlier[i] ? 0 : _residuals[i] * _residuals[i];
                freedom += _outlier[i] ? 0 : _residualVariance[i];
            }
        }

        return (members, outliers, chiSquare, freedom);
    }

    /// <summary>
    /// Least squares with the prior. A residual's variance is 1 − leverage if its point was used, and 1 + leverage if
    /// not.
    /// </summary>
    private void Fit()
    {
        int count = _outlier.Length;
        int size = _design.Rows;
        Matrix array = Matrix.Scratch(size + 1, size + count + 1);
        for (int k = 0; k <= size; k++)
        {
            array[k, k] = k < size ? 1 : 0;
            ReadOnlySpan<double> plain = k < size ? _design.Row(k) : _innovations;
            Span<double> weighed = array.Row(k)[size..];
            for (int i = 0; i < count; i++)
            {
                weighed[i] = _outlier[i] ? 0 : plain[i] / Sigmas[i];
            }
        }

        double[] solution = array.Triangularize().SolveLowerTransposed(array.Row(size)[..size]);
        double[] reach2 = array.SolveLowerInPlace(_design.Copy()).ColumnLengths2();
        Kernels.RowTimes(solution, _design.Values, _residuals);
        for (int i = 0; i < count; i++)
        {
            double leverage = reach2[i] / (Sigmas[i] * Sigmas[i]);
            _residuals[i] = (_innovations[i] - _residuals[i]) / Sigmas[i];
            _residualVariance[i] = _outlier[i] ? 1 + leverage : Math.Max(1 - leverage, 1e-12);
        }
    }
}
