namespace Fusion.Clouds;

/// <summary>A first orbit from one return.</summary>
internal sealed class Seeds(CloudOrigin origin, ForceModel forces)
{
    /// <summary>No fragment is looked for with more speed than this about its parent, in m/s.</summary>
    private const double Fastest = 1500;

    private readonly double _speed = 3 * origin.Spread;

    /// <summary>Null if no member could have given the return.</summary>
    /// <param name="shape">The cloud at the time of the return.</param>
    public LightOrbit? From(Echo echo, CloudShape shape) =>
        origin.Kind == CloudKind.Breakup && shape.Epoch - origin.Time < 1.5 * origin.Chart.Elements(origin.State).Period
            ? FromEvent(echo, shape.Epoch)
            : FromStream(echo, shape);

    /// <summary>
    /// The orbit from the event through the return: three equations for the three parts of its change of velocity, by
    /// Gauss–Newton. The prior on that change holds the part that a return cannot show, as at each half revolution.
    /// </summary>
    private LightOrbit? FromEvent(Echo echo, Epoch time)
    {
        Vector3d change = default;
        for (int i = 0; i < 8 && change.Length < Fastest; i++)
        {
            // An error in the event's time looks like one in its place, along the change of velocity.
            double place = origin.PositionSigma;
            Matrix covariance = Matrix
                .Diagonal(place, place, place, _speed, _speed, _speed)
                .Gram()
                .Add(1, Algebra.Outer([.. (CloudOrigin.TimeSigma * change).Values(), 0, 0, 0]));
            var course = new Course(
                LightOrbit.Of(origin.State with { Velocity = origin.State.Velocity + change }, covariance),
                forces
            );
            if (course.Linear(time) is not var (state, transition))
            {
                return null;
            }

            Rotation axes = Rotation.OrbitFrame(state.Position, state.Velocity);
            double[] bent = new Curved(state).Of(echo.Position + echo.Delay * state.Velocity);
            Vector3d miss = axes.Undo(new(bent[0], bent[1], bent[2]));
            Matrix slope = transition.Block(0, 0, 3, LightOrbit.Size),
                prior = course.Start.Covariance;
            Matrix gain = (prior * slope.Transpose()).Over(slope.Carry(prior).Add(1, echo.Noise()).Cholesky());
            double[] shift = gain * Matrix.Sum(miss.Values(), 1, slope * [0, 0, 0, change.X, change.Y, change.Z, 0]);
            var next = new Vector3d(shift[3], shift[4], shift[5]);
            if ((next - change).Length < 0.5)
            {
                double[] rest = Matrix.Sum(shift, -1, [0, 0, 0, change.X, change.Y, change.Z, 0]);
                Matrix kept = Matrix
                    .Identity(LightOrbit.Size)
                    .Add(-1, gain * slope)
                    .Carry(prior)
                    .Add(1, gain.Carry(echo.Noise()));

                // Where the return leaves a part of the velocity open, the straight model holds only roughly.
                double slack = 0.02 * Math.Sqrt(kept[3, 3] + kept[4, 4] + kept[5, 5]) + 0.2;
                return new(
                    time,
                    Matrix.Sum([.. Chart.Flatten(state), CloudShape.Ballistic], 1, transition * rest),
                    transition.Carry(kept).Add(1, Matrix.Diagonal(20, 20, 20, slack, slack, slack, 0).Gram())
                );
            }

            change = next;
        }

        return null;
    }

    /// <summary>The return's place, with the velocity that the cloud has as it streams past there.</summary>
    private LightOrbit? FromStream(Echo echo, CloudShape shape)
    {
        State<Gcrf> stream = shape.Abreast(echo.Position).State;
        var state = new State<Gcrf>(shape.Epoch, echo.Position + echo.Delay * stream.Velocity, stream.Velocity);
        Matrix covariance = Matrix.Diagonal(0, 0, 0, _speed, _speed, _speed).Gram().Place(0, 0, echo.Noise());
        return echo.Position.Length > Constants.EarthRadius + Flight.Reentry ? LightOrbit.Of(state, covariance) : null;
    }
}
