namespace Fusion.Astrodynamics;

/// <summary>
/// Evenly spaced times at which many paths are read. Most paths have their states at a <see cref="Convoy"/>'s times, so
/// the weights that interpolate among those are worked out once for all.
/// </summary>
internal sealed class NodeRun
{
    /// <summary>The nanoseconds between a convoy's times.</summary>
    public const long Step = Convoy.StepSeconds * 1_000_000_000L;

    /// <param name="spacing">In seconds.</param>
    public NodeRun(Epoch first, double spacing, int count) =>
        Nodes = [.. Enumerable.Range(0, count).Select(i => NodeAt(first + i * spacing))];

    public Node[] Nodes { get; }

    /// <summary>The polynomial of <see cref="StateTable.At"/>, in its closed form for four even states.</summary>
    private static Node NodeAt(Epoch time)
    {
        long knot = time.Floor(Step);
        double b = (double)(time.TaiNanoseconds - knot * Step) / Step;
        double a = b + 1;
        double c = b - 1;
        double d = b - 2;
        return new(
            time,
            knot - 1,
            Weigh(b * c * d / 6, -11.0 / 6, a),
            Weigh(a * c * d / 2, -0.5, b),
            Weigh(a * b * d / 2, 0.5, c),
            Weigh(a * b * c / 6, 11.0 / 6, d)
        );

        // From Lagrange's basis polynomial, its rate at its own state, and the steps since that state.
        static Weight Weigh(double basis, double rateAtState, double since) =>
            new(basis * basis * (1 - 2 * rateAtState * since), basis * basis * since * Convoy.StepSeconds);
    }

    /// <summary>What one state's position and velocity count for.</summary>
    internal readonly record struct Weight(double Position, double Velocity);

    /// <param name="FirstKnot">The time of the first of the four states round it, in steps.</param>
    internal readonly record struct Node(Epoch Time, long FirstKnot, Weight A, Weight B, Weight C, Weight D);
}
