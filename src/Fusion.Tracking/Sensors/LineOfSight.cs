namespace Fusion.Tracking;

/// <summary>
/// What one observation says of where the object is, roughly: to a few kilometres, with no light time and no delay.
/// </summary>
/// <param name="Site">The receiver in GCRF.</param>
/// <param name="Direction">The unit vector from it to the object, if both angles were measured.</param>
/// <param name="Distance">From the receiver: exact with a direction, else half the path.</param>
/// <param name="Rate">Of that distance.</param>
internal readonly record struct LineOfSight(
    Sighting Sighting,
    Site Site,
    Vector3d? Direction,
    double? Distance,
    double? Rate
)
{
    public Epoch Time => Sighting.Time;

    public Vector3d? Position =>
        Direction is { } direction && Distance is { } distance ? Site.Position + distance * direction : null;

    /// <summary>The sigma of the direction, in radians.</summary>
    public double AngleSigma => Sighting.Receiver.AngleSigma ?? 0;

    public static LineOfSight Of(Sighting sighting, Earth earth)
    {
        var (seen, receiver, transmitter) = sighting;
        EarthSunMoon sky = earth.At(sighting.Time);
        Site site = Site.Of(receiver, sky);
        Vector3d? direction = receiver.AngleSigma is null
            ? null
            : seen switch
            {
                { RightAscension: { } ascension, Declination: { } declination } => Vector3d.FromSpherical(
                    ascension - receiver.RightAscensionBias,
                    declination - receiver.DeclinationBias
                ),
                { Azimuth: { } azimuth, Elevation: { } elevation } => Pointing(
                    azimuth - receiver.AzimuthBias,
                    elevation - receiver.ElevationBias
                ),
                _ => null,
            };
        double legs = transmitter is null ? 1 : 2;
        double? path =
            seen.RangeModulus > 0 || receiver.RangeSigma is null
                ? null
                : (seen.Range - receiver.RangeBias) / receiver.RangeScale;
        double? distance = path / legs;
        if (transmitter is not null && direction is { } toward && path is { } sum)
        {
            // Where the line of sight meets the ellipsoid of equal path.
            Vector3d baseline = Site.Of(transmitter, sky).Position - site.Position;
            distance = (sum * sum - baseline.Dot(baseline)) / (2 * (sum - baseline.Dot(toward)));
        }

        return new(
            sighting,
            site,
            direction,
            distance,
            receiver.RangeRateSigma is null
                ? null
                : (receiver.DopplerReversed ? -1 : 1) * (seen.RangeRate - receiver.RangeRateBias) / legs
        );

        Vector3d Pointing(double azimuth, double elevation) =>
            site.ToLocal.Undo(
                Vector3d.FromSpherical(Math.PI / 2 - azimuth, elevation - site.Troposphere.Bending(elevation))
            );
    }
}
