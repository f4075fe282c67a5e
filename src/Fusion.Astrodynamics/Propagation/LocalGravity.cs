using System.Runtime.CompilerServices;
using static Fusion.Astrodynamics.Collocation;

namespace Fusion.Astrodynamics;

/// <summary>
/// The pull of the harmonics, the Sun and the Moon at the nodes of one path, with its gradient there. That serves every
/// body nearby, and the same body once its path has been corrected, so a step costs 36 evaluations of the field however
/// many bodies and iterations it has.
/// </summary>
/// <param name="leadAlone">Only the first body's own path matters: any others are there to give slopes.</param>
internal sealed class LocalGravity(ForceModel model, bool leadAlone)
{
    /// <summary>
    /// The harmonics above this degree add under 10⁻¹⁰ s⁻² to the gradient, which is 10⁻⁴ of the Earth's own. That
    /// changes no slope that matters, and moves the first body by less than a coarse tolerance does.
    /// </summary>
    private const int CoarseGradientDegree = 8;

    /// <summary>
    /// Each node is probed there and this far (m) along x and y. The gradient is symmetric and has no trace, which
    /// gives the rest.
    /// </summary>
    private const double Probe = 1;

    private readonly Node[] _nodes = new Node[Count];

    /// <summary>
    /// Within this distance (m²) of a node the field's curvature moves a body by less than the integrator's own error.
    /// </summary>
    private readonly double _reach2 = 2.5e11 * model.Tolerance;

    /// <summary>The field that is probed, if not the whole. It saves nothing on one under twice its degree.</summary>
    private readonly HarmonicSeries? _coarseSeries =
        leadAlone && model.IsCoarse && model.Degree >= 2 * CoarseGradientDegree
            ? model.Gravity.Series(CoarseGradientDegree, Math.Min(model.Order, CoarseGradientDegree))
            : null;

    private ShortWaves? _shortWaves;

    public HarmonicSeries Series { get; } = model.Gravity.Series(model.Degree, model.Order);

    [MethodImpl(Jit.Kernel)]
    public void Sample(ReadOnlySpan<EarthSunMoon> skies, ReadOnlySpan<Vector3d> path)
    {
        Span<Vector3d> probes = stackalloc Vector3d[3 * Count];
        Span<Vector3d> whole = stackalloc Vector3d[Count];
        for (int i = 0; i < Count; i++)
        {
            Rotation toItrf = skies[i].ToItrf;
            probes[3 * i] = whole[i] = toItrf * path[i];
            probes[3 * i + 1] = probes[3 * i] + Probe * new Vector3d(toItrf.X.X, toItrf.Y.X, toItrf.Z.X);
            probes[3 * i + 2] = probes[3 * i] + Probe * new Vector3d(toItrf.X.Y, toItrf.Y.Y, toItrf.Z.Y);
        }

        (_coarseSeries ?? Series).Accelerations(probes);
        if (_coarseSeries is not null)
        {
            Complete(_coarseSeries, probes, whole);
        }

        for (int i = 0; i < Count; i++)
        {
            ref readonly EarthSunMoon sky = ref skies[i];
            Vector3d unprobed = _coarseSeries is null ? default : sky.ToItrf.Undo(whole[i] - probes[3 * i]);
            Vector3d pull = sky.ToItrf.Undo(probes[3 * i]) + unprobed;
            Vector3d x = sky.ToItrf.Undo(probes[3 * i + 1] - probes[3 * i]) / Probe;
            Vector3d y = sky.ToItrf.Undo(probes[3 * i + 2] - probes[3 * i]) / Probe;
            if (model.SunAndMoon)
            {
                AddThirdBody(sky.Sun, Constants.SunMu, path[i], ref pull, ref x, ref y);
                AddThirdBody(sky.Moon, Constants.MoonMu, path[i], ref pull, ref x, ref y);
            }

            _nodes[i] = new(path[i], pull, new(x, y, new(x.Z, y.Z, -x.X - y.Y)), unprobed);
        }
    }

    public Vector3d Pull(int node) => _nodes[node].Pull;

    /// <summary>The pull on a block of bodies at one node. A body out of reach gets its own probed field.</summary>
    [MethodImpl(Jit.Inline)]
    public LaneVector<T> At<T>(int node, in EarthSunMoon sky, in LaneVector<T> position)
        where T : unmanaged, ILanes<T>
    {
        ref readonly Node near = ref _nodes[node];
        LaneVector<T> apart = position - LaneVector<T>.All(near.Position);
        LaneVector<T> pull =
            LaneVector<T>.All(near.Pull)
            + new LaneVector<T>(apart.Dot(near.Gradient.X), apart.Dot(near.Gradient.Y), apart.Dot(near.Gradient.Z));
        T apart2 = apart.Dot(apart);
        return T.AllBelow(apart2, _reach2) ? pull : WithFarLanesExact(pull, apart2, near.Unprobed, sky, position);
    }

    [MethodImpl(Jit.Inline)]
    private static void AddThirdBody(
        Vector3d body,
        double mu,
        Vector3d position,
        ref Vector3d pull,
        ref Vector3d x,
        ref Vector3d y
    )
    {
        Vector3d toBody = body - position;
        double inverse2 = 1 / toBody.Dot(toBody);
        double strength = mu * inverse2 * Math.Sqrt(inverse2);
        double fromEarth2 = body.Dot(body);
        pull += strength * toBody - mu / (fromEarth2 * Math.Sqrt(fromEarth2)) * body;
        x += strength * (3 * inverse2 * toBody.X * toBody - Vector3d.UnitX);
        y += strength * (3 * inverse2 * toBody.Y * toBody - Vector3d.UnitY);
    }

    /// <summary>Replaces each node's position by the whole field's pull, given the coarse one's.</summary>
    private void Complete(HarmonicSeries coarse, ReadOnlySpan<Vector3d> probes, Span<Vector3d> nodes)
    {
        _shortWaves ??= model.Degree <= ShortWaves.HighestDegree ? model.Gravity.Beyond(Series, coarse) : null;
        if (_shortWaves is null || !_shortWaves.Reaches(nodes[0]) || !_shortWaves.Reaches(nodes[^1]))
        {
            Series.Accelerations(nodes);
            return;
        }

        _shortWaves.Accelerations(nodes);
        for (int i = 0; i < Count; i++)
        {
            nodes[i] += probes[3 * i];
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private LaneVector<T> WithFarLanesExact<T>(
        LaneVector<T> pull,
        T apart2,
        Vector3d unprobed,
        in EarthSunMoon sky,
        in LaneVector<T> position
    )
        where T : unmanaged, ILanes<T>
    {
        LaneVector<T> whole =
            Perturbations<T>.Harmonics(_coarseSeries ?? Series, sky.ToItrf, position) + LaneVector<T>.All(unprobed);
        if (model.SunAndMoon)
        {
            whole +=
                Perturbations<T>.ThirdBody(sky.Sun, Constants.SunMu, position)
                + Perturbations<T>.ThirdBody(sky.Moon, Constants.MoonMu, position);
        }

        for (int lane = 0; lane < T.Count; lane++)
        {
            if (LaneVector<T>.Lane(ref apart2, lane) < _reach2)
            {
                whole[lane] = pull[lane];
            }
        }

        return whole;
    }

    /// <param name="Unprobed">The part of the pull that the gradient leaves out.</param>
    private readonly record struct Node(Vector3d Position, Vector3d Pull, Rotation Gradient, Vector3d Unprobed);
}
