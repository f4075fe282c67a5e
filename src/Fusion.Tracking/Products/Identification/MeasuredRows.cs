namespace Fusion.Tracking;

/// <summary>
/// The measured numbers of some evenly spread points of a pass, and what a state would give for them.
/// </summary>
internal sealed class MeasuredRows
{
    private readonly SignalPath[] _paths;
    private readonly Vector3d[] _aberration;

    public MeasuredRows(ImmutableArray<Sighting> pass, int mostPoints, Earth earth)
    {
        Sighting[] measured = [.. pass.Where(sighting => Identifier.CanUse([sighting]))];
        int count = Math.Min(mostPoints, measured.Length);
        Points =
        [
            .. Enumerable.Range(0, count).Select(i => measured[i * (measured.Length - 1) / Math.Max(1, count - 1)]),
        ];
        Rows = [.. PassMeasurements.RowsOf(Points).Where(row => row.Quantity < Quantity.Magnitude)];
        Sigmas = [.. Rows.Select(row => Points[row.Index].Sigma(row.Quantity)!.Value)];
        _paths = [.. Points.Select(point => new SignalPath(earth, point.Time, point.Receiver, point.Transmitter))];
        _aberration =
        [
            .. Points.Select(point =>
                point.Receiver.StellarAberration ? PassMeasurements.Aberration(earth, point.Time) : Vector3d.Zero
            ),
        ];
    }

    public ImmutableArray<Sighting> Points { get; }

    /// <summary>For each measured number, its point and its quantity.</summary>
    public (int Index, Quantity Quantity)[] Rows { get; }

    public double[] Sigmas { get; }

    public double Span => Points[^1].Time - Points[0].Time;

    public Epoch Middle => Points[0].Time + Span / 2;

    public ref readonly Site Receiver(int point) => ref _paths[point].Receiver;

    /// <summary>
    /// The object's state at each point, if it runs some seconds ahead of its path. Null if it has none.
    /// </summary>
    public State<Gcrf>[]? States(PredictedPath path, double lead)
    {
        var states = new State<Gcrf>[Points.Length];
        for (int i = 0; i < states.Length; i++)
        {
            if (path.At(Points[i].Time + lead) is not { } state)
            {
                return null;
            }

            states[i] = state;
        }

        return states;
    }

    /// <summary>Observed less computed, with each station's conventions and known bias.</summary>
    public double[] Residuals(State<Gcrf>[] states)
    {
        double[] residuals = new double[Rows.Length];
        View view = default;
        for (int row = 0; row < Rows.Length; row++)
        {
            var (point, quantity) = Rows[row];
            if (row == 0 || Rows[row - 1].Index != point)
            {
                view = _paths[point].See(states[point]);
            }

            residuals[row] = Residual(point, quantity, view);
        }

        return residuals;
    }

    private double Residual(int point, Quantity quantity, in View view)
    {
        var (observation, station, _) = Points[point];
        double observed = observation[quantity]!.Value - station.Bias(quantity);
        switch (quantity)
        {
            case Quantity.Range:
                double excess = observed - station.RangeScale * view.Range;
                return observation.RangeModulus > 0 ? Math.IEEERemainder(excess, observation.RangeModulus) : excess;
            case Quantity.RangeRate:
                return observed - (station.DopplerReversed ? -view.RangeRate : view.RangeRate);
            case Quantity.RightAscension or Quantity.Declination:
                View reduced = view with { Direction = (view.Direction - _aberration[point]).Unit() };
                return Angles.Signed(observed - _paths[point].Read(reduced, quantity));
            default:
                return Angles.Signed(observed - _paths[point].Read(view, quantity));
        }
    }
}
