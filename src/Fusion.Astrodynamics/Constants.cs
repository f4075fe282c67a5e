namespace Fusion.Astrodynamics;

/// <summary>Physical constants and unit factors, in SI units and radians.</summary>
public static class Constants
{
    /// <summary>The Earth's GM, as in EGM96.</summary>
    public const double EarthMu = 3.986004415e14;

    /// <summary>The equatorial radius of WGS-84.</summary>
    public const double EarthRadius = 6378137.0;
    public const double EarthFlattening = 1 / 298.257223563;
    public const double EarthRotationRate = 7.292115146706979e-5;
    public const double EarthJ2 = 1.0826266835531513e-3;
    public const double SunMu = 1.32712440042e20;
    public const double SunRadius = 695700e3;
    public const double MoonMu = 4.9028e12;
    public const double AstronomicalUnit = 149597870700.0;

    /// <summary>The pressure of sunlight at one astronomical unit.</summary>
    public const double SolarPressure = 4.56e-6;
    public const double SpeedOfLight = 299792458.0;
    public const double Day = 86400.0;
    public const double Degree = Math.PI / 180;
    public const double Arcsecond = Degree / 3600;
}
