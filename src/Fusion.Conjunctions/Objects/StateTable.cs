using System.Runtime.CompilerServices;

namespace Fusion.Conjunctions;

/// <summary>States in order of time, with Hermite interpolation of degree seven between them.</summary>
internal sealed class StateTable(State<Gcrf>[] states)
{
    /// <summary>
    /// A step of this share of r / v, which is 20° of a circular orbit, keeps the interpolation's error to decimetres.
    /// </summary>
    public const double FineStep = 0.35;

    private const int Stencil = 4;

    /// <summary>The radius between two states passes theirs by less than this share.</summary>
    private const double RadiusMargin = 0.002;

    public static Vector3d Nowhere => new(double.NaN, double.NaN, double.NaN);

    public State<Gcrf>[] States => states;

    public (double Low, double High) Radii { get; } = RadiiOf(states);

    /// <summary>r / v, in seconds, with no less a speed than that of a circular orbit there.</summary>
    public static double TimeScale<TFrame>(in State<TFrame> state)
        where TFrame : IFrame =>
        Math.Min(state.Position.Length / state.Velocity.Length, 1 / Equinoctial.MeanMotion(state.Position.Length));

    /// <summary>Null outside the table.</summary>
    [MethodImpl(Jit.Kernel)]
    public State<Gcrf>? At(Epoch time)
    {
        if (states.Length < 2 || time < states[0].Epoch || time > states[^1].Epoch)
        {
            return null;
        }

        int count = Math.Min(Stencil, states.Length);
        ReadOnlySpan<State<Gcrf>> near = states.AsSpan(Math.Clamp(Before(time) - 1, 0, states.Length - count), count);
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

    /// <summary>The positions at even times, with <see cref="Nowhere"/> outside the table.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Positions(Epoch first, double spacing, Span<Vector3d> positions)
    {
        long nanoseconds = (long)(spacing * 1e9);
        int before = states.Length > 1 && first > states[0].Epoch && first < states[^1].Epoch ? Before(first) : 0;
        for (int i = 0; i < positions.Length; i++)
        {
            var time = new Epoch(first.TaiNanoseconds + i * nanoseconds);
            while (before + 1 < states.Length && states[before + 1].Epoch <= time)
            {
                before++;
            }

            bool isInside = before > 0 && before + 2 < states.Length;
            positions[i] =
                isInside && IsEven(states.AsSpan(before - 1, Stencil))
                    ? AmongEven(states.AsSpan(before - 1, Stencil), time)
                    : At(time)?.Position ?? Nowhere;
        }
    }

    [MethodImpl(Jit.Inline)]
    private static bool IsEven(ReadOnlySpan<State<Gcrf>> near)
    {
        long step = near[1].Epoch.TaiNanoseconds - near[0].Epoch.TaiNanoseconds;
        return near[2].Epoch.TaiNanoseconds - near[1].Epoch.TaiNanoseconds == step
            && near[3].Epoch.TaiNanoseconds - near[2].Epoch.TaiNanoseconds == step;
    }

    /// <summary>The polynomial of <see cref="At"/>, in the closed form that it has for four even states.</summary>
    [MethodImpl(Jit.Inline)]
    private static Vector3d AmongEven(ReadOnlySpan<State<Gcrf>> near, Epoch time)
    {
        double step = 1e-9 * (near[1].Epoch.TaiNanoseconds - near[0].Epoch.TaiNanoseconds);
        double a = 1e-9 * (time.TaiNanoseconds - near[0].Epoch.TaiNanoseconds) / step;
        double b = a - 1;
        double c = a - 2;
        double d = a - 3;
        return Term(near[0], b * c * d * (1.0 / 6), -11.0 / 6, a, step)
            + Term(near[1], a * c * d / 2, -0.5, b, step)
            + Term(near[2], a * b * d / 2, 0.5, c, step)
            + Term(near[3], a * b * c * (1.0 / 6), 11.0 / 6, d, step);

        [MethodImpl(Jit.Inline)]
        static Vector3d Term(in State<Gcrf> state, double basis, double rateAtNode, double since, double step) =>
            basis * basis * (1 - 2 * rateAtNode * since) * state.Position
            + basis * basis * since * step * state.Velocity;
    }

    private static (double, double) RadiiOf(State<Gcrf>[] states)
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
        int index = (int)((time - states[0].Epoch) / (states[^1].Epoch - states[0].Epoch) * (states.Length - 1));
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
