using System.Runtime.CompilerServices;
using static Fusion.Astrodynamics.Collocation;

namespace Fusion.Astrodynamics;

/// <summary>
/// Everything but central gravity, at the nodes of one step. All lanes share the Earth's rotation, the Sun and the
/// Moon.
/// </summary>
internal sealed class StepForces<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// A body this near the first (m) takes its density from the first's, moved by the difference in height.
    /// </summary>
    private const double SameDensityDistance = 10e3;

    /// <summary>
    /// The same for a body that only gives slopes. A sigma point strays along the track, and so meets the first's air
    /// within a minute; a near one's slope leaves out the same change across the ground.
    /// </summary>
    private const double SlopeDensityDistance = 300e3;

    /// <summary>Nor may that difference in height change the log of the density by more than this.</summary>
    private const double MostLogChange = 0.25;

    private readonly ForceModel _model;
    private readonly double _sameAir2;
    private readonly LocalGravity _gravity;
    private readonly LaneBodies<T>[] _bodies;
    private readonly bool _drag;
    private readonly bool _radiationPressure;
    private readonly bool _thrust;
    private readonly EarthSunMoon[] _skies = new EarthSunMoon[Count];
    private readonly (double Extra, double Thrust)[] _fading = new (double, double)[Count];
    private readonly LeadAir[] _lead = new LeadAir[Count];

    /// <summary>Null unless the other bodies may share the first's small forces.</summary>
    private readonly LeadForces? _shared;

    /// <param name="leadAlone">As in <see cref="LocalGravity"/>.</param>
    public StepForces(ForceModel model, ReadOnlySpan<Body> bodies, int blocks, bool leadAlone)
    {
        _model = model;
        _sameAir2 = Math.Pow(leadAlone ? SlopeDensityDistance : SameDensityDistance, 2);
        _bodies = new LaneBodies<T>[blocks];
        _gravity = new(model, leadAlone);
        bool thrustsAlike = true;
        for (int i = 0; i < blocks * T.Count; i++)
        {
            Body body = bodies[i < bodies.Length ? i : 0];
            ref LaneBodies<T> block = ref _bodies[i / T.Count];
            LaneVector<T>.Lane(ref block.Ballistic, i % T.Count) = body.Ballistic;
            LaneVector<T>.Lane(ref block.ExtraBallistic, i % T.Count) = body.ExtraBallistic;
            LaneVector<T>.Lane(ref block.Srp, i % T.Count) = body.Srp;
            block.Thrust[i % T.Count] = body.Thrust;
            _drag = _drag || body.Ballistic != 0 || body.ExtraBallistic != 0;
            _radiationPressure = _radiationPressure || body.Srp != 0;
            _thrust = _thrust || body.Thrust != default;
            thrustsAlike = thrustsAlike && body.Thrust == bodies[0].Thrust;
        }

        _shared = leadAlone && bodies.Length > 1 && model.IsCoarse && thrustsAlike ? new(model) : null;
    }

    /// <inheritdoc cref="HarmonicSeries.Oblateness"/>
    public double Oblateness => _gravity.Series.Oblateness;

    public ReadOnlySpan<EarthSunMoon> Skies => _skies;

    /// <summary>The first body's drag per unit of Cd·A/m, at each node.</summary>
    public Vector3d[] LeadDrag { get; } = new Vector3d[Count];

    /// <param name="elapsed">Seconds from the start of the propagation to that of the step.</param>
    public void Prepare(Epoch start, double length, double elapsed)
    {
        StepSky.Along(_model, start, length, _skies);
        Lanes1 extra = Math.Exp(-Math.Abs(elapsed) / Body.ExtraBallisticLife);
        Lanes1 thrust = Math.Exp(-Math.Abs(elapsed) / Body.ThrustLife);
        for (int i = 0; i < Count; i++)
        {
            double age = Nodes[i] * Math.Abs(length);
            _fading[i] = (
                Faded(extra, age * (1 / Body.ExtraBallisticLife)),
                Faded(thrust, age * (1 / Body.ThrustLife))
            );
        }

        static double Faded(Lanes1 share, double lives)
        {
            share *= StepAir.Exp<Lanes1>(-lives);
            return LaneVector<Lanes1>.Lane(ref share, 0);
        }
    }

    /// <summary>Looks up gravity and density along the first body's path, once for the step.</summary>
    /// <param name="pulls">Gets the gravity found there, in every lane.</param>
    [MethodImpl(Jit.Kernel)]
    public void SampleEnvironment(ReadOnlySpan<LaneVector<T>> positions, Span<LaneVector<T>> pulls)
    {
        Span<Vector3d> path = stackalloc Vector3d[Count];
        for (int i = 0; i < Count; i++)
        {
            path[i] = positions[i][0];
        }

        if (_drag)
        {
            Span<Air> air = stackalloc Air[Count];
            StepAir.Along(_model, _skies, path, air);
            for (int i = 0; i < Count; i++)
            {
                Lanes1 altitude = Perturbations<Lanes1>.RoughAltitude(
                    LaneVector<Lanes1>.All(path[i]),
                    _skies[i].ToItrf.Z
                );
                _lead[i] = new(
                    path[i],
                    LaneVector<Lanes1>.Lane(ref altitude, 0),
                    Math.Exp(air[i].LogDensity),
                    air[i].LogSlope
                );
            }
        }

        _gravity.Sample(_skies, path);
        for (int i = 0; i < Count; i++)
        {
            pulls[i] = LaneVector<T>.All(_gravity.Pull(i));
        }
    }

    [MethodImpl(Jit.Kernel)]
    public void Evaluate(
        int block,
        ReadOnlySpan<LaneVector<T>> positions,
        ReadOnlySpan<LaneVector<T>> velocities,
        Span<LaneVector<T>> accelerations
    )
    {
        ref LaneBodies<T> bodies = ref _bodies[block];
        Span<T> sunlit = stackalloc T[Count];
        bool lit = _radiationPressure && StepSunlight<T>.Find(positions, _skies, sunlit);
        for (int i = 0; i < Count; i++)
        {
            ref readonly EarthSunMoon sky = ref _skies[i];
            ref readonly LaneVector<T> position = ref positions[i];
            LaneVector<T> sum = _gravity.At(i, sky, position);
            if (_model.TidesAndRelativity)
            {
                sum += Perturbations<T>.TidesAndRelativity(sky, position, velocities[i]);
            }

            if (_drag)
            {
                LaneVector<T> drag = Perturbations<T>.Drag(Density(i, position), sky.Spin, position, velocities[i]);
                sum = sum.Plus(T.MultiplyAdd(bodies.ExtraBallistic, _fading[i].Extra, bodies.Ballistic), drag);
                if (block == 0)
                {
                    LeadDrag[i] = drag[0];
                }
            }

            if (lit)
            {
                sum += Perturbations<T>.Sunlight(bodies.Srp * sunlit[i], sky.Sun, position);
            }

            accelerations[i] = _thrust
                ? sum.Plus(_fading[i].Thrust, Perturbations<T>.Thrust(bodies.Thrust, position, velocities[i]))
                : sum;
        }
    }

    /// <summary>Whether every body may take its small forces from the first's in this step.</summary>
    /// <param name="positions">Of every block.</param>
    [MethodImpl(Jit.Kernel)]
    public bool CanShare(ReadOnlySpan<LaneVector<T>> positions)
    {
        T farthest2 = 0.0;
        for (int first = 0; _shared is not null && first < positions.Length; first += Count)
        {
            foreach (int node in (ReadOnlySpan<int>)[0, Count - 1])
            {
                LaneVector<T> apart = positions[first + node] - LaneVector<T>.All(positions[node][0]);
                farthest2 = T.Max(farthest2, apart.Dot(apart));
            }
        }

        return _shared is not null && T.AllBelow(farthest2, LeadForces.Reach * LeadForces.Reach);
    }

    /// <summary>Makes ready for <see cref="EvaluateShared"/>, from the first body's path.</summary>
    public void EvaluateLead(ReadOnlySpan<LaneVector<Lanes1>> positions, ReadOnlySpan<LaneVector<Lanes1>> velocities)
    {
        _shared!.Evaluate(_skies, positions, velocities, _drag ? _lead : null, _bodies[0].Thrust[0]);
        for (int i = 0; i < Count; i++)
        {
            LeadDrag[i] = _shared.Drag(i);
        }
    }

    /// <summary>In place of <see cref="Evaluate"/>, where <see cref="CanShare"/>.</summary>
    [MethodImpl(Jit.Kernel)]
    public void EvaluateShared(int block, ReadOnlySpan<LaneVector<T>> positions, Span<LaneVector<T>> accelerations)
    {
        ref LaneBodies<T> bodies = ref _bodies[block];
        for (int i = 0; i < Count; i++)
        {
            T ballistic = T.MultiplyAdd(bodies.ExtraBallistic, _fading[i].Extra, bodies.Ballistic);
            accelerations[i] =
                _gravity.At(i, _skies[i], positions[i])
                + _shared!.On(i, positions[i], ballistic, bodies.Srp, _fading[i].Thrust);
        }
    }

    [MethodImpl(Jit.Kernel)]
    private T Density(int node, in LaneVector<T> position)
    {
        ref readonly EarthSunMoon sky = ref _skies[node];
        ref readonly LeadAir lead = ref _lead[node];
        T altitude = Perturbations<T>.RoughAltitude(position, sky.ToItrf.Z);
        LaneVector<T> apart = position - LaneVector<T>.All(lead.Position);
        T apart2 = apart.Dot(apart);
        T change = (altitude - lead.RoughAltitude) * lead.LogSlope;
        T change2 = change * change;
        T density = StepAir.Exp(change) * lead.Density;
        if (T.AllBelow(apart2, _sameAir2) && T.AllBelow(change2, MostLogChange * MostLogChange))
        {
            return density;
        }

        for (int lane = 0; lane < T.Count; lane++)
        {
            if (
                LaneVector<T>.Lane(ref apart2, lane) >= _sameAir2
                || LaneVector<T>.Lane(ref change2, lane) >= MostLogChange * MostLogChange
            )
            {
                LaneVector<T>.Lane(ref density, lane) = Math.Exp(StepAir.At(_model, sky, position[lane]).LogDensity);
            }
        }

        return density;
    }
}
