namespace Fusion.Simulation;

/// <summary>A telescope that gives right ascension and declination, at night, of objects in sunlight.</summary>
public sealed record Telescope(Station Station) : Sensor(Station)
{
    /// <summary>The observatories of the paper on mixtures of experts, as it prints them.</summary>
    public static ImmutableArray<Station> Sites { get; } =
    [
        Site("Chile", -30.6908, 289.1937, 2220), Site("Tenerife", 28.1887, -17.5864, 2400), Site("Maui", 20.7081, -156.2575, 3060.74),
        Site("Texas", 30.6714, -104.0225, 2070), Site("South Africa", -32.3783, 20.8105, 1798), Site("Australia", -31.2270, 149.0673, 1164),
    ];

    /// <summary>It is night while the Sun is under this elevation.</summary>
    public double Twilight { get; init; } = -12 * Degree;

    protected override IEnumerable<Quantity> Kinds => [Quantity.RightAscension, Quantity.Declination];

    public override bool Sees(in Sky sky, in Site site, Vector3d position) => site.Elevation(sky.Sun) < Twilight && Shadow.SunlitShare(position, sky.Sun) > 0.5;

    private static Station Site(string name, double latitude, double longitude, double altitude) =>
        new(name, new(latitude * Degree, longitude * Degree, altitude)) { AngleSigma = Arcsecond };
}
