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
            .Place(0, prior.Size, model.Spread);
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

        double[] stated = sigmas.ToArray();
        SigmaInflation = Enumerable.Range(0, count).Select(i => Sigmas[i] / stated[i]).DefaultIfEmpty(1).Min();
        IEnumerable<int> all = Enumerable.Range(0, count);
        double outlierPenalty = all.Where(IsOutlier)
            .Sum(i => Math.Log(Sigmas[i] * Math.Sqrt(Math.Tau)) + Gate * Gate / 2);
        int inflatedGroups = all.Where(i => Sigmas[i] > stated[i]).Select(i => groups[i]).Distinct().Count();
        Penalty = outlierPenalty + InflationPenalty * inflatedGroups;
        EditedShare = (double)all.Count(i => _outlier[i] || Sigmas[i] > stated[i]) / Math.Max(count, 1);
    }

    /// <summary>The least factor by which any group's sigma was widened.</summary>
    public double SigmaInflation { get; }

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
    public double[] Weights() => [.. Sigmas.Select((sigma, i) => _outlier[i] ? double.PositiveInfinity : sigma)];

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
        foreach (var group in Enumerable.Range(0, groups.Length).GroupBy(i => groups[i]))
        {
            var (chiSquare, freedom) = Totals(group);
            bool manyOutliers =
                group.Count(IsOutlier) > NoisyOutlierShare * group.Count() && group.Count() >= LeastNoisyGroup;
            double scale =
                manyOutliers ? group.Select(Deviation).Order().ElementAt(group.Count() / 2) / NormalMedianDeviation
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

    private (double ChiSquare, double Freedom) Totals(IEnumerable<int> among) =>
        among
            .Where(i => !_outlier[i])
            .Aggregate((0.0, 0.0), (sum, i) =>
                (sum.Item1 + _residuals[i] * _residuals[i], sum.Item2 + _residualVariance[i])
            );

    /// <summary>
    /// Least squares with the prior. A residual's variance is 1 − leverage if its point was used, and 1 + leverage if
    /// not.
    /// </summary>
    private void Fit()
    {
        int count = _outlier.Length;
        int size = _design.Columns;
        Matrix array = Matrix.Scratch(size + 1, size + count + 1);
        for (int k = 0; k <= size; k++)
        {
            array[k, k] = k < size ? 1 : 0;
            for (int i = 0; i < count; i++)
            {
                array[k, size + i] = _outlier[i] ? 0 : (k < size ? _design[i, k] : _innovations[i]) / Sigmas[i];
            }
        }

        double[] solution = array.Triangularize().SolveLowerTransposed(array.Row(size)[..size]);
        for (int i = 0; i < count; i++)
        {
            double[] reach = array.SolveLower(_design.Row(i));
            double leverage = Matrix.Dot(reach, reach) / (Sigmas[i] * Sigmas[i]);
            _residuals[i] = (_innovations[i] - Matrix.Dot(_design.Row(i), solution)) / Sigmas[i];
            _residualVariance[i] = _outlier[i] ? 1 + leverage : Math.Max(1 - leverage, 1e-12);
        }
    }
}
