namespace Fusion.Tracking;

/// <summary>
/// One pass as a linear function of the predicted state and of its stations' biases. It propagates nothing:
/// every slope comes from those that the filter has already found.
/// </summary>
internal sealed class LinearPass
{
    /// <summary>
    /// The noise is measured about a fit that cannot be pulled aside: the prediction's sigmas are so many times wider,
    /// and each bias is free to so many of the station's sigmas.
    /// </summary>
    private const double LooseOrbit = 30,
        LooseBias = 1e4;

    private readonly ImmutableArray<Sighting> _pass;
    private readonly PassMeasurements _measurements;
    private readonly LinearModel _model;
    private readonly Gaussian _predicted;

    /// <summary>Observed less predicted.</summary>
    private readonly double[] _innovations;

    /// <summary>A row for each of <see cref="Columns"/>: what a unit of it adds to each measured number.</summary>
    private readonly Matrix _slopes;

    /// <summary>Infinite for an outlier.</summary>
    private readonly double[] _sigmas;

    /// <summary>The fit of the prediction's errors to the pass.</summary>
    private readonly RidgeFit _fit;

    /// <summary>The noise of each of <see cref="Columns"/>, as in <see cref="BiasTally"/>.</summary>
    private readonly (double Squares, double Freedom)[] _noise;

    public LinearPass(ImmutableArray<Sighting> pass, PassUpdate update, PredictedState predicted, LedgerDetail detail)
    {
        _pass = pass;
        _measurements = update.Measurements;
        _model = update.Fit.Model;
        Motion = predicted.Motion;
        _predicted = predicted.State;
        _innovations = Matrix.Sum(
            update.Fit.Innovations,
            -1,
            _model.Slope * Matrix.Sum(_predicted.Mean, -1, _model.Point)
        );

        ImmutableArray<BiasColumn>.Builder columns = ImmutableArray.CreateBuilder<BiasColumn>();
        _slopes = Slopes(update, detail, columns);
        Columns = columns.DrainToImmutable();

        double[] filterSigmas = update.Fit.Editing.Weights();
        if (detail == LedgerDetail.Steady && !PassFit.IsMisfit(update))
        {
            // Most passes come here. One that fits well hides no large bias, so its own residuals give the noise.
            _sigmas = filterSigmas;
            _fit = new(Design(orbitScale: 1, extraRows: 0), _sigmas);
            _noise = Noise(_fit, _sigmas);
            return;
        }

        Matrix loose = LooseDesign();
        double[] scatterSigmas = update.Fit.Editing.EditedShare > 0 ? EditedApartFromBiases(loose) : filterSigmas;
        _sigmas = detail == LedgerDetail.Stiff ? scatterSigmas : filterSigmas;
        _fit = new(Design(orbitScale: 1, extraRows: 0), _sigmas);
        _noise = Noise(new(loose, scatterSigmas), scatterSigmas);
    }

    /// <summary>The biases that act in this pass.</summary>
    public ImmutableArray<BiasColumn> Columns { get; }

    /// <summary>The slope of the motion across the gap before it. Null if the orbit begins here.</summary>
    public Matrix? Motion { get; }

    public int States => _predicted.Size;

    /// <summary>
    /// The pass's normal equations, and the sensitivity after it. With V the predicted state's sensitivity, H and B the
    /// measurements' slopes in the state and the biases, and K the gain: the innovation's slope is S = B − HV, and the
    /// new sensitivity is V + KS.
    /// </summary>
    /// <param name="columns">They end with <see cref="Columns"/>.</param>
    /// <param name="sensitivity">A row for each. It is changed, and returned.</param>
    public (BiasSums Sums, Matrix Sensitivity) Absorb(ImmutableArray<BiasColumn> columns, Matrix sensitivity)
    {
        int count = columns.Length;
        int firstOwn = count - Columns.Length;
        Matrix throughOrbit = sensitivity * _model.Slope.Transpose();
        var whitened = new Matrix(count + 1, _fit.WhitenedLength);
        for (int i = 0; i < count; i++)
        {
            Span<double> slope = throughOrbit.Row(i);
            if (i >= firstOwn)
            {
                Matrix.AddScaled(slope, -1, _slopes.Row(i - firstOwn));
            }

            // That is −S, so the fit's step is −KS, and its products with the innovation have the wrong sign.
            ReadOnlySpan<double> step = _fit.Whiten(slope, whitened.Row(i));
            Matrix.AddScaled(sensitivity.Row(i), -1, _predicted.Root * step[..States]);
        }

        _fit.Whiten(_innovations, whitened.Row(count));
        Matrix products = whitened.Gram();
        double[] right = Matrix.Sum(new double[count], -1, products.Row(count)[..count]);
        return (new(columns, products.Block(0, 0, count, count), right), sensitivity);
    }

    /// <summary>The state after the pass, with the biases as they were applied.</summary>
    public Gaussian Posterior() =>
        new Evidence(_model with { Point = _predicted.Mean }, _innovations, _sigmas).Apply(_predicted).Posterior;

    /// <param name="sums">Of this pass alone.</param>
    public ImmutableArray<BiasTally> Tallies(StationSetup setup, BiasSums sums)
    {
        int firstOwn = sums.Columns.Length - Columns.Length;
        return
        [
            .. Enumerable
                .Range(0, Columns.Length)
                .Where(own => Columns[own].Setup == setup)
                .Select(own => new BiasTally(
                    Columns[own].Kind,
                    sums.Right[firstOwn + own],
                    sums.Normal[firstOwn + own, firstOwn + own],
                    _noise[own].Squares,
                    _noise[own].Freedom
                )),
        ];
    }

    private Matrix Slopes(PassUpdate update, LedgerDetail detail, ImmutableArray<BiasColumn>.Builder columns)
    {
        (int Index, Quantity Quantity)[] rows = _measurements.Rows;
        double[] rates = Rates(update);
        List<double[]> slopes = [];

        // The places of the columns of the station that was met last, by kind.
        Station? last = null;
        int?[] places = new int?[BiasKinds.All.Length];
        for (int row = 0; row < rows.Length; row++)
        {
            if (rows[row].Quantity < Quantity.Magnitude)
            {
                Sighting seen = _pass[rows[row].Index];
                SlopeOf(seen, (BiasKind)rows[row].Quantity)[row] = 1;

                // A clock that adds to the time tags makes each value belong to an earlier instant.
                SlopeOf(seen, BiasKind.Clock)[row] = -rates[row];
            }
        }

        var matrix = new Matrix(slopes.Count, rows.Length);
        for (int own = 0; own < slopes.Count; own++)
        {
            slopes[own].CopyTo(matrix.Row(own));
        }

        return matrix;

        Epoch FirstTime(Station station) => _pass.First(seen => seen.Receiver == station).Observation.Time;

        double[] SlopeOf(Sighting seen, BiasKind kind)
        {
            Station station = seen.Receiver;
            if (!ReferenceEquals(station, last))
            {
                last = station;
                Array.Clear(places);
            }

            if (places[(int)kind] is not { } place)
            {
                Epoch since = detail == LedgerDetail.Steady ? station.Since ?? Epoch.Earliest : FirstTime(station);
                double applied = station.Bias(kind) - station.AsDeclared.Bias(kind);
                var column = new BiasColumn(StationSetup.Of(station), kind, since, applied);
                if (!columns.Contains(column))
                {
                    columns.Add(column);
                    slopes.Add(new double[rows.Length]);
                }

                place = columns.IndexOf(column);
                places[(int)kind] = place;
            }

            return slopes[place];
        }
    }

    /// <summary>
    /// How fast each measured number changes, to 1 %. A second later the station sees what it would see now, were the
    /// object further along its orbit and that orbit turned back by the Earth's rotation.
    /// </summary>
    private double[] Rates(PassUpdate update)
    {
        double[] x = update.Fit.Update.Posterior.Mean;
        double turn = update.Posterior.Chart.Retrograde ? Constants.EarthRotationRate : -Constants.EarthRotationRate;
        double[] change = new double[States];
        change[Chart.H] = turn * x[Chart.K];
        change[Chart.K] = -turn * x[Chart.H];
        change[Chart.P] = turn * x[Chart.Q];
        change[Chart.Q] = -turn * x[Chart.P];
        change[Chart.Longitude] = x[Chart.MeanMotion] + turn;
        double[] rates = _model.Slope * change;
        for (int row = 0; row < rates.Length; row++)
        {
            // Right ascension is measured from the stars, which do not turn with the station.
            rates[row] += _measurements.Rows[row].Quantity == Quantity.RightAscension ? Constants.EarthRotationRate : 0;
        }

        return rates;
    }

    /// <summary>A row for each unit source of error in the prediction: the state, then the nuisances.</summary>
    private Matrix Design(double orbitScale, int extraRows) =>
        new Matrix(States + _model.Spread.Columns + extraRows, _innovations.Length)
            .Place(0, 0, (_model.Slope * (orbitScale * _predicted.Root)).Transpose())
            .Place(States, 0, _model.Spread.Transpose());

    private Matrix LooseDesign()
    {
        Matrix design = Design(LooseOrbit, Columns.Length);
        for (int own = 0; own < Columns.Length; own++)
        {
            if (Columns[own].Kind != BiasKind.Clock)
            {
                double sigma = _measurements.Sigmas[_slopes.Row(own).IndexOf(1)];
                Matrix.AddScaled(design.Row(design.Rows - Columns.Length + own), LooseBias * sigma, _slopes.Row(own));
            }
        }

        return design;
    }

    /// <summary>The filter takes a large bias for outliers or for noise. This editing does not.</summary>
    private double[] EditedApartFromBiases(Matrix loose)
    {
        var unit = new Gaussian(new double[loose.Rows], Matrix.Identity(loose.Rows));
        var model = new LinearModel(unit.Mean, _model.Value, loose.Transpose(), new(_innovations.Length, 0));
        return new OutlierEditing(model, _innovations, _measurements.Sigmas, _measurements.Groups, unit).Weights();
    }

    private (double Squares, double Freedom)[] Noise(RidgeFit fit, double[] sigmas)
    {
        double[] residuals = new double[fit.WhitenedLength];
        fit.Whiten(_innovations, residuals);
        double[] leverages = fit.Leverages();
        var noise = new (double Squares, double Freedom)[Columns.Length];
        for (int own = 0; own < Columns.Length; own++)
        {
            for (int row = 0; row < sigmas.Length; row++)
            {
                if (_slopes[own, row] == 0 || !double.IsFinite(sigmas[row]))
                {
                    continue;
                }

                bool isClock = Columns[own].Kind == BiasKind.Clock;
                double value = isClock ? _slopes[own, row] / _measurements.Sigmas[row] : residuals[row] * sigmas[row];
                noise[own].Squares += value * value;
                noise[own].Freedom +=
                    !isClock ? 1 - leverages[row]
                    : BeginsObservation(row) ? 1
                    : 0;
            }
        }

        return noise;

        bool BeginsObservation(int row) =>
            row == 0 || _measurements.Rows[row - 1].Index != _measurements.Rows[row].Index;
    }
}
