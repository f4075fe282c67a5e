namespace Fusion.Tracking;

/// <summary>What a station adds to one quantity from some time on, over and above its earlier unknowns.</summary>
/// <param name="Unit">The size of it that moves an observation by one sigma.</param>
internal sealed record BiasUnknown(StationSetup Setup, BiasKind Kind, Epoch Since, double Unit)
{
    /// <summary>In units. No station is perfect, and a bias within a few times this does no harm.</summary>
    public const double Harmless = 0.1;

    /// <summary>In units: wide enough to say nothing, and still finite.</summary>
    private const double Free = 1e4;

    public double PriorMean { get; init; }

    public double PriorSigma { get; init; } = Free * Unit;

    /// <summary>
    /// The same unknown if nothing is wrong: near a value, or within the sigma that the user declared.
    /// </summary>
    public BiasUnknown HeldAt(double mean, double declaredSigma = 0) =>
        this with
        {
            PriorMean = mean,
            PriorSigma = double.Hypot(Harmless * Unit, declaredSigma),
        };

    public BiasUnknown Freed() => this with { PriorSigma = Free * Unit };
}

/// <summary>A value and its standard deviation, which is infinite if the data say nothing.</summary>
internal readonly record struct BiasValue(double Bias, double Sigma)
{
    /// <summary>The χ² by which the data reject a mean that is itself good to some sigma.</summary>
    public double Against(double mean, double sigma = 0) =>
        (Bias - mean) * (Bias - mean) / (Sigma * Sigma + sigma * sigma);
}

/// <summary>How one group of objects bears on one unknown.</summary>
/// <param name="Share">Of all that is known of it.</param>
/// <param name="Pull">How far the estimate would fall without the group.</param>
internal readonly record struct Influence(double Share, double Pull);

/// <summary>The joint least-squares estimate of some biases, from the sums of independent groups of objects.</summary>
internal sealed class BiasFit
{
    /// <summary>
    /// The share of an unknown's information that is lost to rounding, and so bounds what is solved for.
    /// </summary>
    private const double Rounding = 1e-12;

    private readonly IReadOnlyList<BiasSums> _groups;

    /// <summary>For each column of each group, the unknowns that add up to it.</summary>
    private readonly int[][][] _parts;

    /// <summary>For each group, the right-hand side that is left once the estimate is taken out.</summary>
    private readonly double[][] _residuals;

    private readonly double[] _priorPrecision;
    private readonly Matrix _covariance;
    private readonly double[] _mean;

    /// <param name="unknowns">A column that none of them covers is taken to have been corrected rightly.</param>
    public BiasFit(IReadOnlyList<BiasSums> groups, IReadOnlyList<BiasUnknown> unknowns)
    {
        _groups = groups;
        Unknowns = unknowns;
        ILookup<(StationSetup, BiasKind), int> byQuantity = Enumerable
            .Range(0, unknowns.Count)
            .ToLookup(i => (unknowns[i].Setup, unknowns[i].Kind));
        _parts = [.. groups.Select(group => group.Columns.Select(PartsOf).ToArray())];

        var normal = new Matrix(unknowns.Count, unknowns.Count);
        double[] right = new double[unknowns.Count];
        for (int g = 0; g < groups.Count; g++)
        {
            Accumulate(g, normal, right);
        }

        _priorPrecision = new double[unknowns.Count];
        for (int i = 0; i < unknowns.Count; i++)
        {
            _priorPrecision[i] = Math.Max(Math.Pow(unknowns[i].PriorSigma, -2), Rounding * normal[i, i]);
            normal[i, i] += _priorPrecision[i];
            right[i] += _priorPrecision[i] * unknowns[i].PriorMean;
        }

        _covariance = Inverse(normal);
        _mean = _covariance * right;
        _residuals = [.. Enumerable.Range(0, groups.Count).Select(g => RightLess(g, _mean))];

        int[] PartsOf(BiasColumn column) =>
            [.. byQuantity[(column.Setup, column.Kind)].Where(i => unknowns[i].Since <= column.Since)];
    }

    public IReadOnlyList<BiasUnknown> Unknowns { get; }

    /// <summary>What the data say of one unknown, under the priors of all the others but not its own.</summary>
    public BiasValue Evidence(int unknown)
    {
        double posterior = 1 / _covariance[unknown, unknown];
        double precision = posterior - _priorPrecision[unknown];
        double weighted = _mean[unknown] * posterior - _priorPrecision[unknown] * Unknowns[unknown].PriorMean;
        return precision > 1e-6 * posterior
            ? new(weighted / precision, 1 / Math.Sqrt(precision))
            : new(Unknowns[unknown].PriorMean, double.PositiveInfinity);
    }

    /// <summary>The places of the unknowns that make up a quantity's bias at a time.</summary>
    public int[] PartsAt(StationSetup setup, BiasKind kind, Epoch time) =>
        [
            .. Enumerable
                .Range(0, Unknowns.Count)
                .Where(i => Unknowns[i].Setup == setup && Unknowns[i].Kind == kind && Unknowns[i].Since <= time),
        ];

    /// <summary>The estimate of a sum of unknowns, with their priors.</summary>
    public BiasValue Sum(int[] parts) =>
        new(parts.Sum(i => _mean[i]), Math.Sqrt(Math.Max(0, parts.Sum(i => parts.Sum(j => _covariance[i, j])))));

    /// <summary>
    /// How each group bears on a sum of unknowns. The pulls' root sum of squares is a jackknife's sigma, which holds
    /// even where the orbits' covariances do not.
    /// </summary>
    public Influence[] Influences(int[] parts)
    {
        double[] response = new double[Unknowns.Count];
        foreach (int part in parts)
        {
            Matrix.AddScaled(response, 1, _covariance.Row(part));
        }

        double variance = parts.Sum(part => response[part]);
        return [.. Enumerable.Range(0, _groups.Count).Select(Of)];

        Influence Of(int g)
        {
            double[] byColumn = [.. _parts[g].Select(own => own.Sum(i => response[i]))];
            double share = Math.Clamp(Matrix.Dot(byColumn, _groups[g].Normal * byColumn) / variance, 0, 1 - 1e-6);
            return new(share, Matrix.Dot(byColumn, _residuals[g]) / (1 - share));
        }
    }

    /// <summary>What the data would say of one more unknown that began with each of a quantity's columns.</summary>
    /// <returns>Newest first.</returns>
    public IEnumerable<(Epoch Since, BiasValue Step)> StepsOf(StationSetup setup, BiasKind kind)
    {
        var newestFirst = (
            from g in Enumerable.Range(0, _groups.Count)
            from c in Enumerable.Range(0, _groups[g].Columns.Length)
            let column = _groups[g].Columns[c]
            where column.Setup == setup && column.Kind == kind
            group (Group: g, Column: c) by column.Since
        ).OrderByDescending(atOnce => atOnce.Key);

        List<int>[] included = [.. _groups.Select(_ => new List<int>())];
        double[] cross = new double[Unknowns.Count];
        double information = 0;
        double score = 0;
        foreach (var atOnce in newestFirst)
        {
            foreach (var (g, c) in atOnce)
            {
                Matrix normal = _groups[g].Normal;
                information += normal[c, c] + 2 * included[g].Sum(other => normal[c, other]);
                score += _residuals[g][c];
                included[g].Add(c);
                AddRow(g, c, cross);
            }

            double left = information - Matrix.Dot(cross, _covariance * cross);
            if (left > 1e-6 * information)
            {
                yield return (atOnce.Key, new(score / left, 1 / Math.Sqrt(left)));
            }
        }
    }

    /// <summary>It is scaled to a unit diagonal first, since metres stand beside radians.</summary>
    private static Matrix Inverse(Matrix normal)
    {
        int size = normal.Rows;
        double[] scale = [.. Enumerable.Range(0, size).Select(i => 1 / Math.Sqrt(normal[i, i]))];
        var scaled = new Matrix(size, size);
        for (int i = 0; i < size * size; i++)
        {
            scaled.Values[i] = normal.Values[i] * scale[i / size] * scale[i % size];
        }

        // With the scaled matrix LLᵀ and the scale D, the inverse is (L⁻¹D)ᵀ(L⁻¹D).
        Matrix root = scaled.Cholesky();
        Matrix columns = Matrix.Diagonal(scale);
        for (int i = 0; i < size; i++)
        {
            root.SolveLower(columns.Row(i)).CopyTo(columns.Row(i));
        }

        return columns.Gram();
    }

    private void Accumulate(int group, Matrix normal, double[] right)
    {
        double[] asDeclared = RightLess(group, new double[Unknowns.Count]);
        double[] row = new double[Unknowns.Count];
        for (int c = 0; c < asDeclared.Length; c++)
        {
            Array.Clear(row);
            AddRow(group, c, row);
            foreach (int part in _parts[group][c])
            {
                right[part] += asDeclared[c];
                Matrix.AddScaled(normal.Row(part), 1, row);
            }
        }
    }

    /// <summary>Adds one column's information with each unknown.</summary>
    private void AddRow(int group, int column, double[] byUnknown)
    {
        int[][] parts = _parts[group];
        for (int other = 0; other < parts.Length; other++)
        {
            foreach (int part in parts[other])
            {
                byUnknown[part] += _groups[group].Normal[column, other];
            }
        }
    }

    /// <summary>
    /// The right-hand side that a group would have had, if these values had been applied to its passes.
    /// </summary>
    private double[] RightLess(int group, double[] values)
    {
        BiasSums sums = _groups[group];
        double[] excess =
        [
            .. _parts[group]
                .Select((own, c) => own.Length == 0 ? 0 : own.Sum(i => values[i]) - sums.Columns[c].Applied),
        ];
        return Matrix.Sum(sums.Right, -1, sums.Normal * excess);
    }
}
