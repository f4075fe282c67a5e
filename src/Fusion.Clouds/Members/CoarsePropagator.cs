namespace Fusion.Clouds;

/// <summary>
/// Propagates a <see cref="LightOrbit"/>, beside seven perturbed copies that give its transition matrix. It is cheapest
/// when asked in time order.
/// </summary>
internal sealed class CoarsePropagator(LightOrbit start, ForceModel forces)
{
    /// <summary>The spectral density of a white acceleration, in m²/s³, that stands for the gravity left out.</summary>
    private const double AccelerationNoise = 3e-7;

    /// <summary>The noise that is added at the end of a prediction is that of at most this many seconds.</summary>
    private const double LongestEndNoise = 3600;

    /// <summary>
    /// The relative variance of the drag that the density model's error causes, and the seconds to reach it.
    /// </summary>
    private const double DragVariance = 0.1;
    private const double DragVarianceTime = 10_000;

    /// <summary>
    /// With an end that never changes, the integrator's steps do not depend on which times are asked for.
    /// </summary>
    private const double Horizon = 400 * Constants.Day;

    /// <summary>The finite differences of position, velocity and Cd·A/m.</summary>
    private static readonly double[] Steps = [1, 1, 1, 1e-3, 1e-3, 1e-3, 1e-3];

    /// <summary>The orbit itself, and then its copies.</summary>
    private readonly State<Gcrf>[] _states = new State<Gcrf>[LightOrbit.Size + 1];
    private Flight? _propagation;
    private Epoch _reenteredBy = Epoch.Latest;

    public LightOrbit Start => start;

    /// <summary>Null once it has re-entered.</summary>
    public State<Gcrf>? StateAt(Epoch time) => TryPropagate(time, bodies: 1) ? _states[0] : null;

    /// <summary>The state at a time, and its transition matrix from the start.</summary>
    public (State<Gcrf> State, Matrix Transition)? StateAndTransition(Epoch time)
    {
        if (!TryPropagate(time, _states.Length))
        {
            return null;
        }

        Matrix transition = Matrix.Identity(LightOrbit.Size);
        for (int j = 0; j < LightOrbit.Size; j++)
        {
            Vector3d position = (_states[j + 1].Position - _states[0].Position) / Steps[j];
            Vector3d velocity = (_states[j + 1].Velocity - _states[0].Velocity) / Steps[j];
            for (int i = 0; i < 3; i++)
            {
                transition[i, j] = position[i];
                transition[i + 3, j] = velocity[i];
            }
        }

        return (_states[0], transition);
    }

    /// <summary>
    /// The prediction. Half the process noise is added at the start, where it grows along the track, and half at the
    /// end, where it reaches every axis.
    /// </summary>
    public LightOrbit? At(Epoch time)
    {
        if (StateAndTransition(time) is not var (state, transition))
        {
            return null;
        }

        double span = Math.Abs(time - start.Epoch);
        double ballistic = start.Mean[LightOrbit.BallisticIndex];
        double startVelocity = AccelerationNoise * span / 2;
        double drag = DragVariance * ballistic * ballistic * Math.Min(1, span / DragVarianceTime);
        Matrix startNoise = Matrix.Diagonal(0, 0, 0, startVelocity, startVelocity, startVelocity, drag);

        double endSpan = Math.Min(span, LongestEndNoise);
        double position = AccelerationNoise * endSpan * endSpan * endSpan / 3;
        double velocity = AccelerationNoise * endSpan / 2;
        Matrix endNoise = Matrix.Diagonal(position, position, position, velocity, velocity, velocity, 0);

        Matrix covariance = transition.Transform(startNoise.Add(1, start.Covariance)).Add(1, endNoise);
        return new(time, [.. Chart.Flatten(state), ballistic], covariance);
    }

    /// <summary>Fills the first of <see cref="_states"/>. False if the orbit does not reach the time.</summary>
    private bool TryPropagate(Epoch time, int bodies)
    {
        if (time >= _reenteredBy)
        {
            return false;
        }

        if (_propagation is null || time < _propagation.StepStart)
        {
            if (Restart(time) is not { } restarted)
            {
                return false;
            }

            _propagation = restarted;
        }

        if (!_propagation.Sample(time, _propagation.Start + Horizon, _states.AsSpan(0, bodies)))
        {
            _reenteredBy = time;
            _propagation = null;
            return false;
        }

        return _states[0].Position.IsFinite;
    }

    /// <summary>
    /// A forward propagation that begins no later than a time, or null if the orbit does not reach back.
    /// </summary>
    private Flight? Restart(Epoch time)
    {
        Body[] bodies = [start.Body, .. Enumerable.Range(0, LightOrbit.Size).Select(Perturbed)];
        Flight fromStart = Flight.Begin(forces, start.Epoch, bodies);
        if (time >= start.Epoch)
        {
            return fromStart;
        }

        if (!fromStart.FlyTo(time))
        {
            return null;
        }

        Body[] earlier =
        [
            .. bodies.Select(
                (body, i) => body with { Position = fromStart[i].Position, Velocity = fromStart[i].Velocity }
            ),
        ];
        return Flight.Begin(forces, time, earlier);
    }

    private Body Perturbed(int component)
    {
        double[] mean = [.. start.Mean];
        mean[component] += Steps[component];
        return (start with { Mean = mean }).Body;
    }
}
