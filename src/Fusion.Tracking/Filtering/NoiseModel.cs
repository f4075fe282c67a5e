namespace Fusion.Tracking;

/// <summary>
/// One guess at what the force model leaves out. The right level spans ten orders of magnitude between objects, so every object runs all
/// of these side by side and weighs them by how well they predict its passes.
/// </summary>
/// <param name="White">The density of white acceleration noise on each axis, in m²/s³: unmodelled gravity, mostly.</param>
/// <param name="Drag">The relative sigma of a Gauss–Markov factor on drag: weather and tumbling.</param>
/// <param name="Thrust">The sigma of a slowly changing acceleration in the orbit frame, in m/s²: a leak or an electric engine.</param>
public readonly record struct NoiseModel(double White, double Drag, double Thrust = 0)
{
    /// <summary>Stored states refer to these by position, so the list may only grow.</summary>
    public static readonly ImmutableArray<NoiseModel> All =
    [
        new(1e-16, 0.005), new(1e-14, 0.005), new(1e-13, 0.005), new(1e-12, 0.005), new(1e-11, 0.005), new(1e-10, 0.005), new(1e-9, 0.005),
        new(1e-14, 0.12), new(1e-11, 0.12), new(1e-9, 0.12), new(1e-8, 0.12), new(1e-7, 0.12), new(1e-6, 0.12), new(1e-5, 0.12), new(3e-4, 0.12),
        new(1e-10, 0.5), new(1e-13, 0.12, 3e-7), new(1e-9, 0.12, 1e-5), new(1e-7, 0.12, 3e-4),
    ];

    /// <summary>Each model's probability before any pass: even up to the noise that the omitted gravity should cause, and falling beyond it.</summary>
    internal static double[] Priors(ForceModel forces, double radius)
    {
        double omitted = GravityField.TypicalAcceleration(Math.Max(Math.Min(forces.Degree, forces.Order), 1) + 1, Math.Max(radius, Constants.EarthRadius));
        double expected = Math.Max(1e-12, 30 * omitted * omitted);
        double[] weights = [.. All.Select(model => Math.Pow(Math.Max(1, model.White / expected), -0.7) * (model.Thrust > 0 ? 0.01 : model.Drag > 0.2 ? 0.3 : 1))];
        double total = weights.Sum();
        return [.. weights.Select(weight => weight / total)];
    }
}
