using CsCheck;
using Fusion.Astrodynamics;
using Fusion.Tracking;
using static System.FormattableString;
using static Fusion.Formats.Tests.Samples;

namespace Fusion.Formats.Tests;

public sealed class ParserPropertyTests
{
    private static readonly string[] Scraps = ["", "0", "9", "-", ".", ",", " ", "\n", "\"", "<", "=", "[", "e99", "1e308", "99999999999", "ø", "\0"];
    private static readonly Gen<double[]> Shares = Gen.Int[1, 999_999].Select(i => i / 1e6).Array[6];

    private static readonly Dictionary<string, (string Text, Action<InputFile> Read)> Parsers = new()
    {
        ["observations"] = (Table, Whole),
        ["semicolons"] = (Table.Swap(",", ";").Swap("2019-07-26T", "26 Jul 2019 "), Whole),
        ["stations"] = ("name,lat_deg,lon_deg,alt_km,refraction\nA,1,250,0.1,radio\n", Whole),
        ["catalog"] = (Convert(Opm, "csv"), Whole),
        ["tdm"] = (Tdm("TIMETAG_REF = TRANSMIT\nANGLE_TYPE = RADEC\nREFERENCE_FRAME = TOD", "RANGE = 2021-355T00:00:00 900\nANGLE_1 = 2021-355T00:00:00 1\nANGLE_2 = 2021-355T00:00:00 2"), Whole),
        ["tdm xml"] = (TdmXml, Whole),
        ["opm"] = (Convert(Catalogue([0.1, 0.2, 0.3, 0.4, 0.5, 0.6]), "opm").Swap("GCRF", "ITRF"), Whole),
        ["oem"] = (Convert(Catalogue([0.1, 0.2, 0.3, 0.4, 0.5, 0.6]), "oem"), Whole),
        ["oem xml"] = (OemXml, Whole),
        ["iod"] = (Iod + Iod, Whole),
        ["crd"] = (Crd(), Whole),
        ["c04"] = (C04(), file => EarthOrientationReader.Read(file)),
        ["finals"] = (Finals(), file => EarthOrientationReader.Read(file)),
        ["weather csv"] = (WeatherCsv(), file => SpaceWeatherReader.Read(file)),
        ["weather text"] = (WeatherText(), file => SpaceWeatherReader.Read(file)),
        ["icgem"] = (Icgem, file => IcgemReader.Read(file)),
    };

    public static TheoryData<string> Formats => [.. Parsers.Keys];

    [Theory]
    [MemberData(nameof(Formats))]
    public void Damage_gives_sound_items_or_a_refusal(string format)
    {
        var (sound, read) = Parsers[format];
        read(File(sound));
        Gen.Select(Gen.Int[0, 9999], Gen.Int[0, 8], Gen.Int[0, Scraps.Length - 1].Select(i => Scraps[i])).Array[1, 3].Holds(edits =>
        {
            string text = edits.Aggregate(sound, (old, edit) => old[..(edit.Item1 % old.Length)] + edit.Item3 + old[Math.Min(old.Length, edit.Item1 % old.Length + edit.Item2)..]);
            if (Record.Exception(() => read(File(text))) is { } error and not InputException)
            {
                Assert.Fail($"{text}\n{error}");
            }
        }, cases: 300);
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("tdm")]
    public void Observations_read_back(string format) => Shares.Holds(s =>
    {
        var given = new Observation(default(Epoch) + s[0] * 1e9, "A", s[1] < 0.2 ? "" : "5") { Transmitter = s[2] < 0.5 ? "" : "B", Track = "p", Range = s[1] * 4e7, RangeRate = s[2] * 1e4 - 5e3, Magnitude = s[5] };
        given = s[5] < 0.5 ? given with { Azimuth = s[3] * 6, Elevation = s[4] } : given with { RightAscension = s[3] * 6, Declination = -s[4] };
        Observation back = Seen(Convert($"{ObservationTable.Header}\n{ObservationTable.Row(given)}", format));
        Assert.Equal((given.Time, given.Station, given.Transmitter, given.Object, given.Track), (back.Time, back.Station, back.Transmitter, back.Object, back.Track));
        Close(Observation.Quantities.Select(quantity => given[quantity] ?? 0), Observation.Quantities.Select(quantity => back[quantity] ?? 0));
    });

    [Theory]
    [InlineData("csv")]
    [InlineData("opm")]
    [InlineData("oem")]
    public void Orbits_read_back(string format) => Shares.Holds(s =>
    {
        Prior given = Orbit(Catalogue(s)), back = Orbit(Convert(Catalogue(s), format));
        Assert.Equal((given.Object, given.Name, given.State!.Value.Epoch), (back.Object, back.Name, back.State!.Value.Epoch));
        Close([.. Chart.Flatten(given.State.Value), .. given.Covariance, format == "oem" ? 0 : s[5]], [.. Chart.Flatten(back.State.Value), .. back.Covariance, back.Ballistic ?? 0]);
    }, cases: 50);

    [Fact]
    public void Lines_of_fixed_layout_read_back() => Shares.Holds(s =>
    {
        int azimuth = (int)(s[0] * 3_600_000), elevation = (int)(s[1] * 900_000);
        Observation iod = Seen(Iod.Swap("25 1230500-102550", Invariant($"65 {azimuth:D7}+{elevation:D6}")));
        Close([azimuth / 1e4, elevation / 1e4], [iod.Azimuth!.Value / Constants.Degree, iod.Elevation!.Value / Constants.Degree]);
        Close([s[2] * Constants.SpeedOfLight / 2], [Seen(Crd(flight: s[2])).Range!.Value]);
        Assert.All([C04(s[3], -s[4]), Finals(s[3], -s[4])], text =>
            Assert.Equal(new(58849, s[3] * Constants.Arcsecond, 0.3 * Constants.Arcsecond, -s[4]), Assert.Single(EarthOrientationReader.Read(File(text)).Days)));
        Assert.Contains(new(2, 0, -s[5], 0), IcgemReader.Read(File(Icgem.Swap("-4.84D-04", Invariant($"{-s[5]:E15}").Swap("E", "D")))).Harmonics);
    }, cases: 50);

    [Fact]
    public void Element_sets_read_back_in_every_notation() => Shares.Holds(s =>
    {
        double[] given = [Math.Round(s[0] * 180, 4), Math.Round(s[1] * 360, 4), Math.Round(s[2] / 100, 7), Math.Round(s[3] * 360, 4), Math.Round(s[4] * 360, 4), 12 + s[5]];
        string[] keys = ["INCLINATION", "RA_OF_ASC_NODE", "ECCENTRICITY", "ARG_OF_PERICENTER", "MEAN_ANOMALY", "MEAN_MOTION", "NORAD_CAT_ID", "EPOCH"];
        string[] values = [.. given.Select(value => Invariant($"{value}")), "70001", "2020-01-01T12:00:00"];
        string[] notations =
        [
            "1 70001U 19014A   20001.50000000  .00000000  00000-0  00000-0 0  999\n"
                + Invariant($"2 70001 {given[0],8:F4} {given[1],8:F4} {given[2] * 1e7:0000000} {given[3],8:F4} {given[4],8:F4} {given[5],11:F8}    1"),
            $"CCSDS_OMM_VERS = 3.0\n{string.Concat(keys.Zip(values, (key, value) => $"{key} = {value}\n"))}",
            $"<omm>{string.Concat(keys.Zip(values, (key, value) => $"<{key}>{value}</{key}>"))}</omm>",
            $"{{{string.Join(',', keys.Zip(values, (key, value) => $"\"{key}\":\"{value}\""))}}}",
            $"{string.Join(',', keys)}\n{string.Join(',', values)}",
        ];
        Assert.All(notations, text => Assert.Equal(
            new(Epoch.Parse(values[^1]), given[5] * Math.Tau / Constants.Day, given[2], given[0] * Constants.Degree, given[1] * Constants.Degree, given[3] * Constants.Degree,
                given[4] * Constants.Degree, 0), Assert.IsType<ElementSetItem>(Assert.Single(Read(text))).Elements));
    }, cases: 30);

    [Fact]
    public void Space_weather_gives_the_observed_flux_and_not_the_adjusted() => Gen.Int[600, 3000].Holds(tenths => Assert.All([WeatherCsv(tenths / 10.0), WeatherText(tenths / 10.0)], text =>
        Assert.Equal((58849, tenths / 10.0, 140.0, 7.0), SpaceWeatherReader.Read(File(text)).Select(day => (day.ModifiedJulianDay, day.Flux, day.MeanFlux, day.Ap)).Single())), cases: 30);

    private static string Catalogue(double[] s) => $"{CatalogTable.StateHeader},position_sigma_m,velocity_sigma_m_s,ballistic_m2_kg,name\n"
        + Invariant($"5,{default(Epoch) + s[0] * 1e9},7e6,{s[1] * 1e6},{-s[2] * 1e6},{s[3] * 100},7000,{s[4] * 1000},{s[1] * 100},{s[2]},{s[5]},MADE UP\n");

    private static void Whole(InputFile file) => Assert.All(Read(file), item => Assert.Null((item as ObservationItem)?.Observation.Fault() ?? (item as PriorItem)?.Prior.Fault()));

    private static void Close(IEnumerable<double> expected, IEnumerable<double> actual) => Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= 1e-14 * Math.Abs(a));
}
