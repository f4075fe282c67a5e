using CsCheck;
using Fusion.Astrodynamics;
using Fusion.Characterization;
using Fusion.Population;
using Fusion.Tracking;
using static System.FormattableString;
using static Fusion.Formats.Tests.Samples;

namespace Fusion.Formats.Tests;

/// <summary>Seeded values, written in each format and read back.</summary>
public sealed class RoundTripTests
{
    private const double Degree = Constants.Degree;
    private static readonly Gen<double[]> Shares = Gen.Int[1, 999_999].Select(i => i / 1e6).Array[6];

    [Theory]
    [InlineData("csv")]
    [InlineData("tdm")]
    [InlineData("tdm xml")]
    public void Observations_read_back(string format) =>
        Shares.Holds(s =>
        {
            var given = new Observation(default(Epoch) + s[0] * 1e9, "A", s[1] < 0.2 ? "" : "5")
            {
                Transmitter = s[2] < 0.5 ? "" : "B",
                Track = "p",
                Range = s[1] * 4e7,
                RangeRate = s[2] * 1e4 - 5e3,
                Magnitude = s[5],
            };
            given =
                s[5] < 0.5
                    ? given with
                    {
                        Azimuth = s[3] * 6,
                        Elevation = s[4],
                    }
                    : given with
                    {
                        RightAscension = s[3] * 6,
                        Declination = -s[4],
                    };
            Observation back = Seen(Written($"{ObservationTable.Header}\n{ObservationTable.Row(given)}", format));
            Assert.Equal(
                (given.Time, given.Station, given.Transmitter, given.Object, given.Track),
                (back.Time, back.Station, back.Transmitter, back.Object, back.Track)
            );
            Close(
                Observation.Quantities.Select(quantity => given[quantity] ?? 0),
                Observation.Quantities.Select(quantity => back[quantity] ?? 0)
            );
        });

    [Theory]
    [InlineData("csv")]
    [InlineData("opm")]
    [InlineData("opm xml")]
    [InlineData("oem")]
    [InlineData("oem xml")]
    public void Orbits_read_back(string format) =>
        Shares.Holds(
            s =>
            {
                Prior given = Orbit(Catalogue(s)),
                    back = Orbit(Written(Catalogue(s), format));
                Assert.Equal(
                    (given.Object, given.Name, given.State!.Value.Epoch),
                    (back.Object, back.Name, back.State!.Value.Epoch)
                );
                Close(
                    [.. Chart.Flatten(given.State.Value), .. given.Covariance, format[..3] == "oem" ? 0 : s[5]],
                    [.. Chart.Flatten(back.State.Value), .. back.Covariance, back.Ballistic ?? 0]
                );
            },
            cases: 50
        );

    [Fact]
    public void Lines_of_fixed_layout_read_back() =>
        Shares.Holds(
            s =>
            {
                int azimuth = (int)(s[0] * 3_600_000),
                    elevation = (int)(s[1] * 900_000);
                Observation iod = Seen(Iod.Swap("25 1230500-102550", Invariant($"65 {azimuth:D7}+{elevation:D6}")));
                Close([azimuth / 1e4, elevation / 1e4], [iod.Azimuth!.Value / Degree, iod.Elevation!.Value / Degree]);
                Close([s[2] * Constants.SpeedOfLight / 2], [Seen(Crd(flight: s[2])).Range!.Value]);
                Assert.All([C04(s[3], -s[4]), Finals(s[3], -s[4])], text =>
                    Assert.Equal(
                        new(58849, s[3] * Constants.Arcsecond, 0.3 * Constants.Arcsecond, -s[4]),
                        Assert.Single(EarthOrientationReader.Read(File(text)).Days)
                    )
                );
                Assert.Contains(
                    new(2, 0, -s[5], 0),
                    IcgemReader.Read(File(Icgem.Swap("-4.84D-04", Invariant($"{-s[5]:E15}").Swap("E", "D")))).Harmonics
                );
            },
            cases: 50
        );

    [Fact]
    public void Element_sets_read_back_in_every_notation() =>
        Shares.Holds(
            s =>
            {
                double[] given =
                [
                    Math.Round(s[0] * 180, 4),
                    Math.Round(s[1] * 360, 4),
                    Math.Round(s[2] / 100, 7),
                    Math.Round(s[3] * 360, 4),
                    Math.Round(s[4] * 360, 4),
                    12 + s[5],
                ];
                string[] keys =
                [
                    "INCLINATION",
                    "RA_OF_ASC_NODE",
                    "ECCENTRICITY",
                    "ARG_OF_PERICENTER",
                    "MEAN_ANOMALY",
                    "MEAN_MOTION",
                    "NORAD_CAT_ID",
                    "EPOCH",
                ];
                string[] values = [.. given.Select(value => Invariant($"{value}")), "70001", "2020-01-01T12:00:00"];
                string[] notations =
                [
                    "1 70001U 19014A   20001.50000000  .00000000  00000-0  00000-0 0  999\n"
                        + Invariant($"2 70001 {given[0], 8:F4} {given[1], 8:F4} {given[2] * 1e7:0000000} ")
                        + Invariant($"{given[3], 8:F4} {given[4], 8:F4} {given[5], 11:F8}    1\n"),
                    $"CCSDS_OMM_VERS = 3.0\n{string.Concat(keys.Zip(values, (key, value) => $"{key} = {value}\n"))}",
                    $"<omm>{string.Concat(keys.Zip(values, (key, value) => $"<{key}>{value}</{key}>"))}</omm>",
                    $"{{{string.Join(',', keys.Zip(values, (key, value) => $"\"{key}\":\"{value}\""))}}}",
                    $"{string.Join(',', keys)}\n{string.Join(',', values)}\n",
                ];
                Assert.All(notations, text =>
                    Assert.Equal(
                        new(
                            Epoch.Parse(values[^1]),
                            given[5] * Math.Tau / Constants.Day,
                            given[2],
                            given[0] * Degree,
                            given[1] * Degree,
                            given[3] * Degree,
                            given[4] * Degree,
                            0
                        ),
                        Assert.IsType<ElementSetItem>(Assert.Single(Read(text))).Elements
                    )
                );
            },
            cases: 30
        );

    [Fact]
    public void Space_weather_gives_the_observed_flux_and_not_the_adjusted() =>
        Gen.Int[600, 3000]
            .Holds(
                tenths =>
                    Assert.All([WeatherCsv(tenths / 10.0), WeatherText(tenths / 10.0)], text =>
                        Assert.Equal(
                            (58849, tenths / 10.0, 140.0, 7.0),
                            SpaceWeatherReader
                                .Read(File(text))
                                .Select(day => (day.ModifiedJulianDay, day.Flux, day.MeanFlux, day.Ap))
                                .Single()
                        )
                    ),
                cases: 30
            );

    [Fact]
    public void Stations_read_back() =>
        Shares.Holds(
            s =>
            {
                var given = new Station("Tromsø, east", new(3 * s[0] - 1.5, 6 * s[1] - 3, 4000 * s[2]))
                {
                    RangeSigma = s[3] < 0.2 ? null : 100 * s[3],
                    AngleSigma = s[4] / 100,
                    RangeBias = s[5] - 0.5,
                    Refraction = (Refraction)(int)(3 * s[0]),
                    ClockOffset = s[1],
                    StellarAberration = s[2] < 0.5,
                    DopplerReversed = s[3] < 0.5,
                };
                Station back = Assert
                    .IsType<StationItem>(
                        Assert.Single(Read(Csv(StationTable.Header, csv => StationTable.Write(csv, given))))
                    )
                    .Station;
                Close(
                    [given.Place.Latitude, given.Place.Longitude, given.Place.Altitude, given.AngleSigma!.Value],
                    [back.Place.Latitude, back.Place.Longitude, back.Place.Altitude, back.AngleSigma!.Value]
                );
                Assert.Equal(given, back with { Place = given.Place, AngleSigma = given.AngleSigma });
            },
            cases: 50
        );

    [Fact]
    public void Hypotheses_read_back() =>
        Shares.Holds(
            s =>
            {
                string row =
                    Invariant($"h,cuboid,{1 + s[0]},{1 + s[1]},{1 + s[2]},{s[3] / 2},{s[4] / 2},spin,")
                    + Invariant($"{10 + 100 * s[5]},{360 * s[0]}");
                Expert back = Assert.Single(
                    Assert
                        .IsType<HypothesesItem>(
                            Assert.Single(HypothesisTable.Read([File($"{HypothesesHeader}\n{row}\n")]))
                        )
                        .List
                );
                Assert.Equal(
                    new Solid(
                        Shape.Cuboid,
                        1 + s[0],
                        1 + s[1],
                        1 + s[2],
                        Surface.Usual with
                        {
                            Diffuse = s[3] / 2,
                            Specular = s[4] / 2,
                        }
                    ),
                    back.Solid
                );
                Assert.Equal(
                    (AttitudeMode.Spin, 10 + 100 * s[5], 360 * s[0] * Degree),
                    (back.Attitude.Mode, back.Attitude.Period, back.Attitude.Phase)
                );
            },
            cases: 50
        );

    [Fact]
    public void The_tables_of_a_population_and_of_places_read_back() =>
        Shares.Holds(
            s =>
            {
                int shell = (int)(s[0] * Shells.Standard.Count);
                Launches launches = ScenarioTables.ReadLaunches(
                    File(Invariant($"shell_low_km,launches_per_year\n{Shells.Standard.Low(shell) / 1000},{s[1]}")),
                    Shells.Standard
                );
                Assert.Equal(
                    Enumerable.Range(0, Shells.Standard.Count).Select(i => i == shell ? s[1] : 0),
                    launches.Rates(2030, Shells.Standard)
                );
                Assert.Equal(
                    new Resident(Species.Derelict, 7e6 + 1e6 * s[0], s[1] / 20, 180 * s[2] * Degree)
                    {
                        Mass = s[3],
                        Radius = s[4],
                    },
                    Assert.Single(
                        ResidentReader.Read(
                            File(
                                "a_m,e,i_deg,species,mass_kg,radius_m\n"
                                    + Invariant($"{7e6 + 1e6 * s[0]},{s[1] / 20},{180 * s[2]},")
                                    + Invariant($"derelict,{s[3]},{s[4]}")
                            ),
                            _ => { }
                        )
                    )
                );
                AirHistory air = ScenarioTables.ReadAir(
                    File(
                        Invariant(
                            $"year,month,rho_200,rho_300\n2020,{1 + shell % 12},{1e-10 + s[2] * 1e-10},{s[3] * 1e-11}"
                        )
                    )
                );
                Assert.Equal(AirHistory.Month(2020, 1 + shell % 12), air.FirstMonth);
                Assert.Equal(1, air.In(air.FirstMonth).Density(300e3) / (s[3] * 1e-11), 1e-9);
                Epoch time = default(Epoch) + s[0] * 1e9;
                Assert.Equal(
                    (time, new(90 * s[1] * Degree, -180 * s[2] * Degree, 1e5 + 1e6 * s[3])),
                    Assert.Single(
                        PlaceTable.Read(
                            File(Invariant($"{PlaceTable.Header}\n{time},{90 * s[1]},{-180 * s[2]},{1e5 + 1e6 * s[3]}"))
                        )
                    )
                );
            },
            cases: 50
        );

    [Fact]
    public void Scenarios_read_back() =>
        Shares.Holds(
            s =>
            {
                Epoch start = default(Epoch) + s[0] * 1e9;
                var scenario = ScenarioReader
                    .Read(
                        File(
                            Invariant($"start = {start}\nhours = {1 + s[1]}\n[radar A b]\n")
                                + Invariant($"lat_deg = {90 * s[2]}\nlon_deg = {-180 * s[3]}\n")
                                + Invariant($"range_sigma_m = {1 + s[4]}")
                        )
                    )
                    .Scenario;
                Station back = Assert.Single(scenario.Sensors).Station;
                Assert.Equal((start, "A b"), (scenario.Start, back.Name));
                Close(
                    [3600 * (1 + s[1]), 90 * s[2] * Degree, -180 * s[3] * Degree, 1 + s[4]],
                    [scenario.Duration, back.Place.Latitude, back.Place.Longitude, back.RangeSigma!.Value]
                );
            },
            cases: 50
        );

    private static string Written(string text, string format) =>
        format.Split(' ') is [var kind, "xml"] ? NdmSamples.Xml(Convert(text, kind), kind) : Convert(text, format);

    private static void Close(IEnumerable<double> expected, IEnumerable<double> actual) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= 1e-14 * Math.Abs(a));
}
