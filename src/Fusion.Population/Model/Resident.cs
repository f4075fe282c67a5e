using System.Text.RegularExpressions;
using Fusion.Clouds;

namespace Fusion.Population;

/// <summary>
/// One object as a population model sees it: the size, shape and tilt of its mean orbit, and what is known of its body.
/// </summary>
public sealed record Resident(Species Species, double SemiMajorAxis, double Eccentricity, double Inclination)
{
    public double? Mass { get; init; }

    public double? Radius { get; init; }

    /// <summary>Cd·A/m in m²/kg. Null: from the mass and radius.</summary>
    public double? Ballistic { get; init; }

    public ParentKind Kind { get; init; }

    /// <summary>As a year with its fraction.</summary>
    public double? Launched { get; init; }

    /// <summary>
    /// From an osculating state. J2 swings the semi-major axis by up to 9 km in each orbit, and that is taken out
    /// (Kozai, 1959).
    /// </summary>
    public static Resident At(Species species, in State<Gcrf> state)
    {
        Vector3d r = state.Position;
        Vector3d momentum = r.Cross(state.Velocity);
        double a = 1 / (2 / r.Length - state.Velocity.Dot(state.Velocity) / Constants.EarthMu);
        double inclination = momentum.AngleTo(Vector3d.UnitZ);
        double e = (state.Velocity.Cross(momentum) / Constants.EarthMu - r.Unit()).Length;
        double swing =
            Math.Pow(a / r.Length, 3) * (1 - 3 * r.Z * r.Z / r.Dot(r))
            - (1 - 1.5 * Math.Pow(Math.Sin(inclination), 2)) / Math.Pow(1 - e * e, 1.5);
        return new(
            species,
            a - Constants.EarthJ2 * Constants.EarthRadius * Constants.EarthRadius / a * swing,
            e,
            inclination
        );
    }
}

/// <summary>Tells an object's species from what a catalogue says of it.</summary>
internal static partial class Classifier
{
    /// <summary>
    /// A payload counts as active for this many calendar years after that of its launch, as in MOCAT.
    /// </summary>
    public const int ActiveYears = 8;

    /// <summary>
    /// The catalogue's own class if it gives one, else what the name and the age suggest. Null if there is neither
    /// class nor name.
    /// </summary>
    /// <param name="designator">Such as "1998-067A".</param>
    public static Species? Classify(string givenClass, string name, string designator, int year) =>
        Counts.Parse(givenClass)
        ?? (
            name.Length == 0 ? null
            : DebrisName().IsMatch(name) ? Species.Debris
            : IsUpperStage(name) || year - LaunchYear(designator) > ActiveYears ? Species.Derelict
            : Species.Active
        );

    public static bool IsUpperStage(string name) => StageName().IsMatch(name) && !DebrisName().IsMatch(name);

    public static int? LaunchYear(string designator) =>
        designator is [_, _, _, _, '-', ..] && int.TryParse(designator.AsSpan(0, 4), out int year) ? year : null;

    [GeneratedRegex(@"\b(DEB|DEBRIS|COOLANT|NEEDLES|SHROUD|TBA|UNKNOWN)\b", RegexOptions.IgnoreCase)]
    private static partial Regex DebrisName();

    [GeneratedRegex(@"\b(R/B|AKM|PKM)\b", RegexOptions.IgnoreCase)]
    private static partial Regex StageName();
}
