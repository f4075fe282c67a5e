using Fusion.Clouds;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Fusion.Population;

/// <summary>
/// A population with the broad shape of low orbit in the early 2020s, for experiments and benchmarks that have no
/// catalogue.
/// </summary>
internal static class MadeUpPopulation
{
    /// <summary>As many as were catalogued from 200 to 2,000 km in January 2023.</summary>
    public const int UsualSize = 18_442;

    /// <summary>
    /// Each family's share, its mean height and their spread in km, its inclination in degrees, and its median mass and
    /// radius.
    /// </summary>
    private static readonly (
        Species Species,
        double Share,
        double Height,
        double Spread,
        double Inclination,
        double Mass,
        double Radius
    )[] Families =
    [
        (Species.Active, 0.19, 545, 15, 53, 260, 1.8),
        (Species.Active, 0.11, 520, 110, 97.5, 30, 0.4),
        (Species.Active, 0.02, 1200, 20, 88, 150, 1),
        (Species.Derelict, 0.08, 740, 130, 98, 500, 1.2),
        (Species.Derelict, 0.02, 830, 40, 71, 2500, 2.4),
        (Species.Derelict, 0.025, 975, 20, 83, 1000, 1.5),
        (Species.Derelict, 0.035, 1470, 60, 74, 120, 0.7),
        (Species.Debris, 0.25, 830, 110, 98.8, 0.64, 0.09),
        (Species.Debris, 0.15, 760, 190, 74, 0.64, 0.09),
        (Species.Debris, 0.12, 1250, 260, 100, 0.64, 0.09),
    ];

    public static List<Resident> Draw(int count = UsualSize, int seed = 1)
    {
        var random = new Xoshiro256StarStar(seed, threadSafe: false);
        var choice = new Categorical([.. Families.Select(family => family.Share)], random);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ =>
                {
                    var family = Families[choice.Sample()];
                    bool debris = family.Species == Species.Debris;
                    double height = 1000 * Math.Clamp(Normal.Sample(random, family.Height, family.Spread), 300, 1990);
                    double scale = LogNormal.Sample(random, 0, 0.3);
                    double inclination = Normal.Sample(random, family.Inclination, 1) * Constants.Degree;
                    return new Resident(
                        family.Species,
                        Constants.EarthRadius + height,
                        Exponential.Sample(random, debris ? 120 : 600),
                        inclination
                    )
                    {
                        Mass = family.Mass * scale * scale,
                        Radius = family.Radius * scale,
                        Ballistic = debris ? FragmentBallistic(2 * family.Radius * scale, random) : null,
                    };
                }),
        ];
    }

    /// <summary>Cd·A/m from the breakup model's distribution of area to mass.</summary>
    private static double FragmentBallistic(double length, Random random) =>
        2.2 * Math.Pow(10, BreakupModel.DrawLogAreaToMass(length, ParentKind.Spacecraft, random));
}
