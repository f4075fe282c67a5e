namespace Fusion.Simulation;

/// <summary>An object's true path, which can be asked in any order.</summary>
internal abstract class Trajectory
{
    /// <summary>Propagates an object to <paramref name="end"/>, or until it re-enters.</summary>
    public static Trajectory Of(SimulatedObject body, ForceModel world, Epoch end)
    {
        end = Epoch.Min(end, body.Until ?? end);
        return body.Elements is { } elements
            ? new Analytic(new(elements), world.Earth, body.State.Epoch, end)
            : new Numerical(body, world, end);
    }

    /// <summary>Null when the object does not exist.</summary>
    public abstract State<Gcrf>? At(Epoch time);

    private sealed class Analytic(Sgp4 theory, Earth earth, Epoch start, Epoch end) : Trajectory
    {
        public override State<Gcrf>? At(Epoch time) =>
            time >= start
            && time <= end
            && theory.At(time) is { } state
            && state.Position.Length > EarthRadius + Flight.Reentry
                ? state.To<Gcrf>(earth)
                : null;
    }

    /// <summary>
    /// States a minute apart, joined by quintics that match position, velocity and the pull of an oblate Earth: good to
    /// a few centimetres.
    /// </summary>
    private sealed class Numerical : Trajectory
    {
        private const double Spacing = 60;
        private const double LongestThrust = 3600;
        private readonly List<State<Gcrf>> _knots;
        private readonly List<long> _times;

        public Numerical(SimulatedObject body, ForceModel world, Epoch end)
        {
            State<Gcrf> state = body.State;
            int expected = (int)Math.Max(0, (end - state.Epoch) / Spacing) + 2;
            _knots = new(expected);
            _times = new(expected);
            Span<State<Gcrf>> sample = stackalloc State<Gcrf>[1];
            Add(state);
            while (state.Epoch < end)
            {
                Epoch now = state.Epoch;
                Vector3d impulse = Sum(
                    body.Burns.Where(burn => burn.Duration == 0 && burn.Time == now).Select(burn => burn.DeltaV)
                );
                Vector3d thrust = Sum(
                    body.Burns.Where(burn => burn.Time <= now && now < burn.End)
                        .Select(burn => burn.DeltaV / burn.Duration)
                );
                if (impulse != default)
                {
                    state = state with
                    {
                        Velocity = state.Velocity + Rotation.OrbitFrame(state.Position, state.Velocity).Undo(impulse),
                    };
                    Add(state);
                }

                // A propagation's thrust fades over weeks, so a steady one is started afresh each hour.
                Epoch stop = body
                    .Burns.SelectMany(burn => new[] { burn.Time, burn.End })
                    .Where(time => time > now)
                    .Append(thrust == default ? end : now + LongestThrust)
                    .Append(end)
                    .Min();
                var flight = Flight.Begin(
                    world,
                    now,
                    new Body(state.Position, state.Velocity, body.Ballistic, body.Srp) { Thrust = thrust }
                );
                while (state.Epoch < stop)
                {
                    if (!flight.Sample(Epoch.Min(state.Epoch + Spacing, stop), stop, sample))
                    {
                        return;
                    }

                    state = sample[0];
                    Add(state);
                }
            }
        }

        public override State<Gcrf>? At(Epoch time)
        {
            int index = _times.BinarySearch(time.TaiNanoseconds);
            if (index >= 0 || ~index == 0 || ~index == _times.Count)
            {
                return index >= 0 ? _knots[index] : null;
            }

            State<Gcrf> a = _knots[~index - 1];
            State<Gcrf> b = _knots[~index];
            double h = b.Epoch - a.Epoch;
            double s = (time - a.Epoch) / h;
            Vector3d c1 = h * a.Velocity;
            Vector3d c2 = h * h / 2 * Gravity(a.Position);
            Vector3d gap = b.Position - a.Position - c1 - c2;
            Vector3d slope = h * b.Velocity - c1 - 2 * c2;
            Vector3d bend = h * h / 2 * Gravity(b.Position) - c2;
            Vector3d c3 = 10 * gap - 4 * slope + bend;
            Vector3d c4 = 7 * slope - 15 * gap - 2 * bend;
            Vector3d c5 = 6 * gap - 3 * slope + bend;
            return new(
                time,
                a.Position + s * (c1 + s * (c2 + s * (c3 + s * (c4 + s * c5)))),
                (c1 + s * (2 * c2 + s * (3 * c3 + s * (4 * c4 + 5 * s * c5)))) / h
            );
        }

        private static Vector3d Sum(IEnumerable<Vector3d> parts) =>
            parts.Aggregate(Vector3d.Zero, (sum, part) => sum + part);

        private static Vector3d Gravity(Vector3d position)
        {
            double r2 = position.Dot(position);
            double oblate = 1.5 * EarthJ2 * EarthRadius * EarthRadius / r2;
            return -EarthMu
                / (r2 * Math.Sqrt(r2))
                * (
                    (1 + oblate * (1 - 5 * position.Z * position.Z / r2)) * position
                    + 2 * oblate * position.Z * Vector3d.UnitZ
                );
        }

        private void Add(State<Gcrf> state)
        {
            _knots.Add(state);
            _times.Add(state.Epoch.TaiNanoseconds);
        }
    }
}
