using System.Runtime.Intrinsics;

namespace Fusion.Astrodynamics;

/// <summary>
/// A point of the first body's path inside one step. Summed with their durations, a step's points integrate any smooth
/// function along it.
/// </summary>
/// <param name="Duration">The seconds that the point stands for; negative when propagating backward.</param>
/// <param name="DragPerBallistic">
/// The drag that the body would feel with a Cd·A/m of 1 m²/kg; zero if no body has any.
/// </param>
internal readonly record struct PathPoint(
    State<Gcrf> State,
    double Duration,
    Vector3d Acceleration,
    Vector3d DragPerBallistic
);

/// <summary>
/// A numerical propagation of bodies together, forward or backward, one error-controlled step at a time. They share
/// their steps, so they should be on like orbits: one object's sigma points, or the fragments of one cloud.
/// </summary>
public abstract class Flight
{
    /// <summary>A body under this height (m) has re-entered, and ends the propagation.</summary>
    public const double Reentry = 90e3;

    internal const int PointsPerStep = Collocation.Count;

    private protected Flight(Epoch start, int bodies)
    {
        Start = start;
        StepStart = start;
        Time = start;
        BodyCount = bodies;
    }

    public Epoch Start { get; }

    /// <summary>The start of the last step.</summary>
    internal Epoch StepStart { get; private protected set; }

    /// <summary>The end of the last step.</summary>
    public Epoch Time { get; private protected set; }

    public int BodyCount { get; }

    /// <summary>A body's state at <see cref="Time"/>.</summary>
    public abstract State<Gcrf> this[int body] { get; }

    /// <summary>Starts a propagation in the widest lanes that the processor has and the bodies can fill.</summary>
    public static Flight Begin(ForceModel model, Epoch start, params ReadOnlySpan<Body> bodies) =>
        Begin(model, start, bodies, LanesFor(bodies.Length));

    /// <summary>One body's state at another time, or null if it re-enters first.</summary>
    public static State<Gcrf>? Propagate(ForceModel model, Epoch start, Body body, Epoch end)
    {
        Flight flight = Begin(model, start, body);
        return flight.FlyTo(end) ? flight[0] : null;
    }

    /// <summary>
    /// Takes one step toward <paramref name="limit"/> and never past it. False if a body has re-entered.
    /// </summary>
    public abstract bool Step(Epoch limit);

    /// <summary>The states of the first bodies at any time inside the last step.</summary>
    public abstract void Interpolate(Epoch epoch, Span<State<Gcrf>> states);

    /// <summary>One of the last step's <see cref="PointsPerStep"/> points.</summary>
    internal abstract PathPoint Point(int index);

    /// <summary>The seconds that one of those points stands for.</summary>
    internal double Duration(int index) => Collocation.Weights[index] * (Time - StepStart);

    /// <summary>False if a body re-enters first; <see cref="Time"/> then says when.</summary>
    public bool FlyTo(Epoch end)
    {
        while (Time != end)
        {
            if (!Step(end))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// The first bodies' states at <paramref name="epoch"/>, stepping toward <paramref name="limit"/> only as far as
    /// needed. Ask in the order of propagation.
    /// </summary>
    public bool Sample(Epoch epoch, Epoch limit, Span<State<Gcrf>> states)
    {
        while (Time != limit && (limit > Time ? epoch > Time : epoch < Time))
        {
            if (!Step(limit))
            {
                return false;
            }
        }

        if (epoch != Time)
        {
            Interpolate(epoch, states);
        }

        for (int i = 0; epoch == Time && i < states.Length; i++)
        {
            states[i] = this[i];
        }

        return true;
    }

    internal static Flight Begin(ForceModel model, Epoch start, ReadOnlySpan<Body> bodies, FlightUse use) =>
        Begin(model, start, bodies, LanesFor(bodies.Length), use);

    internal static Flight Begin(
        ForceModel model,
        Epoch start,
        ReadOnlySpan<Body> bodies,
        int lanes,
        FlightUse use = FlightUse.Lasting
    ) =>
        lanes switch
        {
            8 => new LaneFlight<Lanes8>(model, start, bodies, use),
            4 => new LaneFlight<Lanes4>(model, start, bodies, use),
            2 => new LaneFlight<Lanes2>(model, start, bodies, use),
            _ => new LaneFlight<Lanes1>(model, start, bodies, use),
        };

    private static int LanesFor(int bodies) =>
        bodies <= 1 ? 1
        : Vector512.IsHardwareAccelerated ? 8
        : Vector256.IsHardwareAccelerated ? 4
        : 2;
}
