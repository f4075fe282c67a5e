namespace Fusion.Astrodynamics;

/// <summary>An object as the propagator sees it: its state in GCRF and its drag and radiation coefficients.</summary>
/// <param name="Ballistic">Cd·A/m in m²/kg.</param>
/// <param name="Srp">Cr·A/m in m²/kg.</param>
public readonly record struct Body(Vector3d Position, Vector3d Velocity, double Ballistic = 0, double Srp = 0)
{
    /// <summary>
    /// The time constants, in seconds, with which <see cref="ExtraBallistic"/> and <see cref="Thrust"/> fade from the
    /// start of a propagation.
    /// </summary>
    public const double ExtraBallisticLife = Constants.Day,
        ThrustLife = 30 * Constants.Day;

    /// <summary>A passing excess of drag, in the units of <see cref="Ballistic"/>.</summary>
    public double ExtraBallistic { get; init; }

    /// <summary>A steady acceleration in m/s²: radial, along-track and cross-track.</summary>
    public Vector3d Thrust { get; init; }

    public State<Gcrf> At(Epoch epoch) => new(epoch, Position, Velocity);
}
