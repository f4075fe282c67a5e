namespace Fusion.Estimation;

/// <summary>
/// A model of motion or of measurement. It is given all its points at once, so that it can work on them side by side.
/// </summary>
public interface IVectorFunction
{
    /// <summary>
    /// The number of leading inputs in which the function is curved. It is linear in the rest, which need no sigma
    /// points.
    /// </summary>
    int Curved { get; }

    /// <summary>
    /// For each input that the function reads, a change that is small but well above rounding; zero if that input has
    /// no effect.
    /// </summary>
    ReadOnlySpan<double> Steps { get; }

    /// <summary>The value at each point, or null if some point has none. The first point is the central one.</summary>
    double[][]? Evaluate(IReadOnlyList<double[]> points);

    /// <summary>
    /// How far <paramref name="value"/> lies beyond <paramref name="reference"/> in one output. An angle takes the
    /// short way round.
    /// </summary>
    double Difference(int output, double value, double reference) => value - reference;
}
