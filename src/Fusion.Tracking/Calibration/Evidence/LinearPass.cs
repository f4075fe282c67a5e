namespace Fusion.Tracking;

/// <summary>
/// One pass as a linear function of the predicted state and of its stations' biases. It propagates nothing:
/// every slope but the clock's is one that the filter has already found.
/// </summary>
internal sealed class LinearPass
{
    /// <summary>The finite difference for the clock's slope, in seconds.</summary>
    private const double ClockStep = 0.01;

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

        Matrix loose = LooseDesign();
        double[] filterSigmas = update.Fit.Editing.Weights();
        double[] scatterSigmas = update.Fit.Editing.EditedShare > 0 ? EditedApartFromBiases(loose) : filterSigmas;
        _sigmas = detail == LedgerDetail.Stiff ? scatterSigmas : filterSigmas;
        _noise = Noise(loose, scatterSigmas);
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
        var fit = new RidgeFit(Design(orbitScale: 1, extraRows: 0), _sigmas);
        Matrix throughOrbit = sensitivity * _model.Slope.Transpose();
        var whitened = new Matrix(count + 1, fit.WhitenedLength);
        for (int i = 0; i < count; i++)
        {
            Span<double> slope = throughOrbit.Row(i);
            if (i >= firstOwn)
            {
                Matrix.AddScaled(slope, -1, _slopes.Row(i - firstOwn));
            }

            // That is −S, so the fit's step is −KS, and its products with the innovation have the wrong sign.
            ReadOnlySpan<double> step = fit.Whiten(slope, whitened.Row(i));
            Matrix.AddScaled(sensitivity.Row(i), -1, _predicted.Root * step[..States]);
        }

        fit.Whiten(_innovations, whitened.Row(count));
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
        Dictionary<(Station, BiasKind), int> places = [];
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

        return new(slopes.Count, rows.Length, [.. slopes.SelectMany(slope => slope)]);

        double[] SlopeOf(Sighting seen, BiasKind kind)
        {
            Station station = seen.Receiver;
            if (!places.TryGetValue((station, kind), out int place))
            {
                Epoch since = detail == LedgerDetail.Steady ? station.Since ?? Epoch.Earliest : seen.Observation.Time;
                double applied = station.Bias(kind) - station.AsDeclared.Bias(kind);
                var column = new BiasColumn(StationSetup.Of(station), kind, since, applied);
                if (!columns.Contains(column))
                {
                    columns.Add(column);
                    slopes.Add(new double[rows.Length]);
                }

                place = columns.IndexOf(column);
                places[(station, kind)] = place;
            }

            return slopes[place];
        }
    }

    /// <summary>How fast each measured number changes. Over one pass a Kepler orbit gives that to 1 %.</summary>
    private double[] Rates(PassUpdate update)
    {
        (int Index, Quantity Quantity)[] rows = _measurements.Rows;
        Chart chart = update.Posterior.Chart;
        double[] elements = update.Fit.Update.Posterior.Mean[..Chart.Orbit];
        double longitudeAtEnd = elements[Chart.Longitude];
        double[] rates = new double[rows.Length];
        for (int row = 0; row < rows.Length; )
        {
            int index = rows[row].Index;
            Sighting seen = _pass[index];
            var now = Look(seen, seen.Time);
            var later = Look(seen, seen.Time + ClockStep);
            for (; row < rows.Length && rows[row].Index == index; row++)
            {
                Quantity quantity = rows[row].Quantity;
                if (quantity > Quantity.Magnitude)
                {
                    continue;
                }

                double change = later.Path.Read(later.View, quantity) - now.Path.Read(now.View, quantity);
                rates[row] = seen.Receiver.Scale(quantity) * _measurements.Difference(row, change, 0) / ClockStep;
            }
        }

        return rates;

        (SignalPath Path, View View) Look(Sighting seen, Epoch time)
        {
            elements[Chart.Longitude] = longitudeAtEnd + elements[Chart.MeanMotion] * (time - _pass[^1].Time);
            var path = new SignalPath(_measurements.Forces.Earth, time, seen.Receiver, seen.Transmitter);
            return (path, path.See(chart.ToState(elements, time)));
        }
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

    private (double Squares, double Freedom)[] Noise(Matrix loose, double[] sigmas)
    {
        var fit = new RidgeFit(loose, sigmas);
        double[] residuals = new double[fit.WhitenedLength];
        fit.Whiten(_innovations, residuals);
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
                    !isClock ? 1 - fit.Leverage(row)
                    : BeginsObservation(row) ? 1
                    : 0;
            }
        }

        return noise;

        bool BeginsObservation(int row) =>
            row == 0 || _measurements.Rows[row - 1].Index != _measurements.Rows[row].Index;
    }
}
