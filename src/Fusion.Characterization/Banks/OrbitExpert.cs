namespace Fusion.Characterization;

/// <summary>
/// An expert with an orbit filter of its own, EKF or UKF, which believes in one impulse, or in none if that is zero.
/// </summary>
/// <param name="State">Position and velocity in GCRF at <paramref name="Epoch"/>.</param>
/// <param name="DeltaV">Radial, along-track and cross-track, in m/s, given at <paramref name="BurnTime"/>.</param>
public sealed record OrbitExpert(Epoch Epoch, Gaussian State, Epoch BurnTime, Vector3d DeltaV)
{
    /// <summary>The log-likelihood of an expert whose orbit re-enters before the sighting.</summary>
    private const double Impossible = -1e300;

    private static readonly double[] Sizes = [10, 10, 10, 0.01, 0.01, 0.01];

    /// <summary>
    /// If set, magnitudes update the orbit too, as in the paper. A wrong body then explains its brightness by moving
    /// its range, and is lost when its turn comes.
    /// </summary>
    public Expert? Looks { get; init; }

    /// <summary>
    /// The expert after one sighting, and the log-likelihood of its numbers, each in units of ten of its sigmas.
    /// </summary>
    public (OrbitExpert Expert, double LogLikelihood) Take(Sighting seen, TrackingModel model)
    {
        Gaussian state = State;
        Epoch now = Epoch;
        Epoch[] stops = now < BurnTime && BurnTime < seen.Time ? [BurnTime, seen.Time] : [seen.Time];
        foreach (Epoch stop in stops.Where(stop => stop != Epoch))
        {
            var coast = new Coast(model.Forces, now, stop, now == BurnTime ? DeltaV : default);
            if (model.Filter.Linearize(coast, state) is not { } motion)
            {
                return (this, Impossible);
            }

            state = motion.Predict(state);
            now = stop;
        }

        double log = 0;
        var signal = new SignalPath(model.Forces.Earth, now, seen.Receiver, seen.Transmitter);
        IEnumerable<Quantity> measured = Observation.Quantities.Where(q =>
            seen.Observation[q] is not null && seen.Sigma(q) is not null
        );
        foreach (Quantity quantity in measured.Where(q => q != Quantity.Magnitude || Looks is not null))
        {
            var reading = new Reading(signal, now, quantity, Looks);
            LinearModel line = model.Filter.Linearize(reading, state)!;
            double sigma = seen.Sigma(quantity)!.Value;
            Matrix noise = Matrix.Diagonal(sigma);
            Gaussian expected = line.Predict(state, noise);
            double residual = reading.Difference(0, seen.Observation[quantity]!.Value, expected.Mean[0]);
            double spread = expected.Sigma(0);
            log -=
                0.5 * (residual * residual / (spread * spread) + Math.Log(Math.Tau)) + Math.Log(spread / (10 * sigma));

            // Smoothing on a value known exactly is the Kalman update.
            state = line.Smooth(state, noise, new([expected.Mean[0] + residual], new(1, 1)));
        }

        return (this with { Epoch = now, State = state }, log);
    }

    private static State<Gcrf> ToState(double[] x, Epoch time) =>
        new(time, new(x[0], x[1], x[2]), new(x[3], x[4], x[5]));

    private sealed class Coast(ForceModel forces, Epoch from, Epoch to, Vector3d deltaV) : IVectorFunction
    {
        public int Curved => 6;

        public ReadOnlySpan<double> Steps => Sizes;

        public double[][]? Evaluate(IReadOnlyList<double[]> points)
        {
            var flight = Flight.Begin(
                forces,
                from,
                [
                    .. points
                        .Select(x => ToState(x, from))
                        .Select(s => new Body(
                            s.Position,
                            s.Velocity + Rotation.OrbitFrame(s.Position, s.Velocity).Undo(deltaV)
                        )),
                ]
            );
            return flight.FlyTo(to) ? [.. points.Select((_, i) => Chart.Flatten(flight[i]))] : null;
        }
    }

    private sealed class Reading(SignalPath signal, Epoch time, Quantity quantity, Expert? looks) : IVectorFunction
    {
        public int Curved => 6;

        public ReadOnlySpan<double> Steps => Sizes;

        public double[][]? Evaluate(IReadOnlyList<double[]> points) =>
            [.. points.Select(x => new[] { Predict(ToState(x, time)) })];

        public double Difference(int output, double value, double reference) =>
            quantity is Quantity.Azimuth or Quantity.RightAscension
                ? Angles.Signed(value - reference)
                : value - reference;

        private double Predict(State<Gcrf> state)
        {
            if (quantity != Quantity.Magnitude)
            {
                return signal.Read(signal.See(state), quantity);
            }

            Lighting lighting = Lighting.Received(state, signal);
            return looks!.Solid.Reflect(looks.Attitude.Axes(lighting), lighting).Magnitude;
        }
    }
}
