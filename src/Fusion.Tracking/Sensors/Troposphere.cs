namespace Fusion.Tracking;

/// <summary>The delay and bending of a signal in a standard atmosphere above one station.</summary>
internal readonly struct Troposphere
{
    private readonly double _zenithDelay;
    private readonly double _refractivity;

    /// <remarks>
    /// Zenith delays after Saastamoinen (radio) and Mendes and Pavlis (532 nm): IERS Conventions 2010, chapter 9.
    /// </remarks>
    /// <param name="wavelength">Of the light, in metres; zero for 532 nm.</param>
    public Troposphere(Refraction kind, Geodetic place, double wavelength = 0)
    {
        if (kind == Refraction.None)
        {
            return;
        }

        // The standard atmosphere's temperature over that at sea level, and its pressure (hPa) over local gravity.
        double height = Math.Min(place.Altitude, 40e3);
        double cooling = 1 - 2.25577e-5 * height;
        double gravity = 1 - 0.00266 * Math.Cos(2 * place.Latitude) - 2.8e-7 * height;
        double pressure = 1013.25 * Math.Pow(cooling, 5.25588) / gravity;
        if (kind == Refraction.Radio)
        {
            double wetDelay = 0.1 * Math.Exp(-height / 2000);
            _zenithDelay = 0.0022768 * pressure + wetDelay;
            _refractivity = 325e-6 * Math.Exp(-height / 7350);
        }
        else
        {
            double colour = wavelength > 0 ? Dispersion(wavelength) / Dispersion(532e-9) : 1;
            _zenithDelay = 0.002416579 * pressure * colour;
            _refractivity = 283e-6 * Math.Pow(cooling, 4.25588);
        }
    }

    public bool IsVacuum => _zenithDelay == 0;

    /// <summary>
    /// The extra path of one leg, in metres: Marini's continued fraction, with the mean coefficients of Mendes and
    /// others (2002).
    /// </summary>
    public double Delay(double sinElevation)
    {
        const double a = 1.21e-3;
        const double b = 3.05e-3;
        const double c = 6.9e-2;
        double sin = Math.Max(sinElevation, 0.01);
        return _zenithDelay * (1 + a / (1 + b / (1 + c))) / (sin + a / (sin + b / (sin + c)));
    }

    /// <summary>
    /// What refraction adds to a geometric elevation: Sæmundsson's formula, scaled to the refractivity at the station.
    /// </summary>
    public double Bending(double elevation)
    {
        double degrees = Math.Max(elevation / Constants.Degree, -1);
        return _refractivity / Math.Tan(Math.Min(90, degrees + 10.3 / (degrees + 5.11)) * Constants.Degree);
    }

    /// <summary>
    /// How the group delay of dry air depends on the wavelength, but for a factor: Mendes and Pavlis (2004). It is 4.5
    /// % less at 1064 nm than at 532 nm.
    /// </summary>
    private static double Dispersion(double wavelength)
    {
        const double k0 = 238.0185;
        const double k1 = 19990.975;
        const double k2 = 57.362;
        const double k3 = 579.55174;
        double wavenumber2 = Math.Pow(1e-6 / wavelength, 2);
        return k1 * (k0 + wavenumber2) / Math.Pow(k0 - wavenumber2, 2)
            + k3 * (k2 + wavenumber2) / Math.Pow(k2 - wavenumber2, 2);
    }
}
