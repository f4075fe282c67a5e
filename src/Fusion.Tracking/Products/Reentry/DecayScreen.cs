using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>
/// Passes over the orbits that cannot fall by a time, with no propagation. Every bound errs toward a fall.
/// </summary>
internal sealed class DecayScreen(DailyAtmosphere atmosphere, Epoch end)
{
    /// <summary>The most that GM / distance³ of the Sun and the Moon add up to, in s⁻².</summary>
    private const double TidalStrength = 1.5e-13;

    /// <summary>A mean perigee may lie this many metres under the osculating one.</summary>
    private const double PerigeeMargin = 10e3;

    /// <summary>With a perigee under this height, in metres, any orbit is propagated.</summary>
    private const double LowPerigee = 200e3;

    /// <summary>Above this one there is no drag to speak of.</summary>
    private const double HighPerigee = 1500e3;

    /// <summary>The factor by which the weather may raise drag, at the 5 % point, with room to spare.</summary>
    private const double WeatherFactor = 2;

    /// <summary>The density scale height is more than this share of the height.</summary>
    private const double ScaleHeightShare = 0.09;

    /// <summary>The span is searched for its most active Sun at so many times.</summary>
    private const int WeatherSamples = 8;

    public bool MayFall(CataloguedObject target, TrackingModel model)
    {
        Equinoctial orbit = target.Orbit;
        double a = orbit.SemiMajorAxis;
        double e = orbit.Eccentricity;
        double span = Math.Max(0, end - target.Epoch);
        double perigee = orbit.PerigeeRadius - EarthRadius;

        // The Sun and Moon change the eccentricity by at most 15/8 of their strength over n, times e √(1 − e²).
        double growth = 15.0 / 8 * TidalStrength / orbit.N * Math.Sqrt(1 - e * e) * span;
        double lowest = perigee - a * e * (Math.Exp(growth) - 1) - PerigeeMargin;
        if (lowest is < LowPerigee or > HighPerigee)
        {
            return lowest < LowPerigee;
        }

        // A near-circular orbit lasts as long as it would take to lose a scale height at its present rate.
        double scaleHeight = ScaleHeightShare * lowest;
        double leastLoss = scaleHeight + 0.3 * a * e;
        double shareNearPerigee = 1 / Math.Sqrt(1 + a * e / scaleHeight);
        double density = Density(MostActiveTime(target.Epoch, span), lowest);
        double ballistic = target.Dynamics(model).Body.Ballistic + target.Belief.Merged().Sigma(Chart.Ballistic);
        double rate = ballistic * density * Math.Sqrt(EarthMu * a) * shareNearPerigee * (1 + e) * (1 + e) / (1 - e);
        if (target.Elements is { } elements)
        {
            rate = Math.Max(rate, new Sgp4(elements).DecayRate * density / Density(target.Epoch, perigee));
        }

        return WeatherFactor * rate * span > leastLoss;
    }

    private Epoch MostActiveTime(Epoch from, double span) =>
        Enumerable
            .Range(0, WeatherSamples + 1)
            .Select(i => from + span * i / WeatherSamples)
            .MaxBy(time => atmosphere.IndicesOn(time).MeanFlux);

    /// <summary>Over the equator in the evening, which is above the mean of a day.</summary>
    private double Density(Epoch time, double height) =>
        Math.Exp(atmosphere.On(time).LogDensity(new(Latitude: 0, LocalTime: 1.5 * Math.PI, height)));
}
