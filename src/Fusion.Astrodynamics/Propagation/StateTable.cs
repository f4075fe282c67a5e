using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fusion.Astrodynamics;

/// <summary>States in order of time, with Hermite interpolation of degree seven between them.</summary>
internal sealed class StateTable(ArraySegment<State<Gcrf>> table)
{
    /// <summary>
    /// A step of this share of r / v, which is 20° of a circular orbit, keeps the interpolation's error to decimetres.
    /// </summary>
    public const double FineStep = 0.35;

    private const int Stencil = 4;

    /// <summary>The radius between two states passes theirs by less than this share.</summary>
    private const double RadiusMargin = 0.002;

    /// <summary>The ends. They are held here because a catalogue's tables are mostly out of the cache.</summary>
    private readonly Epoch _first = table.FirstOrDefault().Epoch,
        _last = table.LastOrDefault().Epoch;

    public static Vector3d Nowhere => new(double.NaN, double.NaN, double.NaN);

    public ReadOnlySpan<State<Gcrf>> States => table;

    public (double Low, double High) Radii { get; } = RadiiOf(table);

    /// <summary>r / v, in seconds, with no less a speed than that of a circular orbit there.</summary>
    public static double TimeScale<TFrame>(in State<TFrame> state)
        where TFrame : IFrame =>
        Math.Min(state.Position.Length / state.Velocity.Length, 1 / Equinoctial.MeanMotion(state.Position.Length));

    /// <summary>Null outside the table.</summary>
    [MethodImpl(Jit.Kernel)]
    public State<Gcrf>? At(Epoch time)
    {
        ReadOnlySpan<State<Gcrf>> states = table;
        if (states.Length < 2 || time < _first || time > _last)
        {
            return null;
        }

        int count = Math.Min(Stencil, states.Length);
        ReadOnlySpan<State<Gcrf>> near = states.Slice(Math.Clamp(Before(time) - 1, 0, states.Length - count), count);
        Span<double> since = stackalloc double[Stencil];
        for (int i = 0; i < count; i++)
        {
            since[i] = 1e-9 * (time.TaiNanoseconds - near[i].Epoch.TaiNanoseconds);
        }

        Vector3d position = default;
        Vector3d velocity = default;
        for (int i = 0; i < count; i++)
        {
            // Lagrange's basis polynomial, its rate, and its rate at its own node.
            double basis = 1;
            double rate = 0;
            double rateAtNode = 0;
            for (int j = 0; j < count; j++)
            {
                if (j != i)
                {
                    double inverseGap = 1 / (since[j] - since[i]);
                    rate = (rate * since[j] + basis) * inverseGap;
                    basis *= since[j] * inverseGap;
                    rateAtNode += inverseGap;
                }
            }

            Vector3d slope = near[i].Velocity - 2 * rateAtNode * near[i].Position;
            Vector3d line = near[i].Position + since[i] * slope;
            position += basis * basis * line;
            velocity += 2 * basis * rate * line + basis * basis * slope;
        }

        return new(time, position, velocity);
    }

    /// <summary>The positions at a run's times, with <see cref="Nowhere"/> outside the table.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Positions(NodeRun run, Span<Vector3> positions)
    {
        ReadOnlySpan<State<Gcrf>> states = table;

        // In a table of a convoy's times, this is the step that its first state stands for.
        long origin = _last.Floor(NodeRun.Step) - (states.Length - 1);
        for (int i = 0; i < run.Nodes.Length; i++)
        {
            ref readonly NodeRun.Node node = ref run.Nodes[i];
            long index = node.FirstKnot - origin;
            ReadOnlySpan<State<Gcrf>> near =
                index >= 0 && index + Stencil <= states.Length ? states.Slice((int)index, Stencil) : [];
            Vector3d position =
                !near.IsEmpty && AreAtKnots(near, node.FirstKnot)
                    ? Term(near[0], node.A) + Term(near[1], node.B) + Term(near[2], node.C) + Term(near[3], node.D)
                    : At(node.Time)?.Position ?? Nowhere;
            positions[i] = new((float)position.X, (float)position.Y, (float)position.Z);
        }

        [MethodImpl(Jit.Inline)]
        static Vector3d Term(in State<Gcrf> state, NodeRun.Weight weight) =>
            weight.Position * state.Position + weight.Velocity * state.Velocity;
    }

    [MethodImpl(Jit.Inline)]
    private static bool AreAtKnots(ReadOnlySpan<State<Gcrf>> near, long first) =>
        near[0].Epoch.TaiNanoseconds == first * NodeRun.Step
        && near[1].Epoch.TaiNanoseconds == (first + 1) * NodeRun.Step
        && near[2].Epoch.TaiNanoseconds == (first + 2) * NodeRun.Step
        && near[3].Epoch.TaiNanoseconds == (first + 3) * NodeRun.Step;

    private static (double, double) RadiiOf(ReadOnlySpan<State<Gcrf>> states)
    {
        double low = double.PositiveInfinity;
        double high = 0;
        for (int i = 0; i < states.Length; i++)
        {
            // An apsis lies within half a step of some state, and the radial speed falls to zero on the way there.
            double step = Math.Max(
                states[Math.Min(i + 1, states.Length - 1)].Epoch - states[i].Epoch,
                states[i].Epoch - states[Math.Max(i - 1, 0)].Epoch
            );
            double radius = states[i].Position.Length;
            double reach = Math.Abs(states[i].Position.Dot(states[i].Velocity)) / radius * step / 2;
            low = Math.Min(low, radius * (1 - RadiusMargin) - reach);
            high = Math.Max(high, radius * (1 + RadiusMargin) + reach);
        }

        return (low, high);
    }

    /// <summary>
    /// The last state that is not after a time. Most tables are nearly even, so it guesses and walks.
    /// </summary>
    private int Before(Epoch time)
    {
        ReadOnlySpan<State<Gcrf>> states = table;
        int index = (int)((time - _first) / (_last - _first) * (states.Length - 1));
        while (states[index].Epoch > time)
        {
            index--;
        }

        while (index + 1 < states.Length && states[index + 1].Epoch <= time)
        {
            index++;
        }

        return index;
    }
}
