namespace Fusion.Tracking;

/// <summary>An object's predicted states over a span, with no covariance. It can be asked in any order.</summary>
internal abstract class PredictedPath
{
    /// <summary>By SGP4 for an element set, and otherwise by integration.</summary>
    public static PredictedPath Of(CataloguedObject target, TrackingModel model, Epoch from, Epoch to)
    {
        if (target.Elements is { } elements)
        {
            return new Analytic(new(elements), model.Forces.Earth);
        }

        var (body, forces) = target.Dynamics(model);
        return new Integrated(forces, target.Epoch, body, from, to);
    }

    /// <summary>
    /// The paths of many objects at a fraction of the cost, good to some hundreds of metres after a day.
    /// </summary>
    public static PredictedPath[] CoarseOf(
        IEnumerable<CataloguedObject> targets,
        TrackingModel model,
        Epoch from,
        Epoch to
    )
    {
        // Paths go together only if their forces are equal, so all get the one correction of the density.
        IDensityCorrection? correction = model.Corrections?.Invoke(model.Cycle);
        model = model with { Corrections = _ => correction };
        PredictedPath[] paths = [.. targets.Select(Begin)];
        IntegratedPath.Cover(paths.OfType<Coarse>().Select(coarse => coarse.Path), from, to);
        return paths;

        PredictedPath Begin(CataloguedObject target) =>
            target.Elements is null && target.Dynamics(model) is var (body, forces) && Convoy.CanCarry(body)
                ? new Coarse(
                    new(IntegratedPath.Coarse(forces), target.Epoch, body)
                    {
                        IsCoarse = true,
                        ReachesBack = from < target.Epoch,
                    }
                )
                : Of(target, model, from, to);
    }

    /// <summary>Null once the object has re-entered, and outside the span of an integrated path.</summary>
    public abstract State<Gcrf>? At(Epoch time);

    private sealed class Analytic(Sgp4 theory, Earth earth) : PredictedPath
    {
        /// <summary>
        /// The equator of date turns by under 0.02″ in so many seconds, so its axes are held that long.
        /// </summary>
        private const double AxesLife = 3600;

        private const long AxesLifeNanoseconds = (long)(AxesLife * 1e9);

        private long? _axesInterval;
        private Rotation _axes;

        public override State<Gcrf>? At(Epoch time)
        {
            if (theory.At(time) is not { } state)
            {
                return null;
            }

            long interval = time.Floor(AxesLifeNanoseconds);
            if (interval != _axesInterval)
            {
                _axesInterval = interval;
                _axes = Teme.Axes(new Epoch(interval * AxesLifeNanoseconds) + AxesLife / 2, earth);
            }

            return new(time, _axes.Undo(state.Position), _axes.Undo(state.Velocity));
        }
    }

    private sealed class Coarse(IntegratedPath path) : PredictedPath
    {
        public IntegratedPath Path => path;

        public override State<Gcrf>? At(Epoch time) => path.Table.At(time);
    }

    /// <summary>States joined by cubics that match position and velocity.</summary>
    private sealed class Integrated : PredictedPath
    {
        /// <summary>The angle between knots, in radians. The cubics are then good to 4e-8 of the radius.</summary>
        private const double KnotAngle = 0.06;

        private readonly List<State<Gcrf>> _knots = [];
        private readonly List<long> _times = [];

        public Integrated(ForceModel forces, Epoch epoch, Body body, Epoch from, Epoch to)
        {
            if (from < epoch)
            {
                if (Flight.Propagate(forces, epoch, body, from) is not { } earlier)
                {
                    return;
                }

                body = body with { Position = earlier.Position, Velocity = earlier.Velocity };
                epoch = from;
            }

            var flight = Flight.Begin(forces, epoch, body);
            Span<State<Gcrf>> sample = stackalloc State<Gcrf>[1];
            Epoch time = from;
            while (flight.Sample(time, to, sample))
            {
                _knots.Add(sample[0]);
                _times.Add(time.TaiNanoseconds);
                if (time >= to)
                {
                    break;
                }

                // Near apogee the speed understates how soon the path bends, so a circular orbit's bounds it.
                double radius = sample[0].Position.Length;
                double speed = Math.Max(sample[0].Velocity.Length, Math.Sqrt(Constants.EarthMu / radius));
                time = Epoch.Min(to, time + KnotAngle * radius / speed);
            }
        }

        public override State<Gcrf>? At(Epoch time)
        {
            int found = _times.BinarySearch(time.TaiNanoseconds);
            if (found >= 0)
            {
                return _knots[found];
            }

            int next = ~found;
            if (next == 0 || next == _knots.Count)
            {
                return null;
            }

            State<Gcrf> before = _knots[next - 1];
            State<Gcrf> after = _knots[next];
            double step = after.Epoch - before.Epoch;
            double s = (time - before.Epoch) / step;
            Vector3d chord = after.Position - before.Position;
            Vector3d linear = step * before.Velocity;
            Vector3d cubic = linear + step * after.Velocity - 2 * chord;
            Vector3d quadratic = chord - linear - cubic;
            return new(
                time,
                before.Position + s * (linear + s * (quadratic + s * cubic)),
                (linear + s * (2 * quadratic + 3 * s * cubic)) / step
            );
        }
    }
}
