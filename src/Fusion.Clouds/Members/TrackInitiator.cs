namespace Fusion.Clouds;

/// <summary>A fragment's initial orbit from one return.</summary>
internal sealed class TrackInitiator(CloudOrigin origin, ForceModel forces)
{
    /// <summary>No fragment is looked for with a larger Δv than this, in m/s.</summary>
    private const double MostDeltaV = 1500;

    /// <summary>
    /// Within this many revolutions of a breakup, an orbit is found from the event through the return.
    /// </summary>
    private const double RevolutionsFromEvent = 1.5;

    /// <summary>
    /// Gauss–Newton ends when Δv changes by less than this, in m/s, and fails after so many iterations.
    /// </summary>
    private const double DeltaVTolerance = 0.5;
    private const int MostIterations = 8;

    /// <summary>
    /// Sigmas for what the linear model leaves out, in m and m/s. Where the return leaves a part of the velocity
    /// unobserved the model holds only roughly, so the velocity's also takes a share of its own sigma.
    /// </summary>
    private const double LinearizationPositionSigma = 20;
    private const double LinearizationVelocitySigma = 0.2;
    private const double LinearizationVelocityShare = 0.02;

    /// <summary>Three times the cloud's spread, since fragments' speeds have a heavy tail.</summary>
    private readonly double _velocitySigma = 3 * origin.VelocitySpread;

    /// <summary>Null if no member could have given the return.</summary>
    /// <param name="shape">The cloud at the time of the return.</param>
    public LightOrbit? From(Echo echo, CloudShape shape)
    {
        bool youngBreakup =
            origin is { Kind: CloudKind.Breakup, IsWellDated: true }
            && shape.Epoch - origin.Time < RevolutionsFromEvent * origin.Chart.Elements(origin.State).Period;
        return youngBreakup ? FromEvent(echo, shape.Epoch) : FromStream(echo, shape);
    }

    public LightOrbit? FromStream(Echo echo, CloudShape shape) =>
        FromStream(echo, shape.NearestOnOrbit(echo.Position).State, _velocitySigma);

    /// <summary>
    /// The orbit from the event through the return: three equations for the three components of its Δv, by
    /// Gauss–Newton. The prior on Δv holds the component that a return cannot show, as at each half revolution.
    /// </summary>
    private LightOrbit? FromEvent(Echo echo, Epoch time)
    {
        Vector3d deltaV = default;
        for (int i = 0; i < MostIterations && deltaV.Length < MostDeltaV; i++)
        {
            LightOrbit atEvent = OrbitAtEvent(deltaV);
            if (new CoarsePropagator(atEvent, forces).StateAndTransition(time) is not var (state, transition))
            {
                return null;
            }

            Matrix jacobian = transition.Block(0, 0, 3, LightOrbit.Size);
            Matrix prior = atEvent.Covariance;
            Matrix innovationRoot = jacobian.Transform(prior).Add(1, echo.Noise()).Cholesky();
            Matrix gain = (prior * jacobian.Transpose()).TimesInverse(innovationRoot);

            // Both are offsets from the parent's state at the event.
            double[] iterate = [0, 0, 0, deltaV.X, deltaV.Y, deltaV.Z, 0];
            double[] estimate = gain * Matrix.Sum(Residual(echo, state).Values(), 1, jacobian * iterate);
            var nextDeltaV = new Vector3d(estimate[3], estimate[4], estimate[5]);
            if ((nextDeltaV - deltaV).Length < DeltaVTolerance)
            {
                double[] lastStep = transition * Matrix.Sum(estimate, -1, iterate);
                double[] mean = Matrix.Sum([.. Chart.Flatten(state), CloudShape.Ballistic], 1, lastStep);

                // Joseph's form.
                Matrix reduction = Matrix.Identity(LightOrbit.Size).Add(-1, gain * jacobian);
                Matrix posterior = reduction.Transform(prior).Add(1, gain.Transform(echo.Noise()));
                return new(time, mean, transition.Transform(posterior).Add(1, LinearizationNoise(posterior)));
            }

            deltaV = nextDeltaV;
        }

        return null;
    }

    private LightOrbit OrbitAtEvent(Vector3d deltaV)
    {
        // An error in the event's time looks like one in its position, along the Δv.
        Matrix timing = Algebra.Outer([.. (CloudOrigin.TimeSigma * deltaV).Values(), 0, 0, 0]);
        double position = origin.PositionSigma;
        Matrix sigmas = Matrix.Diagonal(position, position, position, _velocitySigma, _velocitySigma, _velocitySigma);
        return LightOrbit.Of(
            origin.State with
            {
                Velocity = origin.State.Velocity + deltaV,
            },
            sigmas.Gram().Add(1, timing)
        );
    }

    /// <summary>The return's offset from a state, measured along the curve of the orbit and laid out in GCRF.</summary>
    private static Vector3d Residual(Echo echo, State<Gcrf> state)
    {
        double[] curvilinear = new CurvilinearFrame(state).Of(echo.PositionAtReception(state.Velocity));
        return Rotation.OrbitFrame(state.Position, state.Velocity).Undo(curvilinear.ToVector());
    }

    private static Matrix LinearizationNoise(Matrix posterior)
    {
        const double position = LinearizationPositionSigma;
        double deltaVSigma = Math.Sqrt(posterior[3, 3] + posterior[4, 4] + posterior[5, 5]);
        double velocity = LinearizationVelocityShare * deltaVSigma + LinearizationVelocitySigma;
        return Matrix.Diagonal(position, position, position, velocity, velocity, velocity, 0).Gram();
    }

    /// <summary>The return's position, with the velocity that the cloud has as it streams past there.</summary>
    public static LightOrbit? FromStream(Echo echo, State<Gcrf> stream, double velocitySigma)
    {
        State<Gcrf> state = stream with { Position = echo.PositionAtReception(stream.Velocity) };
        Matrix covariance = Matrix
            .Diagonal(0, 0, 0, velocitySigma, velocitySigma, velocitySigma)
            .Gram()
            .Place(0, 0, echo.Noise());
        bool aboveReentry = echo.Position.Length > Constants.EarthRadius + Flight.Reentry;
        return aboveReentry ? LightOrbit.Of(state, covariance) : null;
    }
}
