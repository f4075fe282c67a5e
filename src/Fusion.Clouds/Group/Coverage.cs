namespace Fusion.Clouds;

/// <summary>
/// A station's field of view, as far as it is known: a usual one, widened by every return that the station gives.
/// </summary>
/// <param name="SinElevation">The sine of the lowest elevation.</param>
/// <param name="Distance">The longest range, in metres.</param>
internal readonly record struct Coverage(double SinElevation, double Distance)
{
    public static Coverage Usual { get; } = new(Math.Sin(20 * Constants.Degree), 1500e3);

    public Coverage With(Scan scan) =>
        new(
            Math.Min(SinElevation, scan.Echoes.Min(echo => echo.Direction.Dot(scan.Site.ToLocal.Z))),
            Math.Max(Distance, scan.Echoes.Max(echo => echo.Distance))
        );

    /// <summary>To the cubic metre, of a false return that is as likely in any cell of range and angle.</summary>
    public double ClutterDensity(double distance) =>
        1 / (Distance * Math.Tau * (1 - SinElevation) * distance * distance);

    public bool Holds(in Site site, Vector3d position)
    {
        Vector3d lineOfSight = position - site.Position;
        return lineOfSight.Length <= Distance && lineOfSight.Dot(site.ToLocal.Z) >= SinElevation * lineOfSight.Length;
    }
}
