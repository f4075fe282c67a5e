using System.Runtime.CompilerServices;
using static Fusion.Astrodynamics.Collocation;
using Lead = Fusion.Astrodynamics.LaneVector<Fusion.Astrodynamics.Lanes1>;
using Small = Fusion.Astrodynamics.Perturbations<Fusion.Astrodynamics.Lanes1>;

namespace Fusion.Astrodynamics;

/// <summary>
/// The small forces on the first body of a flight at the nodes of one step, for bodies nearby to share. Each scales
/// them by its own coefficients, and drag by its own height. That leaves out how their directions change from body to
/// body, which is some 10⁻⁷ of the gradient of gravity.
/// </summary>
internal sealed class LeadForces(ForceModel model)
{
    /// <summary>How near (m) the bodies must be, for density to follow from the first's scale height.</summary>
    public const double Reach = 20e3;

    private readonly Node[] _nodes = new Node[Count];

    /// <summary>Drag per unit of Cd·A/m.</summary>
    public Vector3d Drag(int node) => _nodes[node].Drag;

    /// <param name="air">Null if no body feels drag.</param>
    /// <param name="thrust">In the orbit's frame, at the start of the flight. Every body must have the same.</param>
    [MethodImpl(Jit.Kernel)]
    public void Evaluate(
        ReadOnlySpan<EarthSunMoon> skies,
        ReadOnlySpan<Lead> positions,
        ReadOnlySpan<Lead> velocities,
        LeadAir[]? air,
        Vector3d thrust
    )
    {
        Span<Lanes1> sunlit = stackalloc Lanes1[Count];
        bool lit = StepSunlight<Lanes1>.Find(positions, skies, sunlit);
        for (int i = 0; i < Count; i++)
        {
            ref readonly EarthSunMoon sky = ref skies[i];
            Lead position = positions[i];
            ref Node node = ref _nodes[i];
            node.Position = position[0];
            node.Tides = model.TidesAndRelativity ? Small.TidesAndRelativity(sky, position, velocities[i])[0] : default;
            node.Sunlight = lit ? Small.Sunlight(sunlit[i], sky.Sun, position)[0] : default;
            node.Thrust = thrust == default ? default : Small.Thrust(Lead.All(thrust), position, velocities[i])[0];
            if (air is not null)
            {
                SetAir(ref node, air[i], sky, velocities[i]);
            }
        }
    }

    /// <summary>The sum of the small forces on a block of bodies at one node.</summary>
    /// <param name="thrustShare">What is left of the thrust.</param>
    [MethodImpl(Jit.Inline)]
    public LaneVector<T> On<T>(int node, in LaneVector<T> position, T ballistic, T srp, double thrustShare)
        where T : unmanaged, ILanes<T>
    {
        ref readonly Node lead = ref _nodes[node];
        LaneVector<T> apart = position - LaneVector<T>.All(lead.Position);
        T logChange = T.MultiplyAdd(apart.Dot(apart), lead.LogBend, apart.Dot(lead.LogGradient));
        return LaneVector<T>
            .All(lead.Tides + thrustShare * lead.Thrust)
            .Plus(ballistic * StepAir.Exp(logChange), LaneVector<T>.All(lead.Drag))
            .Plus(srp, LaneVector<T>.All(lead.Sunlight));
    }

    [MethodImpl(Jit.Inline)]
    private static void SetAir(ref Node node, in LeadAir air, in EarthSunMoon sky, in Lead velocity)
    {
        Lead position = Lead.All(node.Position);
        Vector3d pole = sky.ToItrf.Z;
        Lanes1 density =
            StepAir.Exp((Small.RoughAltitude(position, pole) - air.RoughAltitude) * air.LogSlope) * air.Density;
        node.Drag = Small.Drag(density, sky.Spin, position, velocity)[0];

        // The gradient of that rough altitude, and the Earth's falling away under a step across the ground.
        double perRadius = 1 / node.Position.Length;
        Vector3d outward = perRadius * node.Position;
        double sine = outward.Dot(pole);
        double tilt = 2 * Constants.EarthRadius * Constants.EarthFlattening * sine * perRadius;
        node.LogGradient = air.LogSlope * (outward + tilt * (pole - sine * outward));
        node.LogBend = air.LogSlope * perRadius / 2;
    }

    private struct Node
    {
        public Vector3d Position;
        public Vector3d Tides;
        public Vector3d Thrust;

        /// <summary>Each per unit of its coefficient.</summary>
        public Vector3d Drag,
            Sunlight;

        /// <summary>The log of density changes by this dotted with an offset, and the bend times its square.</summary>
        public Vector3d LogGradient;
        public double LogBend;
    }
}
