namespace Fusion.Estimation;

/// <summary>
/// Finds the wild points of a batch by how each disagrees with the prior and all the others, so that the first is
/// trusted no more than the last.
/// Where a whole group scatters more than its stated sigma, the sigma is widened instead.
/// </summary>
internal sealed class Screening
{
    /// <summary>An honest point lies beyond this many sigmas seven times in a million.</summary>
    public const double Gate = 4.5;

    private readonly Matrix _design;
    private readonly double[] _innovations,
        _residuals,
        _slack;
    private readonly bool[] _wild;

    /// <param name="groups">For each measurement, a number shared by those whose noise has one source.</param>
    public Screening(
        LinearModel model,
        ReadOnlySpan<double> innovations,
        ReadOnlySpan<double> sigmas,
        int[] groups,
        Gaussian prior
    )
    {
        int count = sigmas.Length;
        _design = new Matrix(count, prior.Size + model.Spread.Columns)
            .PlaceProduct(0, 0, model.Slope, prior.Root)
            .Place(0, prior.Size, model.Spread);
        _innovations = Matrix.Sum(innovations, -1, model.Slope * Matrix.Sum(prior.Mean, -1, model.Point));
        (Sigmas, _residuals, _slack, _wild) = (sigmas.ToArray(), new double[count], new double[count], new bool[count]);
        for (int round = 0; round < 3; round++)
        {
            SetAsideWildPoints();
            if (round == 2 || !WidenNoisyGroups(groups))
            {
                break;
            }
        }

        double[] stated = sigmas.ToArray();
        Widening = Enumerable.Range(0, count).Select(i => Sigmas[i] / stated[i]).DefaultIfEmpty(1).Min();
        Penalty =
            Enumerable
                .Range(0, count)
                .Where(IsWild)
                .Sum(i => Math.Log(Sigmas[i] * Math.Sqrt(Math.Tau)) + Gate * Gate / 2)
            + 5
                * Enumerable
                    .Range(0, count)
                    .Where(i => Sigmas[i] > stated[i])
                    .Select(i => groups[i])
                    .Distinct()
                    .Count();
        Doubt = (double)Enumerable.Range(0, count).Count(i => _wild[i] || Sigmas[i] > stated[i]) / Math.Max(count, 1);
    }

    /// <summary>The least factor by which any group's sigma was widened.</summary>
    public double Widening { get; }

    /// <summary>
    /// What to take off a log-likelihood so that leaving a point out, or widening a sigma, is no free gain.
    /// </summary>
    public double Penalty { get; }

    /// <summary>The share of the measurements that were set aside or given a wider sigma.</summary>
    public double Doubt { get; }

    /// <summary>Each measurement's sigma: as stated, or as widened.</summary>
    public double[] Sigmas { get; }

    public bool IsWild(int index) => _wild[index];

    /// <summary>How many of its own sigmas a measurement lies from what the prior and the others predict.</summary>
    public double Deviation(int index) => Math.Abs(_residuals[index]) / Math.Sqrt(_slack[index]);

    /// <summary>The sigmas for <see cref="Evidence"/>: infinite for a wild point.</summary>
    public double[] Weights() => [.. Sigmas.Select((sigma, i) => _wild[i] ? double.PositiveInfinity : sigma)];

    private void SetAsideWildPoints()
    {
        Array.Clear(_wild);
        for (int left = (Sigmas.Length + 1) / 3; ; )
        {
            Fit();
            int[] suspects =
            [
                .. Enumerable
                    .Range(0, _wild.Length)
                    .Where(i => !_wild[i] && Deviation(i) > Gate)
                    .OrderByDescending(Deviation),
            ];
            if (suspects.Length == 0 || left == 0)
            {
                return;
            }

            // One wild point drags its neighbours out with it, so only the worst goes; in a long batch, the worst few.
            foreach (
                int i in suspects
                    .Take(Math.Min(left, 1 + _wild.Length / 50))
                    .Where(i => Deviation(i) > 0.5 * Deviation(suspects[0]))
            )
            {
                _wild[i] = true;
                left--;
            }
        }
    }

    private bool WidenNoisyGroups(int[] groups)
    {
        bool widened = false;
        foreach (var group in Enumerable.Range(0, groups.Length).GroupBy(i => groups[i]))
        {
            var (chiSquare, freedom) = Totals(group);
            bool many = group.Count(IsWild) > 0.4 * group.Count() && group.Count() >= 6;
            double scale =
                many ? group.Select(Deviation).Order().ElementAt(group.Count() / 2) / 0.6745
                : freedom >= 2 && ChiSquare.Tail(chiSquare, freedom) < 1e-4 ? Math.Sqrt(chiSquare / freedom)
                : 1;
            if (scale > 1.05)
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
            .Where(i => !_wild[i])
            .Aggregate((0.0, 0.0), (sum, i) => (sum.Item1 + _residuals[i] * _residuals[i], sum.Item2 + _slack[i]));

    /// <summary>
    /// Least squares with the prior. A residual's variance is 1 − leverage if its point was used, and 1 + leverage if
    /// not.
    /// </summary>
    private void Fit()
    {
        int count = _wild.Length,
            size = _design.Columns;
        Matrix array = Matrix.Scratch(size + 1, size + count + 1);
        for (int k = 0; k <= size; k++)
        {
            array[k, k] = k < size ? 1 : 0;
            for (int i = 0; i < count; i++)
            {
                array[k, size + i] = _wild[i] ? 0 : (k < size ? _design[i, k] : _innovations[i]) / Sigmas[i];
            }
        }

        double[] solution = array.Triangularize().SolveLowerTransposed(array.Row(size)[..size]);
        for (int i = 0; i < count; i++)
        {
            double[] reach = array.SolveLower(_design.Row(i));
            double leverage = Matrix.Dot(reach, reach) / (Sigmas[i] * Sigmas[i]);
            _residuals[i] = (_innovations[i] - Matrix.Dot(_design.Row(i), solution)) / Sigmas[i];
            _slack[i] = _wild[i] ? 1 + leverage : Math.Max(1 - leverage, 1e-12);
        }
    }
}
