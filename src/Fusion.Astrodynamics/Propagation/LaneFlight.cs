using System.Runtime.CompilerServices;
using static Fusion.Astrodynamics.Collocation;

namespace Fusion.Astrodynamics;

/// <summary>
/// The integrator: implicit Runge–Kutta–Nyström collocation of order 24, with bodies laid across lanes of any width.
/// </summary>
/// <remarks>
/// A step is solved by fixed-point iteration on central gravity alone. The costly forces are surveyed once on that path
/// and then held while it is solved again; they are brought up to date only if the path moved enough to change them
/// (Aristoff and Poore, AIAA 2012-4880, call this variable fidelity).
/// All lanes take the same steps and iterations, so differences between them are smooth, and no width changes the
/// answer.
/// </remarks>
internal sealed class LaneFlight<T> : Flight
    where T : unmanaged, ILanes<T>
{
    /// <summary>An orbit that needs a shorter step than this, in seconds, is re-entering.</summary>
    private const double ShortestStep = 1e-3;

    /// <summary>In radians of orbit. Over a longer step the fixed-point iteration converges too slowly.</summary>
    private const double LongestStepAngle = 1.3;

    /// <summary>The next step aims a little under the tolerance, so that few are rejected.</summary>
    private const double StepSafety = 0.9;

    /// <summary>A step is at least this share of the last, since the error estimate is rough.</summary>
    private const double LeastGrowth = 0.3;

    /// <summary>And at most this many times as long.</summary>
    private const double MostGrowth = 1.5;

    /// <summary>A step is kept with up to this many tolerances of estimated error.</summary>
    private const double AcceptedError = 2;

    /// <summary>How often the costly forces are evaluated again before a step is rejected.</summary>
    private const int MostForceRounds = 6;

    /// <summary>How often central gravity is iterated before a step is rejected.</summary>
    private const int MostIterations = 16;

    /// <summary>
    /// The nodes of the thread's last brief propagation, which the next takes over. Nothing in them is read before it
    /// is written.
    /// </summary>
    [ThreadStatic]
    private static LaneVector<T>[][]? _spare;

    private readonly StepForces<T> _forces;
    private readonly double _mu;
    private readonly double _tolerance;
    private readonly CancellationToken _cancel;
    private readonly int _blocks;

    /// <summary>Per block: the state at the start of the step in hand, and at its end.</summary>
    private readonly LaneVector<T>[] _position,
        _velocity,
        _endPosition,
        _endVelocity;

    /// <summary>Per block and node.</summary>
    private readonly LaneVector<T>[] _path,
        _acceleration,
        _perturbation;
    private readonly LaneVector<T>[] _nodeVelocities;
    private readonly LaneVector<T>[] _held;

    /// <summary>The next step's length, in radians of a circular orbit at the present height.</summary>
    private double _stepAngle = 0.6;

    public LaneFlight(ForceModel model, Epoch start, ReadOnlySpan<Body> bodies, bool brief)
        : base(start, bodies.Length)
    {
        _blocks = (bodies.Length + T.Count - 1) / T.Count;
        _forces = new(model, bodies, _blocks, leadAlone: brief || bodies.Length == 1);
        _mu = model.Gravity.Mu;
        _tolerance = model.Tolerance;
        _cancel = model.Cancel;
        _position = PerBlock(1);
        _velocity = PerBlock(1);
        _endPosition = PerBlock(1);
        _endVelocity = PerBlock(1);
        LaneVector<T>[][] nodes =
            brief && _spare?[0].Length >= _blocks * Count
                ? _spare
                :
                [
                    PerBlock(Count),
                    PerBlock(Count),
                    PerBlock(Count),
                    new LaneVector<T>[Count],
                    new LaneVector<T>[Count],
                ];
        _path = nodes[0];
        _acceleration = nodes[1];
        _perturbation = nodes[2];
        _nodeVelocities = nodes[3];
        _held = nodes[4];
        _spare = brief ? nodes : _spare;
        for (int i = 0; i < _blocks * T.Count; i++)
        {
            Body body = bodies[i < bodies.Length ? i : 0];
            _endPosition[i / T.Count][i % T.Count] = body.Position;
            _endVelocity[i / T.Count][i % T.Count] = body.Velocity;
        }

        LaneVector<T>[] PerBlock(int count) => new LaneVector<T>[_blocks * count];
    }

    public override State<Gcrf> this[int body] =>
        new(Time, _endPosition[body / T.Count][body % T.Count], _endVelocity[body / T.Count][body % T.Count]);

    public override bool Step(Epoch limit)
    {
        _cancel.ThrowIfCancellationRequested();
        _endPosition.CopyTo(_position, 0);
        _endVelocity.CopyTo(_velocity, 0);
        var (timeScale, lowest) = TimeScaleAndHeight();
        for (double left = limit - Time; lowest > Reentry && _stepAngle * timeScale > ShortestStep; )
        {
            // The last two steps share what is left, so that neither is a sliver.
            double wanted = _stepAngle * timeScale;
            double steps = Math.Abs(left) / wanted;
            Epoch end = steps <= 1 ? limit : Time + (steps < 2 ? left / 2 : Math.CopySign(wanted, left));
            double length = end - Time;
            double error = Attempt(length) / _tolerance;
            double growth = Math.Clamp(StepSafety * Math.Pow(error, -1.0 / Count), LeastGrowth, MostGrowth);
            if (error <= AcceptedError)
            {
                _stepAngle = Math.Min(
                    LongestStepAngle,
                    steps < 2 ? _stepAngle * Math.Min(growth, 1) : _stepAngle * growth
                );
                StepStart = Time;
                Time = end;
                Finish(length);
                return true;
            }

            _stepAngle = Math.Abs(length) / timeScale * (double.IsNaN(error) ? LeastGrowth : growth);
        }

        return false;
    }

    public override void Interpolate(Epoch epoch, Span<State<Gcrf>> states)
    {
        Span<double> twice = stackalloc double[Count];
        Span<double> once = stackalloc double[Count];
        double length = Time - StepStart;
        double elapsed = epoch - StepStart;
        At(elapsed / length, twice, once);
        for (int block = 0; block * T.Count < states.Length; block++)
        {
            LaneVector<T> position = _position[block]
                .Plus(elapsed, _velocity[block])
                .Plus(length * length, Sum(twice, block));
            LaneVector<T> velocity = _velocity[block].Plus(length, Sum(once, block));
            for (int lane = 0; lane < T.Count && block * T.Count + lane < states.Length; lane++)
            {
                states[block * T.Count + lane] = new(epoch, position[lane], velocity[lane]);
            }
        }
    }

    internal override PathPoint Point(int index)
    {
        double length = Time - StepStart;
        Vector3d velocity = _velocity[0].Plus(length, Sum(ToVelocity.AsSpan(index * Count, Count), 0))[0];
        return new(
            new(_forces.Skies[index].Epoch, _path[index][0], velocity),
            Duration(index),
            _acceleration[index][0],
            _forces.LeadDrag[index]
        );
    }

    /// <summary>The shortest time in which any body's force changes much, and the least height of any.</summary>
    private (double TimeScale, double Lowest) TimeScaleAndHeight()
    {
        double timeScale = double.MaxValue;
        double lowest = double.MaxValue;
        for (int block = 0; block < _blocks; block++)
        {
            T altitude = Perturbations<T>.RoughAltitude(_position[block], Vector3d.UnitZ);
            T radius2 = _position[block].Dot(_position[block]);
            T scale = T.Sqrt(radius2 / T.Max(_mu / T.Sqrt(radius2), _velocity[block].Dot(_velocity[block])));
            for (int lane = 0; lane < T.Count; lane++)
            {
                timeScale = Math.Min(timeScale, LaneVector<T>.Lane(ref scale, lane));
                lowest = Math.Min(lowest, LaneVector<T>.Lane(ref altitude, lane));
            }
        }

        return (timeScale, lowest);
    }

    /// <summary>Solves one step, and returns the estimated error of position inside it.</summary>
    private double Attempt(double length)
    {
        _forces.Prepare(Time, length, Time - Start);
        for (int block = 0; block < _blocks; block++)
        {
            Guess(block, length);
        }

        // Each path need only be as near as the forces that it leaves out.
        double near = Math.Sqrt(_tolerance) * 100;
        bool solved = Solve(length, 1000 * near, out _);
        if (solved)
        {
            _forces.SampleEnvironment(_path, _held);
            for (int block = 0; block < _blocks; block++)
            {
                Hold(block);
            }

            solved = Solve(length, 30 * near, out _);
        }

        for (int round = 0; solved && round < MostForceRounds; round++)
        {
            double strength = 0;
            for (int block = 0; block < _blocks; block++)
            {
                strength = Math.Max(strength, Perturb(block, length));
            }

            solved = Solve(length, _tolerance * 0.1, out double moved);

            // The held forces are wrong by about their gradient times the distance moved. Over one step that must stay
            // far inside the tolerance, since unlike the error of interpolation it adds up from step to step.
            if (solved && strength * moved * length * length < _tolerance * 0.1)
            {
                return Roughness() * length * length / (4 * Count * Count);
            }
        }

        return double.NaN;
    }

    /// <summary>Starts the nodes on the f and g series of two-body motion, to the fourth power of time.</summary>
    [MethodImpl(Jit.Kernel)]
    private void Guess(int block, double length)
    {
        LaneVector<T> position = _position[block];
        LaneVector<T> velocity = _velocity[block];
        T inverse2 = 1.0 / position.Dot(position);
        T u = inverse2 * T.Sqrt(inverse2) * _mu;
        T p = position.Dot(velocity) * inverse2;
        T q = velocity.Dot(velocity) * inverse2 - u;
        T f4 = u * (u + q * 3.0 - p * p * 15.0) * (1.0 / 24);
        T up = u * p;
        for (int i = 0; i < Count; i++)
        {
            T t = Nodes[i] * length;
            T t2 = t * t;
            T f = 1.0 + t2 * (u * -0.5 + t * (up * 0.5 + t * f4));
            T g = t * (1.0 + t2 * (u * (-1.0 / 6) + t * (up * 0.25 + t * u * u * (1.0 / 120))));
            _path[block * Count + i] = (f * position).Plus(g, velocity);
            _perturbation[block * Count + i] = default;
            _acceleration[block * Count + i] = CentralGravity.Acceleration(
                _path[block * Count + i],
                _forces.Skies[i].ToItrf.Z,
                _mu,
                _forces.Oblateness
            );
        }
    }

    /// <summary>
    /// Iterates until no node moves more than <paramref name="settled"/>, and gives the distance of the first move.
    /// </summary>
    private bool Solve(double length, double settled, out double firstMove)
    {
        firstMove = 0;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            double moved = 0;
            for (int block = 0; block < _blocks; block++)
            {
                moved = Math.Max(moved, Math.Sqrt(Largest(Sweep(block, length))));
            }

            firstMove = iteration == 0 ? moved : firstMove;
            if (moved < settled)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// One iteration, three nodes at a time: their places from the forces, and at once their forces from those places,
    /// which the later nodes then gain from. Returns the last node's move, squared.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private T Sweep(int block, double length)
    {
        Span<LaneVector<T>> path = _path.AsSpan(block * Count, Count);
        Span<LaneVector<T>> acceleration = _acceleration.AsSpan(block * Count, Count);
        ReadOnlySpan<LaneVector<T>> perturbation = _perturbation.AsSpan(block * Count, Count);
        ReadOnlySpan<EarthSunMoon> skies = _forces.Skies;
        double oblateness = _forces.Oblateness;
        LaneVector<T> last = path[^1];
        for (int first = 0; first < Count; first += 3)
        {
            SumThree(ToPosition.AsSpan(first * Count, 3 * Count), acceleration, path.Slice(first, 3));
            for (int i = first; i < first + 3; i++)
            {
                path[i] = _position[block].Plus(Nodes[i] * length, _velocity[block]).Plus(length * length, path[i]);
                acceleration[i] =
                    CentralGravity.Acceleration(path[i], skies[i].ToItrf.Z, _mu, oblateness) + perturbation[i];
            }
        }

        last -= path[^1];
        return last.Dot(last);
    }

    /// <summary>Evaluates the costly forces on the present path, and returns a bound on their gradient.</summary>
    [MethodImpl(Jit.Kernel)]
    private double Perturb(int block, double length)
    {
        for (int i = 0; i < Count; i++)
        {
            _nodeVelocities[i] = _velocity[block].Plus(length, Sum(ToVelocity.AsSpan(i * Count, Count), block));
        }

        _forces.Evaluate(block, _path.AsSpan(block * Count, Count), _nodeVelocities, _held);
        Hold(block);
        T strength2 = 0.0;
        for (int i = 0; i < Count; i++)
        {
            strength2 = T.Max(strength2, _held[i].Dot(_held[i]));
        }

        return Math.Sqrt(Largest(strength2 / _position[block].Dot(_position[block])));
    }

    /// <summary>Puts the costly forces that were last worked out in the place of a block's older ones.</summary>
    [MethodImpl(Jit.Kernel)]
    private void Hold(int block)
    {
        Span<LaneVector<T>> acceleration = _acceleration.AsSpan(block * Count, Count);
        Span<LaneVector<T>> perturbation = _perturbation.AsSpan(block * Count, Count);
        for (int i = 0; i < Count; i++)
        {
            acceleration[i] += _held[i] - perturbation[i];
            perturbation[i] = _held[i];
        }
    }

    /// <summary>The size of the acceleration's two highest Legendre terms.</summary>
    private double Roughness()
    {
        T worst = 0.0;
        for (int block = 0; block < _blocks; block++)
        {
            LaneVector<T> second = Sum(HighestTerms.AsSpan(0, Count), block);
            LaneVector<T> last = Sum(HighestTerms.AsSpan(Count), block);
            worst = T.Max(worst, second.Dot(second) + last.Dot(last));
        }

        return Math.Sqrt(Largest(worst));
    }

    private void Finish(double length)
    {
        for (int block = 0; block < _blocks; block++)
        {
            _endPosition[block] = _position[block]
                .Plus(length, _velocity[block])
                .Plus(length * length, Sum(EndPosition, block));
            _endVelocity[block] = _velocity[block].Plus(length, Sum(Weights, block));
        }
    }

    [MethodImpl(Jit.Inline)]
    private LaneVector<T> Sum(ReadOnlySpan<double> weights, int block)
    {
        ReadOnlySpan<LaneVector<T>> acceleration = _acceleration.AsSpan(block * Count, Count);
        T x = 0.0;
        T y = 0.0;
        T z = 0.0;
        for (int j = 0; j < Count; j++)
        {
            T weight = weights[j];
            ref readonly LaneVector<T> node = ref acceleration[j];
            x = T.MultiplyAdd(weight, node.X, x);
            y = T.MultiplyAdd(weight, node.Y, y);
            z = T.MultiplyAdd(weight, node.Z, z);
        }

        return new(x, y, z);
    }

    /// <summary>Three weighted sums at once, so that each acceleration is loaded once for them all.</summary>
    [MethodImpl(Jit.Kernel)]
    private static void SumThree(
        ReadOnlySpan<double> weights,
        ReadOnlySpan<LaneVector<T>> acceleration,
        Span<LaneVector<T>> sums
    )
    {
        T x0 = 0.0;
        T y0 = 0.0;
        T z0 = 0.0;
        T x1 = 0.0;
        T y1 = 0.0;
        T z1 = 0.0;
        T x2 = 0.0;
        T y2 = 0.0;
        T z2 = 0.0;
        for (int j = 0; j < Count; j++)
        {
            ref readonly LaneVector<T> node = ref acceleration[j];
            T x = node.X;
            T y = node.Y;
            T z = node.Z;
            T weight = weights[j];
            x0 = T.MultiplyAdd(weight, x, x0);
            y0 = T.MultiplyAdd(weight, y, y0);
            z0 = T.MultiplyAdd(weight, z, z0);
            weight = weights[Count + j];
            x1 = T.MultiplyAdd(weight, x, x1);
            y1 = T.MultiplyAdd(weight, y, y1);
            z1 = T.MultiplyAdd(weight, z, z1);
            weight = weights[2 * Count + j];
            x2 = T.MultiplyAdd(weight, x, x2);
            y2 = T.MultiplyAdd(weight, y, y2);
            z2 = T.MultiplyAdd(weight, z, z2);
        }

        sums[0] = new(x0, y0, z0);
        sums[1] = new(x1, y1, z1);
        sums[2] = new(x2, y2, z2);
    }

    private static double Largest(T values)
    {
        double largest = 0;
        for (int lane = 0; lane < T.Count; lane++)
        {
            largest = Math.Max(largest, LaneVector<T>.Lane(ref values, lane));
        }

        return largest;
    }
}
