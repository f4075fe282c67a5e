namespace Fusion.Simulation;

/// <summary>A direction from a site: azimuth from north through east, and geometric elevation.</summary>
internal readonly record struct Pointing(double Azimuth, double Elevation)
{
    public static Pointing At(in Site site, Vector3d position)
    {
        Vector3d local = site.ToLocal * (position - site.Position);
        return new(Angles.Positive(Math.Atan2(local.X, local.Y)), Math.Asin(local.Z / local.Length));
    }
}

/// <summary>An azimuth-elevation mount, with the top speed of each axis in rad/s.</summary>
public readonly record struct Mount(double AzimuthRate, double ElevationRate)
{
    /// <summary>The seconds from one direction to another, with both axes moving at once.</summary>
    internal double SlewTime(Pointing from, Pointing to) =>
        Math.Max(
            Math.Abs(Angles.Signed(to.Azimuth - from.Azimuth)) / AzimuthRate,
            Math.Abs(to.Elevation - from.Elevation) / ElevationRate
        );

    /// <summary>
    /// Whether it can keep up with an object. None can right overhead, where the azimuth turns at once.
    /// </summary>
    internal bool CanFollow(in Site site, in State<Gcrf> state)
    {
        Vector3d offset = site.ToLocal * (state.Position - site.Position);
        Vector3d velocity = site.ToLocal * (state.Velocity - EarthRotationRate * Vector3d.UnitZ.Cross(state.Position));
        double level2 = offset.X * offset.X + offset.Y * offset.Y;
        double climb = velocity.Z - offset.Z * offset.Dot(velocity) / offset.Dot(offset);
        return Math.Abs(offset.Y * velocity.X - offset.X * velocity.Y) <= AzimuthRate * level2
            && Math.Abs(climb) <= ElevationRate * Math.Sqrt(level2);
    }
}
