using static Fusion.Astrodynamics.Constants;

namespace Fusion.Astrodynamics;

/// <summary>
/// A place on or above the WGS-84 ellipsoid: latitude and east longitude in radians, height in metres.
/// </summary>
public readonly record struct Geodetic(double Latitude, double Longitude, double Altitude)
{
    private const double Eccentricity2 = EarthFlattening * (2 - EarthFlattening);

    /// <summary>Bowring's formula, applied twice: good to rounding out to the Moon.</summary>
    public static Geodetic FromItrf(Vector3d position)
    {
        const double ratio = 1 - EarthFlattening;
        double axial = Math.Sqrt(position.X * position.X + position.Y * position.Y);
        double north = position.Z;
        double outward = ratio * ratio * axial;
        for (int i = 0; i < 2; i++)
        {
            double scale = 1 / Math.Sqrt(ratio * ratio * north * north + outward * outward);
            double sin = ratio * north * scale;
            double cos = outward * scale;
            north = position.Z + Eccentricity2 / ratio * EarthRadius * sin * sin * sin;
            outward = axial - Eccentricity2 * EarthRadius * cos * cos * cos;
        }

        double length = Math.Sqrt(north * north + outward * outward);
        double sinLatitude = north / length;
        double altitude =
            axial * outward / length
            + position.Z * sinLatitude
            - EarthRadius * Math.Sqrt(1 - Eccentricity2 * sinLatitude * sinLatitude);
        return new(Math.Atan2(north, outward), Math.Atan2(position.Y, position.X), altitude);
    }

    public Vector3d ToItrf()
    {
        Vector3d up = Vector3d.FromSpherical(Longitude, Latitude);
        double normal = EarthRadius / Math.Sqrt(1 - Eccentricity2 * up.Z * up.Z);
        return (normal + Altitude) * up - new Vector3d(0, 0, Eccentricity2 * normal * up.Z);
    }

    /// <summary>From ITRF to east, north and up.</summary>
    public Rotation LocalAxes()
    {
        Vector3d up = Vector3d.FromSpherical(Longitude, Latitude);
        Vector3d east = Vector3d.FromSpherical(Longitude + Math.PI / 2, 0);
        return new(east, up.Cross(east), up);
    }
}
