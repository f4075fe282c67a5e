namespace Fusion.Tracking;

/// <summary>The measured numbers of one pass, as a function of the state at the pass's last observation.</summary>
internal sealed class PassMeasurements : OrbitFunction, IMeasurements
{
    /// <summary>
    /// An oscillator that drifts also has phase noise, so its errors are far from independent. So many cosines over the
    /// pass stand for that.
    /// </summary>
    private const int PhaseNoiseTerms = 14;

    /// <summary>Each thing that a pass measures could have had e⁸, some 3,000, other values.</summary>
    private const double LogChoicesPerDimension = 8;

    /// <summary>A force that moves a pass by under this many sigmas, over all its numbers, is not felt in it.</summary>
    private const double UnfeltEffect = 0.05;

    private readonly ImmutableArray<Sighting> _pass;
    private readonly SignalPath[] _paths;
    private readonly DopplerModel?[] _doppler;
    private readonly Vector3d[] _aberration;
    private readonly OrbitFix?[] _fixes;
    private readonly int[] _biases;
    private readonly List<Station> _drifting = [];

    /// <summary>The rest frequencies to solve for, each as one station receives it.</summary>
    private readonly List<(string Station, double RestFrequency)> _carriers = [];

    public PassMeasurements(ForceModel forces, Belief belief, Gaussian state, ImmutableArray<Sighting> pass)
        : base(forces, belief.Chart, state)
    {
        _pass = pass;
        _paths = new SignalPath[pass.Length];
        _doppler = new DopplerModel?[pass.Length];
        _aberration = new Vector3d[pass.Length];
        _fixes = new OrbitFix?[pass.Length];
        for (int i = 0; i < pass.Length; i++)
        {
            Prepare(i);
        }

        Rows = [.. RowsOf(pass)];
        Values = new double[Rows.Length];
        Sigmas = new double[Rows.Length];
        Groups = new int[Rows.Length];
        _biases = new int[Rows.Length];
        List<BiasKey> sources = [];
        for (int row = 0; row < Rows.Length; row++)
        {
            var (index, quantity) = Rows[row];
            bool isOfSet = IsOfElementSet(Rows[row]);
            var key = new BiasKey(pass[index].Receiver.Name, quantity);
            Values[row] = pass[index].Observation[quantity]!.Value;
            Sigmas[row] =
                isOfSet && belief.SetErrors is { } errors
                    ? errors.OwnSigma(quantity)
                    : pass[index].Sigma(quantity)!.Value;
            Groups[row] = PlaceIn(sources, key);
            _biases[row] = quantity < Quantity.Magnitude || isOfSet ? belief.Biases.IndexOf(key) : -1;
        }
    }

    /// <summary>For each measured number, its observation's place in the pass and its quantity.</summary>
    public (int Index, Quantity Quantity)[] Rows { get; }

    public double[] Values { get; }

    public double[] Sigmas { get; }

    public int[] Groups { get; }

    /// <summary>The six parts of an orbit are right or wrong together.</summary>
    public bool AreRedundant => Rows.Length > 2 * Chart.Orbit || _fixes.Any(fix => fix is null);

    /// <summary>Some station's range rate has an offset and a drift, or a rest frequency, to solve for.</summary>
    public bool Drifts => _drifting.Count + _carriers.Count > 0;

    /// <summary>How many of the last nuisance terms are noise, and not solved for.</summary>
    public int NoiseTerms => PhaseNoiseTerms * _drifting.Count;

    /// <summary>
    /// The numbers of a pass that bear on the orbit: all but magnitudes, and those for which the station states no
    /// sigma.
    /// </summary>
    public static List<(int Index, Quantity Quantity)> RowsOf(ImmutableArray<Sighting> pass)
    {
        List<(int Index, Quantity Quantity)> rows = new(pass.Length * 3);
        for (int i = 0; i < pass.Length; i++)
        {
            Observation seen = pass[i].Observation;
            Quantity last = seen.Orbit is null ? Quantity.Declination : Quantity.AlongTrack;
            for (var quantity = Quantity.Range; quantity <= last; quantity++)
            {
                if (quantity != Quantity.Magnitude && seen[quantity] is not null && pass[i].Sigma(quantity) is not null)
                {
                    rows.Add((i, quantity));
                }
            }
        }

        return rows;
    }

    /// <summary>
    /// The log-likelihood of a pass if it is of some unknown object, and so fits an orbit of its own.
    /// </summary>
    public static double UnknownObjectScore(ImmutableArray<Sighting> pass) =>
        -RowsOf(pass).Sum(row => Math.Log(pass[row.Index].Sigma(row.Quantity)!.Value * Math.Sqrt(Math.Tau)) + 0.5)
        - UnknownObjectCost(pass);

    /// <summary>
    /// What an unknown object loses in log-likelihood by predicting nothing. A pass measures each quantity and its
    /// rate, and never more than the six elements.
    /// </summary>
    public static double UnknownObjectCost(ImmutableArray<Sighting> pass) =>
        LogChoicesPerDimension
        * Math.Min(Math.Min(Chart.Orbit, RowsOf(pass).Count), 2 * RowsOf(pass).DistinctBy(row => row.Quantity).Count());

    /// <summary>The Earth's velocity about the Sun over the speed of light.</summary>
    public static Vector3d Aberration(Earth earth, Epoch time) =>
        (earth.At(time - 1800).Sun - earth.At(time + 1800).Sun) / (3600 * Constants.SpeedOfLight);

    /// <summary>
    /// The elements, at its end, of a rough orbit through the pass alone; null unless it has ranges and directions.
    /// </summary>
    public double[]? OwnOrbit()
    {
        LineOfSight[] located =
        [
            .. _pass
                .Select(sighting => LineOfSight.Of(sighting, Forces.Earth))
                .Where(glimpse => glimpse.Position is not null),
        ];
        return located.Length >= 3 && OrbitGuess.FromPositions(located, _pass[^1].Time) is { } state
            ? Chart.Coordinates(state)
            : null;
    }

    public bool IsOfElementSet((int Index, Quantity Quantity) row) =>
        row.Quantity > Quantity.Magnitude && _fixes[row.Index]!.Elements is not null;

    public override double[][]? Evaluate(IReadOnlyList<double[]> points)
    {
        if (BeginPropagation(points, _pass[^1].Time, FlightUse.Brief) is not { } flight)
        {
            return null;
        }

        double[][] values = [.. points.Select(_ => new double[Rows.Length])];
        var states = new State<Gcrf>[points.Count];

        // The rows of one observation at a time, from the last back to the first.
        for (int end = Rows.Length, start; end > 0; end = start)
        {
            int index = Rows[end - 1].Index;
            start = end;
            while (start > 0 && Rows[start - 1].Index == index)
            {
                start--;
            }

            if (!flight.Sample(_pass[index].Time, _pass[0].Time, states))
            {
                return null;
            }

            for (int point = 0; point < states.Length; point++)
            {
                View view = _paths[index].See(states[point]);
                for (int row = start; row < end; row++)
                {
                    double value =
                        Rows[row].Quantity > Quantity.Magnitude
                            ? _fixes[index]!.Offset(Chart, states[point], Rows[row].Quantity)
                            : Reported(index, states[point], view, Rows[row].Quantity);
                    values[point][row] = value + (_biases[row] < 0 ? 0 : points[point][Chart.Biases + _biases[row]]);
                }
            }
        }

        return values;
    }

    public override double Difference(int output, double value, double reference) =>
        Rows[output].Quantity switch
        {
            Quantity.Azimuth or Quantity.RightAscension => Angles.Signed(value - reference),
            Quantity.Range when _pass[Rows[output].Index].Observation.RangeModulus is > 0 and var modulus =>
                Math.IEEERemainder(value - reference, modulus),
            _ => value - reference,
        };

    /// <summary>
    /// Adds the biases' slopes, and nuisance terms for each rest frequency that is not known and for each station whose
    /// range rate has an offset and a drift of its own in every pass.
    /// </summary>
    public LinearModel Complete(LinearModel model)
    {
        DropUnfelt(model.Slope, Chart.Ballistic, DragSize);
        DropUnfelt(model.Slope, Chart.ExtraBallistic, DragSize);
        DropUnfelt(model.Slope, Chart.Srp, SrpSize);
        int firstCarrier = model.Spread.Columns;
        int first = firstCarrier + _carriers.Count;
        double span = Math.Max(1, _pass[^1].Time - _pass[0].Time);
        Matrix spread = !Drifts
            ? model.Spread
            : new Matrix(Rows.Length, first + 2 * _drifting.Count + NoiseTerms).Place(0, 0, model.Spread);
        for (int row = 0; row < Rows.Length; row++)
        {
            Sighting sighting = _pass[Rows[row].Index];
            if (_biases[row] >= 0)
            {
                model.Slope[row, Chart.Biases + _biases[row]] = 1;
            }

            if (Rows[row].Quantity == Quantity.RangeRate && sighting.Observation is { RestFrequencySigma: > 0 } seen)
            {
                // The rate was worked out as scale × (1 − f/f₀), so an error in f₀ both shifts and stretches it.
                double relativeSigma = seen.RestFrequencySigma / seen.RestFrequency;
                spread[row, firstCarrier + _carriers.IndexOf(Carrier(sighting))] =
                    relativeSigma * (seen.DopplerScale - Values[row]);
            }

            if (
                Rows[row].Quantity == Quantity.RangeRate
                && _drifting.IndexOf(sighting.Receiver) is >= 0 and var station
            )
            {
                spread[row, first + 2 * station] = sighting.Receiver.RangeRateOffsetSigma;
                spread[row, first + 2 * station + 1] =
                    sighting.Receiver.RangeRateDriftSigma * (sighting.Time - _pass[0].Time - span / 2);
                for (int k = 0; k < PhaseNoiseTerms; k++)
                {
                    spread[row, first + 2 * _drifting.Count + PhaseNoiseTerms * station + k] =
                        2
                        / Math.Sqrt(k + 2)
                        * Sigmas[row]
                        * Math.Cos((k + 2) * Math.PI * (sighting.Time - _pass[0].Time) / span);
                }
            }
        }

        return model with
        {
            Spread = spread,
        };
    }

    private static (string Station, double RestFrequency) Carrier(Sighting sighting) =>
        (sighting.Receiver.Name, sighting.Observation.RestFrequency);

    /// <summary>Its place in the list, to which it is added if it is new.</summary>
    private static int PlaceIn<T>(List<T> known, T item)
    {
        if (known.IndexOf(item) is >= 0 and var place)
        {
            return place;
        }

        known.Add(item);
        return known.Count - 1;
    }

    /// <summary>
    /// Clears the slope of a force that does nothing within the pass. It would be little but rounding, and would add a
    /// degree of freedom of pure chance to every test of the prediction.
    /// </summary>
    private void DropUnfelt(Matrix slope, int coefficient, double size)
    {
        double effect2 = 0;
        for (int row = 0; row < Rows.Length; row++)
        {
            double sigmas = slope[row, coefficient] * size / Sigmas[row];
            effect2 += sigmas * sigmas;
        }

        for (int row = 0; effect2 < UnfeltEffect * UnfeltEffect && row < Rows.Length; row++)
        {
            slope[row, coefficient] = 0;
        }
    }

    /// <summary>Works out all that one observation needs and that no state changes.</summary>
    private void Prepare(int index)
    {
        Sighting seen = _pass[index];
        Station station = seen.Receiver;
        Earth earth = Forces.Earth;
        _paths[index] = new(earth, seen.Time, station, seen.Transmitter, seen.Observation.Wavelength);
        _doppler[index] = DopplerModel.For(earth, seen, _paths[index]);
        _aberration[index] = station.StellarAberration ? Aberration(earth, seen.Time) : Vector3d.Zero;
        _fixes[index] = seen.Observation.Orbit?.Osculating(Forces);
        if (seen.Observation.RestFrequencySigma > 0)
        {
            PlaceIn(_carriers, Carrier(seen));
        }

        if (station.RangeRateOffsetSigma > 0 || station.RangeRateDriftSigma > 0)
        {
            PlaceIn(_drifting, station);
        }
    }

    /// <summary>A quantity as this station reports it, conventions and known bias included.</summary>
    private double Reported(int index, in State<Gcrf> state, in View view, Quantity quantity)
    {
        Station station = _pass[index].Receiver;
        double value = quantity switch
        {
            Quantity.Range => view.Range,
            Quantity.RangeRate => _doppler[index]?.RangeRate(state, view) ?? view.RangeRate,
            Quantity.RightAscension or Quantity.Declination when station.StellarAberration => _paths[index]
                .Read(view with { Direction = (view.Direction - _aberration[index]).Unit() }, quantity),
            _ => _paths[index].Read(view, quantity),
        };
        return station.Scale(quantity) * value + station.Bias(quantity);
    }
}
