namespace Fusion.Simulation;

/// <summary>A true atmosphere that is the model's times a factor that no index tells of.</summary>
internal abstract record WeatherPart : ScenarioPart
{
    public override ForceModel Shape(ForceModel world, Scenario scenario, Epoch start) =>
        world with
        {
            Atmosphere = new Weathered(world.Atmosphere, this, start),
        };

    /// <summary>The logarithm of the factor.</summary>
    /// <param name="elapsed">Seconds since the scenario's start.</param>
    public abstract double LogAt(double elapsed, SunFixed place);

    private sealed class Weathered(IAtmosphere model, WeatherPart part, Epoch start) : IAtmosphere
    {
        public Air At(Epoch epoch, Geodetic place)
        {
            Air air = model.At(epoch, place);
            return air with { LogDensity = air.LogDensity + part.LogAt(epoch - start, SunFixed.Of(epoch, place)) };
        }
    }
}

/// <summary>An atmosphere of another shape. Each number is a logarithm.</summary>
/// <param name="Level">Everywhere.</param>
/// <param name="Bulge">On the equator at 14 h local time, and its opposite at 2 h.</param>
/// <param name="Poles">More at the poles than on the equator.</param>
/// <param name="Rise">For each 100 km above 400 km, up to 1,000 km.</param>
internal sealed record OtherShape(double Level, double Bulge, double Poles, double Rise) : WeatherPart
{
    public override double LogAt(double elapsed, SunFixed place) =>
        Level
        + Bulge * Math.Cos(place.Latitude) * Math.Cos(place.LocalTime - Math.Tau * 14 / 24)
        + Poles * (Math.Pow(Math.Sin(place.Latitude), 2) - 1.0 / 3)
        + Rise * (Math.Min(place.Altitude, 1000e3) - 400e3) / 100e3;
}

/// <summary>
/// A geomagnetic storm: the density rises within six hours, most at high latitudes, stays so, and falls again over a
/// day.
/// </summary>
/// <param name="After">Seconds from the start; <paramref name="Duration"/> is in seconds too.</param>
/// <param name="Factor">Of the density at its height, over the globe.</param>
internal sealed record Storm(double After, double Duration, double Factor) : WeatherPart
{
    public override double LogAt(double elapsed, SunFixed place) =>
        Math.Log(Factor)
        * (0.9 + 0.3 * Math.Pow(Math.Sin(place.Latitude), 2))
        * Math.Clamp((elapsed - After) / (6 * 3600), 0, 1)
        * Math.Exp(-Math.Max(0, elapsed - After - Duration) / Day);
}
