using Fusion.Characterization;

namespace Fusion.Simulation;

/// <summary>
/// A telescope that gives right ascension and declination, at night, of objects in sunlight; and, if its station has a
/// sigma for them, magnitudes.
/// </summary>
public sealed record Telescope(Station Station) : Sensor(Station)
{
    /// <summary>Nothing fainter is seen.</summary>
    private const double LimitingMagnitude = 19;

    /// <summary>The observatories of the paper on mixtures of experts, as it prints them.</summary>
    public static ImmutableArray<Station> Sites { get; } =
    [
        Site("Chile", -30.6908, 289.1937, 2220),
        Site("Tenerife", 28.1887, -17.5864, 2400),
        Site("Maui", 20.7081, -156.2575, 3060.74),
        Site("Texas", 30.6714, -104.0225, 2070),
        Site("South Africa", -32.3783, 20.8105, 1798),
        Site("Australia", -31.2270, 149.0673, 1164),
    ];

    /// <summary>It is night while the Sun is under this elevation.</summary>
    public double Twilight { get; init; } = -12 * Degree;

    /// <summary>The most magnitudes in one pass of an object that has an <see cref="Appearance"/>.</summary>
    public int CurvePoints { get; init; } = 120;

    /// <summary>The longest that a light curve is followed, in seconds.</summary>
    public double CurveSpan { get; init; } = 180;

    protected override IEnumerable<Quantity> Kinds => [Quantity.RightAscension, Quantity.Declination];

    internal override bool Sees(in EarthSunMoon sky, in Site site, Vector3d position) =>
        site.Elevation(sky.Sun) < Twilight && Shadow.SunlitShare(position, sky.Sun) > 0.5;

    internal override IEnumerable<Observation> Observe(Target target, Window window) =>
        Station.MagnitudeSigma is { } sigma && !target.Body.Appearances.IsEmpty
            ? base.Observe(target, window).Concat(Curve(target, window, sigma)).OrderBy(observation => observation.Time)
            : base.Observe(target, window);

    /// <summary>
    /// Magnitudes alone, at uneven times, which keeps a fast spin from aliasing.
    /// </summary>
    private IEnumerable<Observation> Curve(Target target, Window window, double sigma)
    {
        double length = Math.Min(CurveSpan, window.End - window.Start);
        double step = CurveSpan / CurvePoints;
        Epoch first = Epoch.Max(window.Start, Epoch.Min(window.Best - length / 2, window.End - length));
        IEnumerable<Look> looks = Enumerable
            .Range(0, (int)(length / step + 1e-9))
            .SelectMany(i => Looks(target, first + step * (i + target.Random.Within(0.3)), step, 1));
        foreach (Look look in looks)
        {
            Lighting lighting = Lighting.Received(look.State, look.Signal);
            if (
                Appearance.Magnitude(target.Body.Appearances, look.State.Epoch, lighting)
                is { } magnitude
                    and < LimitingMagnitude
            )
            {
                yield return new(look.State.Epoch, Station.Name, target.Body.Name)
                {
                    Magnitude = Math.Round(magnitude + sigma * target.Random.Normal(), 4),
                };
            }
        }
    }

    private static Station Site(string name, double latitude, double longitude, double altitude) =>
        new(name, new(latitude * Degree, longitude * Degree, altitude)) { AngleSigma = Arcsecond };
}
