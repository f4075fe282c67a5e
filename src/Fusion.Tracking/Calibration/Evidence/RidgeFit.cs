namespace Fusion.Tracking;

/// <summary>Weighted least squares of unknowns with unit normal priors, for many right-hand sides.</summary>
internal sealed class RidgeFit
{
    private readonly Matrix _design;
    private readonly Matrix _root;
    private readonly double[] _sigmas;

    /// <param name="design">A row for each unknown, and a column for each measurement.</param>
    /// <param name="sigmas">Of each measurement; infinite for one that is left out.</param>
    public RidgeFit(Matrix design, double[] sigmas)
    {
        _sigmas = sigmas;
        _design = new(design.Rows, design.Columns);
        for (int i = 0; i < design.Rows; i++)
        {
            Weigh(design.Row(i), _design.Row(i));
        }

        _root = Matrix.RootOfSum(Matrix.Identity(design.Rows), _design);
    }

    public int WhitenedLength => _design.Columns + _design.Rows;

    /// <summary>
    /// Fits some values, and writes their residuals in sigmas followed by the unknowns. The dot product of two such
    /// vectors is aᵀS⁻¹b, with S the values' covariance. Being a sum of squares, it loses nothing to cancellation.
    /// </summary>
    /// <returns>The unknowns.</returns>
    public ReadOnlySpan<double> Whiten(ReadOnlySpan<double> values, Span<double> whitened)
    {
        Span<double> residuals = whitened[.._design.Columns];
        Weigh(values, residuals);
        Span<double> unknowns = whitened.Slice(_design.Columns, _design.Rows);
        for (int i = 0; i < unknowns.Length; i++)
        {
            unknowns[i] = Matrix.Dot(_design.Row(i), residuals);
        }

        Kernels.SolveLower(_root.Values, _root.Columns, unknowns);
        Kernels.SolveLowerTransposed(_root.Values, _root.Columns, unknowns);
        for (int i = 0; i < unknowns.Length; i++)
        {
            Matrix.AddScaled(residuals, -unknowns[i], _design.Row(i));
        }

        return unknowns;
    }

    /// <summary>The share of each measurement's own noise that the fit absorbs.</summary>
    public double[] Leverages() => _root.SolveLowerInPlace(_design.Copy()).ColumnLengths2();

    private void Weigh(ReadOnlySpan<double> values, Span<double> weighed)
    {
        for (int i = 0; i < values.Length; i++)
        {
            weighed[i] = values[i] / _sigmas[i];
        }
    }
}
