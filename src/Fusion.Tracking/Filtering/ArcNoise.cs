using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fusion.Tracking;

/// <summary>
/// How small accelerations along an arc show in the elements at its end, by Gauss's variational equations summed along
/// the path. Process noise therefore grows with time and not with the number of steps, and lies mostly along the track.
/// </summary>
internal sealed class ArcNoise
{
    private const int Size = Chart.Biases;

    /// <summary>
    /// For how many seconds the omitted harmonics push one way: radially, along the track and across it.
    /// </summary>
    private static readonly Vector3d GravityCorrelationTime = new(100, 0, 300);

    /// <summary>The same for the omitted tides.</summary>
    private static readonly Vector3d TideCorrelationTime = new(0, 0, 2 * Constants.Day);

    /// <summary>The mean drag of a real object walks at random by this share in a day.</summary>
    private const double DragRandomWalk = 0.01;

    /// <summary>
    /// For about a day at a time, drag is stronger by this share on one side of the orbit, which moves the
    /// eccentricity.
    /// </summary>
    private const double DragAsymmetry = 0.08;

    /// <summary>A wobble builds up over this many seconds, the period of the strongest tesseral term.</summary>
    private const double WobbleTime = Constants.Day / 2;

    private readonly Chart _chart;
    private readonly Epoch _end;
    private readonly double[] _drift = [0, 0, 0, 0, 0, 1];

    private readonly Matrix _white = new(Size, Size),
        _gravity = new(Size, Size),
        _drag = new(Size, Size),
        _wander = new(Size, Size),
        _thrust = new(Size, Size),
        _wobble = new(Size, Size);

    public ArcNoise(ForceModel forces, Chart chart, IReadOnlyList<PathPoint> path, Epoch end)
    {
        _chart = chart;
        _end = end;
        Path = path;
        Sources = [_white, _gravity, _wander, _drag, _thrust, _wobble];
        DragEffects = new(path.Count, Chart.Orbit);
        Span<Vector3d> partials = stackalloc Vector3d[Chart.Orbit];
        Span<double> column = stackalloc double[Chart.Orbit];
        Span<double> dragEffect = stackalloc double[Chart.Orbit];
        Span<double> lastingEffect = stackalloc double[Chart.Orbit];
        dragEffect.Clear();
        lastingEffect.Clear();
        if (path.Count > 0)
        {
            // Running ahead is moving on in time, so the osculating elements' short-period swings move on with the
            // longitude.
            PathPoint last = path[^1];
            Equinoctial elements = Gradients(last.State, partials);
            Vector3d disturbance =
                last.Acceleration + Constants.EarthMu / Math.Pow(last.State.Position.Length, 3) * last.State.Position;
            for (int i = 0; i < Chart.Orbit; i++)
            {
                _drift[i] += partials[i].Dot(disturbance) / elements.N;
            }

            SetWobble(elements, path.Sum(point => Math.Abs(point.Duration)));
        }

        var thrustEffect = new Matrix(3, Chart.Orbit);
        for (int k = path.Count - 1; k >= 0; k--)
        {
            var (state, duration, _, drag) = path[k];
            double span = Math.Abs(duration);
            double left = Math.Abs(end - state.Epoch);
            double thrustFading = Math.Exp(-left / Body.ThrustLife);
            double dragFading = Math.Exp(-left / Body.ExtraBallisticLife);
            double omitted = NoiseModel.OmittedGravity(forces, state.Position.Length);
            double tide = NoiseModel.OmittedTide(forces, state.Position.Length);
            Rotation frame = Rotation.OrbitFrame(state.Position, state.Velocity);
            ImpulsePartials(state, partials);
            for (int axis = 0; axis < 3; axis++)
            {
                Along(partials, frame[axis], column);
                AddOuter(_white, span, column, Chart.Thrust, 0);
                AddOuter(
                    _gravity,
                    span * (omitted * omitted * GravityCorrelationTime[axis] + tide * tide * TideCorrelationTime[axis]),
                    column,
                    Chart.Thrust,
                    0
                );
                Accumulate(_thrust, thrustEffect.Row(axis), column, Chart.Thrust + axis, Body.ThrustLife, thrustFading);
            }

            Along(partials, drag, column);
            Matrix.AddScaled(DragEffects.Row(k), duration, column);
            Accumulate(_drag, dragEffect, column, Chart.ExtraBallistic, Body.ExtraBallisticLife, dragFading);
            Matrix.AddScaled(lastingEffect, duration, column);
            AddOuter(
                _wander,
                span / Constants.Day * DragRandomWalk * DragRandomWalk,
                lastingEffect,
                Chart.Ballistic,
                1
            );
            double eccentricityVariance =
                span
                * Constants.Day
                * DragAsymmetry
                * DragAsymmetry
                * drag.Dot(drag)
                / state.Velocity.Dot(state.Velocity);
            (_wander[Chart.H, Chart.H], _wander[Chart.K, Chart.K]) = (
                _wander[Chart.H, Chart.H] + eccentricityVariance,
                _wander[Chart.K, Chart.K] + eccentricityVariance
            );

            // A Gauss–Markov acceleration that begins here acts, fading, over all the rest of the arc.
            void Accumulate(
                Matrix covariance,
                Span<double> effect,
                ReadOnlySpan<double> here,
                int index,
                double life,
                double fading
            )
            {
                for (int i = 0; i < effect.Length; i++)
                {
                    effect[i] = effect[i] * (1 - span / life) + duration * here[i];
                }

                AddOuter(covariance, 2 * span / life, effect, index, fading);
            }
        }

        ThrustSlope = thrustEffect.Transpose();
    }

    public IReadOnlyList<PathPoint> Path { get; }

    /// <summary>The lower triangle of the covariance that each source adds, at unit strength.</summary>
    public Matrix[] Sources { get; }

    /// <summary>
    /// For each point of the path, the change of the final elements that its drag makes per unit of Cd·A/m.
    /// </summary>
    public Matrix DragEffects { get; }

    /// <summary>
    /// The change of the final elements per unit of thrust at the start: radial, along-track and cross-track.
    /// </summary>
    public Matrix ThrustSlope { get; }

    /// <summary>The root of the noise that the arc adds to the state.</summary>
    public Matrix Root(NoiseStrengths strengths) => Matrix.RootOfWeighted([.. strengths.Factors().Zip(Sources)]);

    /// <summary>
    /// For each final element, its gradient with respect to an impulse in GCRF at a point of the arc.
    /// </summary>
    public void ImpulsePartials(in State<Gcrf> state, Span<Vector3d> partials)
    {
        Gradients(state, partials);
        Vector3d gained = (_end - state.Epoch) * partials[Chart.MeanMotion];
        for (int i = 0; i < Chart.Orbit; i++)
        {
            partials[i] += _drift[i] * gained;
        }
    }

    private static void Along(ReadOnlySpan<Vector3d> partials, Vector3d direction, Span<double> column)
    {
        for (int i = 0; i < column.Length; i++)
        {
            column[i] = partials[i].Dot(direction);
        }
    }

    /// <summary>Adds weight · vvᵀ, where v holds <paramref name="orbit"/> and one more entry.</summary>
    private static void AddOuter(Matrix covariance, double weight, ReadOnlySpan<double> orbit, int index, double entry)
    {
        // Whole rows are quicker to add than a triangle is. What lands above the diagonal is never read.
        Span<double> values = covariance.Values;
        Vector256<double> head = Vector256.Create(orbit);
        Vector128<double> tail = Vector128.Create(orbit[Vector256<double>.Count..]);
        for (int i = 0; i < orbit.Length; i++)
        {
            Add(values.Slice(i * Size, Chart.Orbit), weight * orbit[i]);
        }

        Add(values.Slice(index * Size, Chart.Orbit), weight * entry);
        values[index * Size + index] += weight * entry * entry;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void Add(Span<double> row, double scale)
        {
            Span<double> rest = row[Vector256<double>.Count..];
            (Vector256.Create<double>(row) + scale * head).CopyTo(row);
            (Vector128.Create<double>(rest) + scale * tail).CopyTo(rest);
        }
    }

    /// <summary>That of one metre.</summary>
    private void SetWobble(Equinoctial orbit, double seconds)
    {
        double angle = Math.Sqrt(seconds / WobbleTime) / orbit.SemiMajorAxis;
        double tilt = angle * (1 + orbit.P * orbit.P + orbit.Q * orbit.Q) / 2;
        ReadOnlySpan<double> sigmas = [0, angle / 2, angle / 2, tilt, tilt, 2 * angle];
        for (int i = 0; i < sigmas.Length; i++)
        {
            _wobble[i, i] = sigmas[i] * sigmas[i];
        }
    }

    private Equinoctial Gradients(in State<Gcrf> state, Span<Vector3d> gradients)
    {
        Equinoctial elements = _chart.Elements(state);
        elements.ImpulseGradients(_chart.Turn(state.Position), _chart.Turn(state.Velocity), gradients);
        foreach (ref Vector3d gradient in gradients)
        {
            gradient = _chart.Turn(gradient);
        }

        return elements;
    }
}
