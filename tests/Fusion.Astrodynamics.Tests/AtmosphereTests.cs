using CsCheck;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Astrodynamics.Tests;

public class AtmosphereTests
{
    private static readonly Epoch Year = Epoch.Parse("2003-01-01T00:00:00Z");

    [Theory, InlineData(70, 3), InlineData(150, 15), InlineData(250, 100)]
    public void The_table_is_within_one_percent_of_the_model(double flux, double ap)
    {
        var table = new DensityTable(SpaceWeather.Constant(flux, ap));
        Gen.Select(Gen.Int[0, 365 * 86400], Gen.Int[-9000, 9000], Gen.Int[-18000, 18000], Gen.Int[0, 1000])
            .Holds(
                given =>
                {
                    var (time, place) = (
                        Year + given.Item1,
                        new Geodetic(
                            given.Item2 * Degree / 100,
                            given.Item3 * Degree / 100,
                            130e3 * Math.Pow(2500 / 130.0, given.Item4 / 1000.0)
                        )
                    );
                    Assert.Equal(
                        1,
                        table.At(time, place).Density / new Nrlmsise00(time, table.Weather.At(time)).Density(place),
                        0.01
                    );
                },
                cases: 3000
            );
    }

    [Fact]
    public void The_flux_is_that_of_the_day_before_and_ap_goes_by_three_hours()
    {
        SpaceWeatherDay[] days =
        [
            .. Enumerable
                .Range(0, 4)
                .Select(day => new SpaceWeatherDay(
                    52640 + day,
                    100 + day,
                    150 + day,
                    9,
                    [.. Enumerable.Range(8 * day, 8).Select(ap => (double)ap)]
                )),
        ];
        Assert.Equal(
            new(102, 153, 9, new(26, 25, 24, 23, 18.5, 10.5)),
            new SpaceWeather(days, SolarIndices.Moderate).At(Epoch.Parse("2003-01-04T07:00:00Z"))
        );
    }

    [Fact]
    public void A_great_storm_leaves_the_density_finite_at_every_height() =>
        Gen.Select(Gen.Int[-90, 90], Gen.Int[0, 1000])
            .Holds(given =>
                Assert.InRange(
                    new Nrlmsise00(Year, new(300, 250, 400)).Density(new(given.Item1 * Degree, 1, given.Item2 * 1e3)),
                    1e-17,
                    3
                )
            );

    [Fact]
    public void A_place_comes_back_from_its_Earth_fixed_position() =>
        Gen.Select(Gen.Int[-90, 90], Gen.Int[-179, 180], Gen.Int[0, 40_000_000])
            .Holds(given =>
            {
                Vector3d position = new Geodetic(given.Item1 * Degree, given.Item2 * Degree, given.Item3).ToItrf();
                Assert.Equal(0, (Geodetic.FromItrf(position).ToItrf() - position).Length, 1e-6);
            });
}
