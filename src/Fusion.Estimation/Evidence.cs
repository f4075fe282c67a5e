using System.Numerics;

namespace Fusion.Estimation;

/// <summary>A Kalman update and the case for it.</summary>
/// <param name="Nis">
/// The normalised innovation squared: χ² with <paramref name="Freedom"/> degrees, at most, while the filter is honest.
/// </param>
/// <param name="Cost">
/// How much log-likelihood the prior loses against one that knew where the measurements would put the state.
/// </param>
public sealed record Update(Gaussian Posterior, double LogLikelihood, double Nis, int Freedom, double Cost);

/// <summary>
/// Any number of linear measurements, folded by one QR factorisation into at most a row per component of the state.
/// Many priors can then be updated with them at a cost that does not depend on how many there were.
/// </summary>
public sealed class Evidence
{
    private readonly double[] _point;
    private readonly double[] _values;
    private readonly Matrix _rows;
    private readonly double _logScale;

    /// <param name="model">Predicts the measurements.</param>
    /// <param name="innovations">Each measurement less the model's <see cref="LinearModel.Value"/>.</param>
    /// <param name="sigmas">Each measurement's own noise; infinite for one that is left out.</param>
    public Evidence(LinearModel model, ReadOnlySpan<double> innovations, ReadOnlySpan<double> sigmas)
    {
        Matrix slopes = model.Slope.Transpose();
        int[] read = [.. Enumerable.Range(0, slopes.Rows).Where(j => slopes.Row(j).ContainsAnyExcept(0.0))];
        int nuisances = model.Spread.Columns;
        int size = nuisances + read.Length + 1;
        Matrix columns = Matrix.Scratch(size, Math.Max(size, nuisances + sigmas.Length));
        for (int k = 0; k < nuisances; k++)
        {
            columns[k, k] = 1;
        }

        for (int i = 0; i < sigmas.Length; i++)
        {
            if (double.IsFinite(sigmas[i]))
            {
                for (int k = 0; k < size; k++)
                {
                    columns[k, nuisances + i] =
                        (
                            k < nuisances ? model.Spread[i, k]
                            : k < size - 1 ? slopes[read[k - nuisances], i]
                            : innovations[i]
                        ) / sigmas[i];
                }

                Count++;
                _logScale -= Math.Log(sigmas[i] * Math.Sqrt(Math.Tau));
            }
        }

        // The rows of the curvature terms come first, so dropping them marginalises those terms.
        columns.Triangularize();
        _point = model.Point;
        _values = new double[read.Length];
        _rows = new Matrix(read.Length, slopes.Rows);
        for (int i = 0; i < read.Length; i++)
        {
            _values[i] = columns[size - 1, nuisances + i];
            for (int j = i; j < read.Length; j++)
            {
                _rows[i, read[j]] = columns[nuisances + j, nuisances + i];
            }
        }

        Misfit = Matrix.Dot(_values, _values) + columns[size - 1, size - 1] * columns[size - 1, size - 1];
        _logScale -= columns.LogDiagonal(nuisances) + 0.5 * columns[size - 1, size - 1] * columns[size - 1, size - 1];
    }

    /// <summary>The number of measurements used.</summary>
    public int Count { get; }

    /// <summary>The χ² of the measurements at the model's own point, with the nuisance terms at their best.</summary>
    public double Misfit { get; }

    /// <summary>The update in array form (Kailath, Sayed and Hassibi, Linear Estimation, chapter 12).</summary>
    public Update Apply(Gaussian prior)
    {
        int m = _values.Length;
        int n = prior.Size;
        Matrix array = Matrix.Scratch(m + n, m + n).PlaceProduct(0, m, _rows, prior.Root).Place(m, m, prior.Root);
        for (int i = 0; i < m; i++)
        {
            array[i, i] = 1;
        }

        double[] whitened = array
            .Triangularize()
            .SolveLower(Matrix.Sum(_values, -1, _rows * Matrix.Sum(prior.Mean, -1, _point)));
        double nis = Matrix.Dot(whitened, whitened);
        var posterior = new Gaussian([.. prior.Mean], array.Block(m, m, n, n));
        for (int i = 0; i < n; i++)
        {
            posterior.Mean[i] += Matrix.Dot(whitened, array.Row(m + i));
        }

        return Outcome(posterior, nis, array.LogDiagonal(m));
    }

    /// <summary>Updates several priors at once.</summary>
    /// <returns>What <see cref="Outcome"/> needs of each.</returns>
    internal (Vector<double> Nis, Vector<double> LogSigmas) ApplyInPlace(GaussianLanes priors)
    {
        Vector<double> nis = Vector<double>.Zero;
        Vector<double> logSigmas = Vector<double>.Zero;
        for (int i = 0; i < _values.Length; i++)
        {
            var (whitened, sigma) = priors.Update(_rows.Row(i), _point, _values[i]);
            nis += whitened * whitened;
            logSigmas += Vector.Log(sigma);
        }

        return (nis, logSigmas);
    }

    /// <param name="logSigmas">Half the log-determinant of the innovations' covariance.</param>
    internal Update Outcome(Gaussian posterior, double nis, double logSigmas)
    {
        double cost = logSigmas + 0.5 * nis;
        return new(posterior, _logScale - cost, nis, Math.Min(_values.Length, Count), cost);
    }
}
