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

    /// <summary>How often the costly forces are evaluated again before a step is rejected.</summary>
    private const int MostForceRounds = 6;

    /// <summary>How often central gravity is iterated before a step is rejected.</summary>
    private const int MostIterations = 16;

    /// <summary>
    /// The nodes of the thread's last brief propagation, which the next takes over. Nothing in them is read before it
    /// is written.
    /// </summary>
    [ThreadStatic]
    private static Room? _spare;

    private readonly StepForces<T> _forces;
    private readonly double _mu;
    private readonly double _tolerance;
    private readonly CancellationToken _cancel;
    private readonly int _blocks;
    private readonly StepControl _control;

    /// <summary>Per block: the state at the start of the step in hand, and at its end.</summary>
    private readonly AlignedArray<LaneVector<T>> _position,
        _velocity,
        _endPosition,
        _endVelocity;

    /// <summary>Per block and node.</summary>
    private readonly AlignedArray<LaneVector<T>> _path,
        _acceleration,
        _perturbation;
    private readonly AlignedArray<T> _inverseRadius;

    /// <summary>Per node, of the block in hand.</summary>
    private readonly AlignedArray<LaneVector<T>> _nodeVelocities,
        _held;

    public LaneFlight(ForceModel model, Epoch start, ReadOnlySpan<Body> bodies, FlightUse use)
        : base(start, bodies.Length)
    {
        _blocks = (bodies.Length + T.Count - 1) / T.Count;
        _forces = new(model, bodies, _blocks, leadAlone: use != FlightUse.Lasting || bodies.Length == 1);
        _mu = model.Gravity.Mu;
        _tolerance = model.Tolerance;
        _cancel = model.Cancel;
        _control = new(use, model.Degree, bodies[0]);
        Room room =
            use == FlightUse.Lasting
                ? new(_blocks, isKept: false)
                : _spare = _spare?.Blocks >= _blocks ? _spare : new(_blocks, isKept: true);
        AlignedArray<LaneVector<T>>[] arrays = room.Vectors;
        _inverseRadius = room.InverseRadius;
        _position = arrays[0];
        _velocity = arrays[1];
        _endPosition = arrays[2];
        _endVelocity = arrays[3];
        _path = arrays[4];
        _acceleration = arrays[5];
        _perturbation = arrays[6];
        _nodeVelocities = arrays[7];
        _held = arrays[8];
        for (int i = 0; i < _blocks * T.Count; i++)
        {
            Body body = bodies[i < bodies.Length ? i : 0];
            _endPosition[i / T.Count][i % T.Count] = body.Position;
            _endVelocity[i / T.Count][i % T.Count] = body.Velocity;
        }
    }

    public override State<Gcrf> this[int body] =>
        new(Time, _endPosition[body / T.Count][body % T.Count], _endVelocity[body / T.Count][body % T.Count]);

    public override bool Step(Epoch limit)
    {
        _cancel.ThrowIfCancellationRequested();
        _endPosition.Span.CopyTo(_position.Span);
        _endVelocity.Span.CopyTo(_velocity.Span);
        var (timeScale, lowest) = TimeScaleAndHeight();
        for (double left = limit - Time; lowest > Reentry && _control.Angle * timeScale > ShortestStep; )
        {
            // The last two steps share what is left, so that neither is a sliver.
            double wanted = _control.Angle * timeScale;
            double steps = Math.Abs(left) / wanted;
            Epoch end = steps <= 1 ? limit : Time + (steps < 2 ? left / 2 : Math.CopySign(wanted, left));
            double length = end - Time;
            double error = Attempt(length) / _tolerance;
            if (_control.Accepts(error))
            {
                _control.AfterStep(error, wasCutShort: steps < 2);
                StepStart = Time;
                Time = end;
                Finish(length);
                return true;
            }

            _control.AfterRejection(error, angle: Math.Abs(length) / timeScale);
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
            _forces.SampleEnvironment(_path.Span, _held.Span);
            for (int block = 0; block < _blocks; block++)
            {
                Hold(block);
            }

            solved = Solve(length, 30 * near, out _);
        }

        for (int round = 0; solved && round < MostForceRounds; round++)
        {
            bool shares = _forces.CanShare(_path.AsSpan(0, _blocks * Count));
            if (shares)
            {
                PerturbLead(length);
            }

            double strength = 0;
            for (int block = 0; block < _blocks; block++)
            {
                strength = Math.Max(strength, Perturb(block, length, shares));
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

    /// <summary>
    /// Starts the nodes on the f and g series of two-body motion: to the fourth power of time, and beyond that as on a
    /// circle.
    /// </summary>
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
        Span<LaneVector<T>> path = _path.AsSpan(block * Count, Count);
        Span<T> inverses = _inverseRadius.AsSpan(block * Count, Count);
        for (int i = 0; i < Count; i++)
        {
            T t = Nodes[i] * length;
            T t2 = t * t;
            T angle2 = u * t2;
            T angle4 = angle2 * angle2;
            T f = 1.0 + t2 * (u * -0.5 + t * (up * 0.5 + t * f4)) + angle4 * angle2 * (-1.0 / 720);
            T g = 1.0 + t2 * (u * (-1.0 / 6) + t * up * 0.25) + angle4 * T.MultiplyAdd(angle2, -1.0 / 5040, 1.0 / 120);
            path[i] = (f * position).Plus(t * g, velocity);
            inverses[i] = 1.0 / T.Sqrt(path[i].Dot(path[i]));
        }

        _perturbation.AsSpan(block * Count, Count).Clear();
        Pull(block, first: 0, Count);
    }

    /// <summary>
    /// Iterates until no node moves more than <paramref name="settled"/>, and gives the distance of the first move.
    /// </summary>
    private bool Solve(double length, double settled, out double firstMove)
    {
        firstMove = 0;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            double moved = Sweep(length);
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
    /// which the later nodes then gain from. Returns the last node's largest move.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private double Sweep(double length)
    {
        T moved2 = 0.0;
        for (int first = 0; first < Count; first += 3)
        {
            // The blocks take turns, so that the processor has one's sums to work on while it waits for another's.
            for (int block = 0; block < _blocks; block++)
            {
                moved2 = T.Max(moved2, PlaceThree(block, first, length));
            }

            for (int block = 0; block < _blocks; block++)
            {
                Pull(block, first, count: 3);
            }
        }

        return Math.Sqrt(Largest(moved2));
    }

    /// <returns>The move of the step's last node, squared, if it is one of the three.</returns>
    [MethodImpl(Jit.Kernel)]
    private T PlaceThree(int block, int first, double length)
    {
        Span<LaneVector<T>> path = _path.AsSpan(block * Count + first, 3);
        ref readonly LaneVector<T> position = ref _position[block];
        ref readonly LaneVector<T> velocity = ref _velocity[block];
        LaneVector<T> move = path[2];
        NodeSums<T>.Three(
            ToPosition.AsSpan(first * Count, 3 * Count),
            _acceleration.AsSpan(block * Count, Count),
            path
        );
        for (int i = 0; i < path.Length; i++)
        {
            path[i] = position.Plus(Nodes[first + i] * length, velocity).Plus(length * length, path[i]);
        }

        move -= path[2];
        return first + 3 == Count ? move.Dot(move) : 0.0;
    }

    /// <summary>Finds some nodes' accelerations at their present places.</summary>
    [MethodImpl(Jit.Kernel)]
    private void Pull(int block, int first, int count)
    {
        ReadOnlySpan<LaneVector<T>> path = _path.AsSpan(block * Count + first, count);
        ReadOnlySpan<LaneVector<T>> perturbation = _perturbation.AsSpan(block * Count + first, count);
        Span<LaneVector<T>> acceleration = _acceleration.AsSpan(block * Count + first, count);
        Span<T> inverses = _inverseRadius.AsSpan(block * Count + first, count);
        ReadOnlySpan<EarthSunMoon> skies = _forces.Skies.Slice(first, count);
        double oblateness = _forces.Oblateness;
        for (int i = 0; i < path.Length; i++)
        {
            // A node has hardly moved, so one of Newton's steps spares a root and a division, and settles as it does.
            T last = inverses[i];
            T inverse = inverses[i] = last * T.MultiplyAdd(path[i].Dot(path[i]) * -0.5, last * last, 1.5);
            acceleration[i] =
                CentralGravity.Acceleration(path[i], inverse, skies[i].ToItrf.Z, _mu, oblateness) + perturbation[i];
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void PerturbLead(double length)
    {
        Span<LaneVector<Lanes1>> positions = stackalloc LaneVector<Lanes1>[Count];
        Span<LaneVector<Lanes1>> accelerations = stackalloc LaneVector<Lanes1>[Count];
        Span<LaneVector<Lanes1>> velocities = stackalloc LaneVector<Lanes1>[Count];
        for (int i = 0; i < Count; i++)
        {
            positions[i][0] = _path[i][0];
            accelerations[i][0] = _acceleration[i][0];
        }

        NodeSums<Lanes1>.Velocities(LaneVector<Lanes1>.All(_velocity[0][0]), length, accelerations, velocities);
        _forces.EvaluateLead(positions, velocities);
    }

    /// <summary>Evaluates the costly forces on the present path, and returns a bound on their gradient.</summary>
    [MethodImpl(Jit.Kernel)]
    private double Perturb(int block, double length, bool shares)
    {
        ReadOnlySpan<LaneVector<T>> path = _path.AsSpan(block * Count, Count);
        if (shares)
        {
            _forces.EvaluateShared(block, path, _held.Span);
        }
        else
        {
            NodeSums<T>.Velocities(
                _velocity[block],
                length,
                _acceleration.AsSpan(block * Count, Count),
                _nodeVelocities.Span
            );
            _forces.Evaluate(block, path, _nodeVelocities.Span, _held.Span);
        }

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

    private LaneVector<T> Sum(ReadOnlySpan<double> weights, int block) =>
        NodeSums<T>.One(weights, _acceleration.AsSpan(block * Count, Count));

    private static double Largest(T values)
    {
        double largest = 0;
        for (int lane = 0; lane < T.Count; lane++)
        {
            largest = Math.Max(largest, LaneVector<T>.Lane(ref values, lane));
        }

        return largest;
    }

    /// <summary>The memory of a flight.</summary>
    private sealed class Room(int blocks, bool isKept)
    {
        public int Blocks { get; } = blocks;

        /// <summary>Four arrays per block, three per block and node, and two per node.</summary>
        public AlignedArray<LaneVector<T>>[] Vectors { get; } =
            Array.ConvertAll(
                [blocks, blocks, blocks, blocks, blocks * Count, blocks * Count, blocks * Count, Count, Count],
                length => new AlignedArray<LaneVector<T>>(length, isKept)
            );

        public AlignedArray<T> InverseRadius { get; } = new(blocks * Count, isKept);
    }
}
