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
    private readonly T[] _clearance = new T[Count];
    private readonly T[] _sunlit = new T[Count];

    /// <param name="leadAlone">As in <see cref="LocalGravity"/>.</param>
    public StepForces(ForceModel model, ReadOnlySpan<Body> bodies, int blocks, bool leadAlone)
    {
        _model = model;
        _sameAir2 = Math.Pow(leadAlone ? SlopeDensityDistance : SameDensityDistance, 2);
        _bodies = new LaneBodies<T>[blocks];
        _gravity = new(model, leadAlone);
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
        }
    }

    /// <inheritdoc cref="HarmonicSeries.Oblateness"/>
    public double Oblateness => _gravity.Series.Oblateness;

    public ReadOnlySpan<EarthSunMoon> Skies => _skies;

    /// <summary>The first body's drag per unit of Cd·A/m, at each node.</summary>
    public Vector3d[] LeadDrag { get; } = new Vector3d[Count];

    /// <param name="elapsed">Seconds from the start of the propagation to that of the step.</param>
    public void Prepare(Epoch start, double length, double elapsed)
    {
        for (int i = 0; i < Count; i++)
        {
            double age = Math.Abs(elapsed + Nodes[i] * length);
            _skies[i] = _model.Earth.At(start + Nodes[i] * length);
            _fading[i] = (
                _drag ? Math.Exp(-age / Body.ExtraBallisticLife) : 0,
                _thrust ? Math.Exp(-age / Body.ThrustLife) : 0
            );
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
        bool lit = _radiationPressure && FindSunlight(positions);
        for (int i = 0; i < Count; i++)
        {
            ref readonly EarthSunMoon sky = ref _skies[i];
            ref readonly LaneVector<T> position = ref positions[i];
            LaneVector<T> sum = _gravity.At(i, sky, position);
            if (_model.TidesAndRelativity)
            {
                sum +=
                    Perturbations<T>.Tide(sky.Sun, Constants.SunMu, position)
                    + Perturbations<T>.Tide(sky.Moon, Constants.MoonMu, position)
                    + Perturbations<T>.Relativity(position, velocities[i]);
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
                sum += Perturbations<T>.Sunlight(bodies.Srp * _sunlit[i], sky.Sun, position);
            }

            accelerations[i] = _thrust
                ? sum.Plus(_fading[i].Thrust, Perturbations<T>.Thrust(bodies.Thrust, position, velocities[i]))
                : sum;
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
        T density = ExpNearZero(change) * lead.Density;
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

    /// <summary>Taylor's series, which is good to 4·10⁻⁷ up to <see cref="MostLogChange"/>.</summary>
    [MethodImpl(Jit.Inline)]
    private static T ExpNearZero(T x)
    {
        T sum = T.MultiplyAdd(x, 1.0 / 120, 1.0 / 24);
        sum = T.MultiplyAdd(x, sum, 1.0 / 6);
        sum = T.MultiplyAdd(x, sum, 1.0 / 2);
        sum = T.MultiplyAdd(x, sum, 1.0);
        return T.MultiplyAdd(x, sum, 1.0);
    }

    /// <summary>
    /// Sets each node's sunlit share, and says whether any lane sees the Sun. Where a step crosses the shadow's edge, a
    /// node's share is the illumination averaged with that node's own interpolating polynomial as the weight. The
    /// quadrature is then as exact as if the step had been cut at the edge, though each lane has an edge of its own.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private bool FindSunlight(ReadOnlySpan<LaneVector<T>> positions)
    {
        T least = double.MaxValue;
        T most = double.MinValue;
        for (int i = 0; i < Count; i++)
        {
            _clearance[i] = Shadow.Clearance(positions[i], _skies[i].Sun);
            least = T.Min(least, _clearance[i]);
            most = T.Max(most, _clearance[i]);
        }

        // The ends of the step lie a little beyond the outer nodes.
        T margin = T.MultiplyAdd(most - least, 0.05, 1.0);
        bool clear = T.AllBelow(margin, least);
        bool dark = T.AllBelow(most + margin, 0.0);
        Array.Fill(_sunlit, clear ? 1.0 : 0.0);
        T before = 0.0;
        for (int m = 0; m <= Slices && !clear && !dark; m++)
        {
            T edge = 0.0;
            for (int i = 0; i < Count; i++)
            {
                edge = T.MultiplyAdd(_clearance[i], ToSliceEdges[m * Count + i], edge);
            }

            T share = Shadow.MeanShare(before, edge);
            for (int i = 0; m > 0 && i < Count; i++)
            {
                _sunlit[i] = T.MultiplyAdd(share, FromSlices[(m - 1) * Count + i], _sunlit[i]);
            }

            before = edge;
        }

        return !dark;
    }

    /// <summary>The air at one node of the first body's path.</summary>
    private readonly record struct LeadAir(Vector3d Position, double RoughAltitude, double Density, double LogSlope);
}
