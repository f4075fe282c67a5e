using MathNet.Numerics.Distributions;

namespace Fusion.Clouds;

/// <summary>The two families for which the breakup model has laws.</summary>
public enum ParentKind
{
    Spacecraft,
    UpperStage,
}

/// <summary>An object that breaks up.</summary>
/// <param name="Length">Its size in metres, which no fragment exceeds.</param>
public readonly record struct Parent(double Mass, double Length, ParentKind Kind = ParentKind.Spacecraft);

/// <summary>One piece of a breakup.</summary>
/// <param name="Length">The characteristic length: the mean of its three dimensions.</param>
/// <param name="DeltaV">Its velocity relative to its parent.</param>
/// <param name="Parent">0 for the first parent and 1 for the second.</param>
public readonly record struct Fragment(double Length, double Area, double Mass, Vector3d DeltaV, int Parent)
{
    public double AreaToMass => Area / Mass;
}

/// <summary>
/// The NASA Standard Breakup Model (Johnson, Krisko, Liou and Anz-Meador, Advances in Space Research 28(9), 2001). Its
/// laws do not conserve mass, so a fragment is dropped if too little of its parent is left for it.
/// </summary>
public static class BreakupModel
{
    /// <summary>A collision that brings this many joules per kilogram of the heavier body destroys it.</summary>
    public const double CatastrophicEnergy = 40e3;

    /// <summary>The exponents of the power laws for the number of fragments above a size.</summary>
    private const double ExplosionExponent = 1.6;
    private const double CollisionExponent = 1.71;

    /// <summary>
    /// The small fragments' law of area to mass holds up to 8 cm. Over the next 3 cm it gives way to the large ones'.
    /// </summary>
    private const double SmallFragmentLimit = 0.08;
    private const double TransitionWidth = 0.03;

    /// <summary>The sigma of log₁₀ of a fragment's Δv.</summary>
    private const double LogDeltaVSigma = 0.4;

    /// <summary>How many fragments of an explosion are at least <paramref name="length"/> metres in size.</summary>
    /// <param name="scale">1 for an upper stage.</param>
    public static double ExplosionCount(double length, double scale = 1) =>
        6 * scale * Math.Pow(length, -ExplosionExponent);

    /// <summary>How many fragments of a collision are at least <paramref name="length"/> metres in size.</summary>
    public static double CollisionCount(double length, double mass1, double mass2, double speed) =>
        CollisionCount(length, mass1, mass2, speed, IsCatastrophic(mass1, mass2, speed));

    /// <summary>The same, by the law for one kind of collision whatever the energy.</summary>
    public static double CollisionCount(double length, double mass1, double mass2, double speed, bool catastrophic)
    {
        // Short of a catastrophe, the mass that counts is the projectile's times the square of its speed in km/s.
        double mass = catastrophic ? mass1 + mass2 : Math.Min(mass1, mass2) * speed * speed / 1e6;
        return 0.1 * Math.Pow(mass, 0.75) * Math.Pow(length, -CollisionExponent);
    }

    public static bool IsCatastrophic(double mass1, double mass2, double speed) =>
        Math.Min(mass1, mass2) * speed * speed / (2 * Math.Max(mass1, mass2)) >= CatastrophicEnergy;

    /// <summary>The fragments of <paramref name="smallest"/> metres and more.</summary>
    public static List<Fragment> Explode(Parent parent, double smallest, Random random, double scale = 1) =>
        Draw([parent], ExplosionCount(smallest, scale), smallest, collision: false, random);

    /// <summary>
    /// The fragments of <paramref name="smallest"/> metres and more, shared between the parents by mass.
    /// </summary>
    public static List<Fragment> Collide(Parent first, Parent second, double speed, double smallest, Random random) =>
        Draw(
            [first, second],
            CollisionCount(smallest, first.Mass, second.Mass, speed),
            smallest,
            collision: true,
            random
        );

    /// <summary>The mean cross-section of a fragment, in m².</summary>
    internal static double Area(double length) =>
        length < 1.67e-3 ? 0.540424 * length * length : 0.556945 * Math.Pow(length, 2.0047077);

    /// <summary>
    /// Draws log₁₀ of a fragment's area-to-mass ratio in m²/kg. Above 11 cm the law is a mixture, of which each
    /// fragment takes one part.
    /// </summary>
    internal static double DrawLogAreaToMass(double length, ParentKind kind, Random random)
    {
        double logLength = Math.Log10(length);
        bool small = random.NextDouble() >= (length - SmallFragmentLimit) / TransitionWidth;
        var (mean, sigma) = (small, kind) switch
        {
            (true, _) => (Ramp(-0.3, -1.0, -1.75, -1.25), 0.2 + 0.1333 * Math.Max(0, logLength + 3.5)),
            (false, ParentKind.UpperStage) => UpperStageMode(),
            _ => SpacecraftMode(),
        };
        return Normal.Sample(random, mean, sigma);

        // Each is (μ₁, σ₁) with the probability α, and otherwise (μ₂, σ₂).
        (double Mean, double Sigma) UpperStageMode() =>
            random.NextDouble() < Ramp(1, 0.5, -1.4, 0)
                ? (Ramp(-0.45, -0.9, -0.5, 0), 0.55)
                : (-0.9, Ramp(0.28, 0.1, -1, 0.1));

        (double Mean, double Sigma) SpacecraftMode() =>
            random.NextDouble() < Ramp(0, 1, -1.95, 0.55)
                ? (Ramp(-0.6, -0.95, -1.1, 0), Ramp(0.1, 0.3, -1.3, -0.3))
                : (Ramp(-1.2, -2.0, -0.7, -0.1), Ramp(0.5, 0.3, -0.5, -0.3));

        // Linear in log₁₀ of the length between the start and the end, and flat outside.
        double Ramp(double from, double to, double start, double end) =>
            double.Lerp(from, to, Math.Clamp((logLength - start) / (end - start), 0, 1));
    }

    /// <summary>A length from the power law between two sizes, by inverting its distribution.</summary>
    private static double DrawLength(double smallest, double largest, double exponent, Random random)
    {
        double power = double.Lerp(Math.Pow(smallest, -exponent), Math.Pow(largest, -exponent), random.NextDouble());
        return Math.Pow(power, -1 / exponent);
    }

    /// <summary>A log-normal speed, in a uniform direction.</summary>
    private static Vector3d DrawDeltaV(double logAreaToMass, bool collision, Random random)
    {
        double meanLogSpeed = collision ? 0.9 * logAreaToMass + 2.9 : 0.2 * logAreaToMass + 1.85;
        double speed = Math.Pow(10, Normal.Sample(random, meanLogSpeed, LogDeltaVSigma));
        double longitude = Math.Tau * random.NextDouble();
        double latitude = Math.Asin(2 * random.NextDouble() - 1);
        return speed * Vector3d.FromSpherical(longitude, latitude);
    }

    private static List<Fragment> Draw(
        Parent[] parents,
        double expected,
        double smallest,
        bool collision,
        Random random
    )
    {
        double exponent = collision ? CollisionExponent : ExplosionExponent;
        double[] massLeft = [.. parents.Select(parent => parent.Mass)];
        double firstShare = massLeft[0] / massLeft.Sum();
        List<Fragment> fragments = [];
        for (long count = (long)(expected + random.NextDouble()); count > 0; count--)
        {
            int source = random.NextDouble() < firstShare ? 0 : 1;
            double length = DrawLength(smallest, parents[source].Length, exponent, random);
            double logAreaToMass = DrawLogAreaToMass(length, parents[source].Kind, random);
            double area = Area(length);
            double mass = area / Math.Pow(10, logAreaToMass);
            Vector3d deltaV = DrawDeltaV(logAreaToMass, collision, random);
            if (mass <= massLeft[source] && parents[source].Length >= smallest)
            {
                massLeft[source] -= mass;
                fragments.Add(new(length, area, mass, deltaV, source));
            }
        }

        return fragments;
    }
}
