namespace Fusion.Simulation;

/// <summary>
/// The filter of Losacco and Schirru (2019), equations 8 to 28: an unscented Kalman filter on position and velocity,
/// one observation at a time, with no process noise and no iteration. It is here to be compared with, not to be used.
/// </summary>
internal sealed class CartesianUkf(ForceModel forces, double ballistic, Epoch epoch, double[] mean, Matrix covariance)
{
    /// <summary>The paper gives β and κ = 0, and says only that α lies between 0 and 1.</summary>
    private const double Alpha = 0.5,
        Beta = 2;
    private const int Size = 6;
    private const double Scale = Alpha * Alpha * Size;
    private const double Outer = 0.5 / Scale;
    private const double Central = 1 - Size / Scale;

    public State<Gcrf> State => ToState(mean);

    public Matrix Covariance => covariance;

    public static CartesianUkf Of(Prior prior, ForceModel forces) =>
        new(
            forces,
            prior.Ballistic ?? 0,
            prior.State!.Value.Epoch,
            Chart.Flatten(prior.State.Value),
            Triangle.Unpack(prior.Covariance)
        );

    /// <summary>Null if a sigma point re-enters.</summary>
    public CartesianUkf? At(Epoch time) =>
        Propagate(time) is { } points ? With(time, Mean(points), Cross(points, points)) : null;

    /// <summary>The estimate after a pass; or this one, as in the paper, if the pass cannot be filtered.</summary>
    public CartesianUkf After(IReadOnlyList<Sighting> pass) =>
        pass.Aggregate(At(pass[0].Time), (filter, sighting) => filter?.Update(sighting)) ?? this;

    private static double[] Mean(double[][] points) =>
        points.Skip(1).Aggregate(points[0], (sum, point) => Matrix.Sum(sum, Outer, Matrix.Sum(point, -1, points[0])));

    private static Matrix Cross(double[][] left, double[][] right)
    {
        double[] a = Mean(left);
        double[] b = Mean(right);
        var sum = new Matrix(a.Length, b.Length);
        for (int i = 0; i < left.Length; i++)
        {
            sum = sum.Add(
                i == 0 ? Central + 1 - Alpha * Alpha + Beta : Outer,
                new Matrix(a.Length, 1, Matrix.Sum(left[i], -1, a))
                    * new Matrix(1, b.Length, Matrix.Sum(right[i], -1, b))
            );
        }

        return sum;
    }

    private CartesianUkf? Update(Sighting sighting)
    {
        if (Propagate(sighting.Time) is not { } points)
        {
            return null;
        }

        var signal = new SignalPath(forces.Earth, sighting.Time, sighting.Receiver, sighting.Transmitter);
        Quantity[] quantities =
        [
            .. new[] { Quantity.Range, Quantity.RangeRate }.Where(quantity =>
                sighting.Observation[quantity] is not null
            ),
        ];
        double[][] predicted =
        [
            .. points
                .Select(x => signal.See(ToState(x)))
                .Select(view => quantities.Select(quantity => signal.Read(view, quantity)).ToArray()),
        ];
        Matrix root = Cross(predicted, predicted)
            .Add(
                1,
                Matrix.Diagonal([.. quantities.Select(quantity => sighting.Receiver.Sigma(quantity)!.Value)]).Gram()
            )
            .Cholesky();

        // With Cyy = L Lᵀ and W = Cxy L⁻ᵀ, the gain is W L⁻¹ and the covariance falls by W Wᵀ.
        Matrix cross = Cross(points, predicted);
        Matrix w = new(
            Size,
            quantities.Length,
            [.. Enumerable.Range(0, Size).SelectMany(row => root.SolveLower(cross.Row(row)))]
        );
        double[] innovation = Matrix.Sum(
            [.. quantities.Select(quantity => sighting.Observation[quantity]!.Value)],
            -1,
            Mean(predicted)
        );
        return With(
            sighting.Time,
            Matrix.Sum(Mean(points), 1, w * root.SolveLower(innovation)),
            Cross(points, points).Add(-1, w.Gram())
        );
    }

    private CartesianUkf? With(Epoch time, double[] newMean, Matrix newCovariance) =>
        newMean.Concat(newCovariance.Values).All(double.IsFinite)
            ? new(forces, ballistic, time, newMean, newCovariance)
            : null;

    private double[][]? Propagate(Epoch time)
    {
        Matrix root = Math.Sqrt(Scale) * covariance.Cholesky();
        double[][] points =
        [
            mean,
            .. Enumerable.Range(0, 2 * Size).Select(i => Matrix.Sum(mean, i < Size ? 1 : -1, root.Column(i % Size))),
        ];
        var flight = Flight.Begin(
            forces,
            epoch,
            [.. points.Select(ToState).Select(state => new Body(state.Position, state.Velocity, ballistic))]
        );
        return flight.FlyTo(time) ? [.. points.Select((_, i) => Chart.Flatten(flight[i]))] : null;
    }

    private State<Gcrf> ToState(double[] x) => new(epoch, new(x[0], x[1], x[2]), new(x[3], x[4], x[5]));
}
