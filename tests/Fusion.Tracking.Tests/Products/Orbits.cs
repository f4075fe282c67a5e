using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking.Tests;

/// <summary>Made-up objects and stations for the tests of the products.</summary>
internal static class Orbits
{
    public static readonly Epoch Start = Epoch.Parse("2021-03-20T00:00:00Z");

    public static readonly Station Ground = new("site", new(45 * Degree, 10 * Degree, 200));

    public static TrackingModel Model => TrackingModel.Default;

    /// <summary>An object that is known by a state, to 10 m and 1 cm/s.</summary>
    public static Prior Known(
        double perigeeKm,
        double apogeeKm,
        double inclinationDeg,
        double nodeDeg = 40,
        double ballistic = 0.02
    )
    {
        double a = EarthRadius + 500 * (perigeeKm + apogeeKm);
        double e = 500 * (apogeeKm - perigeeKm) / a;

        // Equinoctial elements fail at 180°, so a retrograde orbit is a prograde one flown backward.
        State<Gcrf> state = Equinoctial
            .FromKeplerian(a, e, Math.Min(inclinationDeg, 180 - inclinationDeg) * Degree, nodeDeg * Degree, 4.7, 1)
            .ToState(Start);
        return new("A")
        {
            State = inclinationDeg > 90 ? state with { Velocity = -state.Velocity } : state,
            Covariance = Prior.Isotropic(10, 0.01),
            Ballistic = ballistic,
            Srp = 0.02,
        };
    }

    public static CataloguedObject ToObject(this Prior prior) => CataloguedObject.Of(prior, Model)!;

    public static CataloguedObject Set(string name, ElementSet elements) =>
        ElementSetPrior.Of(name, elements, Earth.Nominal)!.ToObject();

    /// <summary>Element sets from 500 to 1,200 km, every way up.</summary>
    public static CataloguedObject[] Crowd(int count)
    {
        var draws = new RandomStream(1, "crowd");
        return [.. Enumerable.Range(1, count).Select(number => Set($"{number}", Draw()))];

        ElementSet Draw() =>
            new(
                Start,
                Equinoctial.MeanMotion(EarthRadius + draws.Uniform(500e3, 1200e3)),
                draws.Uniform(0, 0.01),
                draws.Uniform(50, 100) * Degree,
                draws.Uniform(0, Math.Tau),
                draws.Uniform(0, Math.Tau),
                draws.Uniform(0, Math.Tau),
                BStar: 1e-5
            );
    }
}
