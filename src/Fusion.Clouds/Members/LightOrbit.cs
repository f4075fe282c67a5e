namespace Fusion.Clouds;

/// <summary>
/// An orbit for telling returns apart, far cheaper than a tracker's: an EKF's position, velocity and Cd·A/m in GCRF.
/// </summary>
internal sealed record LightOrbit(Epoch Epoch, double[] Mean, Matrix Covariance)
{
    public const int Size = 7;

    /// <summary>Fragments' Cd·A/m runs from 0.01 to several m²/kg.</summary>
    internal const double BallisticSigma = 1;

    public State<Gcrf> State => new(Epoch, new(Mean[0], Mean[1], Mean[2]), new(Mean[3], Mean[4], Mean[5]));

    public Body Body => new(State.Position, State.Velocity, Mean[6]);

    /// <summary>The root of the summed variances of position.</summary>
    public double PositionSigma => Math.Sqrt(Covariance[0, 0] + Covariance[1, 1] + Covariance[2, 2]);

    internal static LightOrbit Of(
        in State<Gcrf> state,
        Matrix covariance,
        double ballistic = CloudShape.Ballistic,
        double ballisticSigma = BallisticSigma
    )
    {
        Matrix whole = new Matrix(Size, Size).Place(0, 0, covariance);
        whole[6, 6] = ballisticSigma * ballisticSigma;
        return new(state.Epoch, [.. Chart.Flatten(state), ballistic], whole);
    }

    internal static LightOrbit Of(Belief belief) =>
        belief.Merged() is var state
            ? Of(
                belief.Chart.ToState(state.Mean, belief.Epoch),
                belief.Chart.ToCartesian(state).Covariance(),
                state.Mean[Chart.Ballistic],
                state.Sigma(Chart.Ballistic)
            )
            : null!;

    /// <summary>A return less where this orbit would have given it.</summary>
    internal Vector3d Miss(Echo echo) => echo.Position - State.Position + echo.Delay * State.Velocity;

    /// <summary>
    /// The root of that miss's covariance. A long uncertain arc bends away from its straight ellipsoid.
    /// </summary>
    internal Matrix MissRoot(Echo echo) =>
        Covariance
            .Block(0, 0, 3, 3)
            .Add(1, echo.Noise())
            .Add(Math.Pow(PositionSigma * PositionSigma / State.Position.Length, 2), Matrix.Identity(3))
            .Cholesky();

    /// <summary>The Kalman update with a return of this instant.</summary>
    internal LightOrbit With(Echo echo)
    {
        Matrix root = MissRoot(echo),
            cross = Covariance.Block(0, 0, Size, 3),
            half = new(Size, 3);
        for (int i = 0; i < Size; i++)
        {
            root.SolveLower(cross.Row(i)).CopyTo(half.Row(i));
        }

        return new(
            Epoch,
            Matrix.Sum(Mean, 1, half * root.SolveLower(Miss(echo).Values())),
            Covariance.Plus(half.Gram(), -1)
        );
    }
}

/// <summary>
/// A <see cref="LightOrbit"/> in flight, beside seven bodies that give its transition matrix. It is cheapest when asked
/// in time order.
/// </summary>
internal sealed class Course(LightOrbit start, ForceModel forces)
{
    /// <summary>The density of a white acceleration, in m²/s³, that stands for the gravity left out.</summary>
    private const double Noise = 3e-7;

    private static readonly double[] Steps = [1, 1, 1, 1e-3, 1e-3, 1e-3, 1e-3];

    private readonly State<Gcrf>[] _states = new State<Gcrf>[LightOrbit.Size + 1];
    private Flight? _flight;
    private Epoch _down = Epoch.Latest;

    public LightOrbit Start => start;

    /// <summary>Null once it has come down.</summary>
    public State<Gcrf>? StateAt(Epoch time) => Fly(time, 1) ? _states[0] : null;

    /// <summary>The state at a time, and how it depends on the start.</summary>
    public (State<Gcrf> State, Matrix Transition)? Linear(Epoch time)
    {
        if (!Fly(time, _states.Length))
        {
            return null;
        }

        Matrix transition = Matrix.Identity(LightOrbit.Size);
        for (int j = 0; j < LightOrbit.Size; j++)
        {
            Vector3d position = (_states[j + 1].Position - _states[0].Position) / Steps[j],
                velocity = (_states[j + 1].Velocity - _states[0].Velocity) / Steps[j];
            for (int i = 0; i < 3; i++)
            {
                (transition[i, j], transition[i + 3, j]) = (position[i], velocity[i]);
            }
        }

        return (_states[0], transition);
    }

    /// <summary>
    /// The prediction. Noise is added at the start, where it grows along the track, and for at most an hour at the end,
    /// where it reaches every axis.
    /// </summary>
    public LightOrbit? At(Epoch time)
    {
        if (Linear(time) is not var (state, transition))
        {
            return null;
        }

        double span = Math.Abs(time - start.Epoch),
            last = Math.Min(span, 3600),
            early = Noise * span / 2,
            place = Noise * last * last * last / 3,
            late = Noise * last / 2;
        double air = 0.1 * start.Mean[6] * start.Mean[6] * Math.Min(1, span / 10_000);
        return new(
            time,
            [.. Chart.Flatten(state), start.Mean[6]],
            transition
                .Carry(Matrix.Diagonal(0, 0, 0, early, early, early, air).Add(1, start.Covariance))
                .Add(1, Matrix.Diagonal(place, place, place, late, late, late, 0))
        );
    }

    private bool Fly(Epoch time, int bodies)
    {
        if (time >= _down)
        {
            return false;
        }

        if (_flight is null || time < _flight.StepStart)
        {
            Body[] all =
            [
                start.Body,
                .. Steps.Select(
                    (step, j) => (start with { Mean = [.. start.Mean.Select((x, i) => i == j ? x + step : x)] }).Body
                ),
            ];
            Flight flight = Flight.Begin(forces, start.Epoch, all);
            if (time < start.Epoch && !flight.FlyTo(time))
            {
                return false;
            }

            _flight =
                time < start.Epoch
                    ? Flight.Begin(
                        forces,
                        time,
                        [
                            .. all.Select(
                                (body, i) => body with { Position = flight[i].Position, Velocity = flight[i].Velocity }
                            ),
                        ]
                    )
                    : flight;
        }

        // With a limit that never changes, the steps do not depend on which times are asked for.
        bool up = _flight.Sample(time, _flight.Start + 400 * Constants.Day, _states.AsSpan(0, bodies));
        (_down, _flight) = up ? (_down, _flight) : (time, null);
        return up && _states[0].Position.IsFinite;
    }
}
