namespace Fusion.Tracking;

/// <summary>A place in the frame that turns with the mean Sun, in which the thermosphere changes slowly.</summary>
/// <param name="LocalTime">Mean solar time as an angle, zero at midnight.</param>
public readonly record struct SunFixed(double Latitude, double LocalTime, double Altitude)
{
    public Vector3d Direction => Vector3d.FromSpherical(LocalTime, Latitude);

    public static SunFixed Of(Epoch time, Geodetic place) =>
        new(
            place.Latitude,
            Angles.Positive(place.Longitude + Math.Tau * time.In(TimeScale.Utc).SecondOfDay / Constants.Day),
            place.Altitude
        );

    internal static SunFixed Toward(Vector3d direction, double altitude) =>
        new(
            Math.Asin(Math.Clamp(direction.Unit().Z, -1, 1)),
            Angles.Positive(Math.Atan2(direction.Y, direction.X)),
            altitude
        );

    public Geodetic ToGeodetic(Epoch time) =>
        new(
            Latitude,
            Angles.Signed(LocalTime - Math.Tau * time.In(TimeScale.Utc).SecondOfDay / Constants.Day),
            Altitude
        );
}

/// <summary>What the density analyses say of the atmosphere, at each time from the newest made by then.</summary>
public interface IDensityCorrection
{
    /// <summary>The logarithm of the density over the background's.</summary>
    double LogAt(Epoch time, SunFixed place);

    /// <summary>The sigma of the part of that logarithm which changes within days, over a whole orbit.</summary>
    double Sigma(Epoch time);
}

/// <summary>The background atmosphere times the analyses' correction.</summary>
internal sealed record CorrectedAtmosphere(IAtmosphere Background, IDensityCorrection Correction) : IAtmosphere
{
    /// <summary>
    /// An orbit wholly above this height (m) feels too little drag to measure density, or to gain from the analysis.
    /// </summary>
    public const double Ceiling = 900e3;

    public Air At(Epoch epoch, Geodetic place)
    {
        Air background = Background.At(epoch, place);
        return background with
        {
            LogDensity = background.LogDensity + Correction.LogAt(epoch, SunFixed.Of(epoch, place)),
        };
    }
}
