using CsCheck;
using static Fusion.Formats.Tests.Samples;

namespace Fusion.Formats.Tests;

/// <summary>
/// Seeded damage to a sound file of each format. Element sets, scenarios and the population's tables have theirs beside
/// their other tests.
/// </summary>
public sealed class MutationTests
{
    private static readonly string[] Scraps =
    [
        "",
        "0",
        "9",
        "-",
        ".",
        ",",
        " ",
        "\n",
        "\"",
        "<",
        "=",
        "[",
        "e99",
        "1e308",
        "99999999999",
        "ø",
        "\0",
    ];
    private static readonly string Orbits = Catalogue([0.1, 0.2, 0.3, 0.4, 0.5, 0.6]);

    private static readonly Dictionary<string, (string Text, Action<InputFile> Read)> Parsers = new()
    {
        ["observations"] = (Table, Whole),
        ["semicolons"] = (Table.Swap(",", ";").Swap("2019-07-26T", "26 Jul 2019 "), Whole),
        ["stations"] = ("name,lat_deg,lon_deg,alt_km,refraction\nA,1,250,0.1,radio\n", Whole),
        ["catalog"] = (Convert(Opm, "csv"), Whole),
        ["tdm"] = (
            Tdm(
                "TIMETAG_REF = TRANSMIT\nANGLE_TYPE = RADEC\nREFERENCE_FRAME = TOD",
                "RANGE = 2021-355T00:00:00 900\nANGLE_1 = 2021-355T00:00:00 1\nANGLE_2 = 2021-355T00:00:00 2"
            ),
            Whole
        ),
        ["tdm mount"] = (
            Tdm(
                "TIME_SYSTEM = TCB\nANGLE_TYPE = XSYE\nRECEIVE_DELAY_1 = 1e-4\nTRANSMIT_DELAY_2 = 1e-6\n"
                    + "RANGE_MODULUS = 1500",
                "RANGE = 2021-355T00:00:00 900\nANGLE_1 = 2021-355T00:00:00 1\nANGLE_2 = 2021-355T00:00:00 2"
            ),
            Whole
        ),
        ["tdm xml"] = (TdmXml, Whole),
        ["opm"] = (Convert(Orbits, "opm").Swap("GCRF", "ITRF"), Whole),
        ["oem"] = (Convert(Orbits, "oem"), Whole),
        ["opm xml"] = (NdmSamples.Xml(Convert(Orbits, "opm"), "opm"), Whole),
        ["oem xml"] = (NdmSamples.Xml(Convert(Orbits, "oem"), "oem"), Whole),
        ["omm json"] = ($"[{OmmJson},\n{OmmJson}]", Whole),
        ["omm csv"] = (
            "NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,"
                + "MEAN_ANOMALY,BSTAR\n5,2020-01-01T12:00:00,15,0.001,51,1,2,3,1e-4\n",
            Whole
        ),
        ["hypotheses"] = (
            $"{HypothesesHeader}\na,cuboid,1,2,3,0.2,0.1,spin,30,10\nb,plate,1,2,,0.2,0.1,nadir,,\n",
            file => HypothesisTable.Read([file])
        ),
        ["places"] = ($"{PlaceTable.Header}\n2020-01-01T00:00:00Z,10,20,400000\n", file => PlaceTable.Read(file)),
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
        Assert.Empty(read == Whole ? Read(sound).OfType<Rejection>() : []);
        Gen.Select(Gen.Int[0, 9999], Gen.Int[0, 8], Gen.Int[0, Scraps.Length - 1].Select(i => Scraps[i]))
            .Array[1, 3]
            .Holds(
                edits =>
                {
                    string text = edits.Aggregate(sound, (old, edit) =>
                        old[..(edit.Item1 % old.Length)]
                        + edit.Item3
                        + old[Math.Min(old.Length, edit.Item1 % old.Length + edit.Item2)..]
                    );
                    if (Record.Exception(() => read(File(text))) is { } error and not InputException)
                    {
                        Assert.Fail($"{text}\n{error}");
                    }
                },
                cases: 300
            );
    }

    private static void Whole(InputFile file) =>
        Assert.All(Read(file), item =>
            Assert.Null((item as ObservationItem)?.Observation.Fault() ?? (item as PriorItem)?.Prior.Fault())
        );
}
