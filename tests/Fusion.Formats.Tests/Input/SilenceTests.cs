using System.Text.RegularExpressions;
using CsCheck;
using Fusion.Astrodynamics;
using Fusion.Population;
using static Fusion.Formats.Tests.MoreSamples;
using static Fusion.Formats.Tests.Samples;

namespace Fusion.Formats.Tests;

/// <summary>
/// The rule of every reader: damage a file at random, and the result is the same, or there is a message. The damage is
/// what copying, mail and editors do. No reader can see one digit changed for another, or a whole row gone.
/// </summary>
public sealed partial class SilenceTests
{
    private const string Observations =
        "time_utc,station,object,track,range_m,azimuth_deg,elevation_deg\n"
        + "2019-07-26T06:00:00.5Z,A,5,,1234567.891,0.5,11.5\n2019-07-26T06:00:10.5Z,A,5,,1234000.25,1.5,12.5\n"
        + "2019-07-26T06:00:20.5Z,A,5,,1233000.75,2.5,13.5\n";

    private static readonly string Orbits = Catalogue([0.1, 0.2, 0.3, 0.4, 0.5, 0.6]).Swap("MADE UP", "MADEUP");

    private static readonly string OmmKvn =
        "CCSDS_OMM_VERS = 3.0\nNORAD_CAT_ID = 5\nEPOCH = 2020-01-01T12:00:00.5\nMEAN_MOTION = 15.1\n"
        + "ECCENTRICITY = 0.001\nINCLINATION = 51.5\nRA_OF_ASC_NODE = 1.5\nARG_OF_PERICENTER = 2.5\n"
        + "MEAN_ANOMALY = 3.5\nBSTAR = 0.0001\n";

    private static readonly Dictionary<string, (string Text, Func<InputFile, IEnumerable<string>> Read)> Files = new()
    {
        ["observations"] = (Observations, Items),
        ["semicolons"] = (Observations.Swap(",", ";").Swap(".", ","), Items),
        ["frequencies"] = (
            "time_utc,station,object,one_way,rest_frequency_hz,frequency_hz\n"
                + Days(3, day => $"2020-01-0{day}T00:00:00Z,A,5,true,437150000.5,43715{day}000.5"),
            Items
        ),
        ["stations"] = ("name,lat_deg,lon_deg,alt_m,refraction\nA,1.5,2.5,10.5,radio\nB,3.5,4.5,20.5,none\n", Items),
        ["catalogue"] = (Orbits, Items),
        ["tdm"] = (Convert(Observations, "tdm") + Convert(Observations.Swap(",A,", ",B,"), "tdm"), Items),
        ["tdm frequencies"] = (
            Tdm(
                "FREQ_OFFSET = 437000000.0\nINTEGRATION_INTERVAL = 10.0\nINTEGRATION_REF = END",
                "TRANSMIT_FREQ_1 = 2020-001T00:00:00 437000000.0\nRECEIVE_FREQ_1 = 2020-001T00:00:10 1200.5"
            ),
            Items
        ),
        ["tdm xml"] = (NdmSamples.Xml(Convert(Observations, "tdm"), "tdm"), Items),
        ["opm"] = (Regex.Replace(Convert(Orbits, "opm"), "COMMENT.*\n", ""), Items),
        ["opm xml"] = (NdmSamples.Xml(Convert(Orbits, "opm"), "opm"), Items),
        ["oem"] = (Convert(Orbits, "oem"), Items),
        ["oem xml"] = (NdmSamples.Xml(Convert(Orbits, "oem"), "oem"), Items),
        ["omm"] = (OmmKvn, Items),
        ["omm json"] = ($"[{OmmJson},\n{OmmJson}]\n", Items),
        ["omm csv"] = (
            "NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,"
                + $"BSTAR\n{Days(2, day => $"{day},2020-01-01T12:00:00,15.1,0.001,51.5,1.5,2.5,3.5,0.0001")}",
            Items
        ),
        ["tle"] = (Tle + Tle.Swap("First", "Second"), Items),
        ["sp3"] = (Sp3(6, 60, 7.2e6), Items),
        ["sp3 velocities"] = (Sp3(2, 900, 26.6e6, velocities: true), Items),
        ["cpf"] = (Cpf(), Items),
        ["itc"] = (Itc(), Items),
        ["crd"] = (Crd() + Crd(second: 86100), Items),
        ["iod"] = (Iod + Iod.Swap("35845", "458  ").Swap("+045", ""), Items),
        ["uk"] = (Uk + Uk.Swap("+45        S", "").Swap("3584", "4584"), Items),
        ["rde"] = (Rde.Swap("999", "02\n1901402 010203.04 010203+040506 7.5 7.5 0 S\n999"), Items),
        ["strf"] = (Strf, Items),
        ["sites"] = (Sites[(Sites.IndexOf('\n') + 1)..], Items),
        ["c04"] = (
            Days(4, day => $"2020   1{day, 4}{58848 + day, 7}   0.1{day}0000   0.300000  -0.2000000"),
            Orientation
        ),
        ["c04 at noon"] = (
            Days(4, day => $"2020   1{day, 4}  12{58848 + day, 7}.50   0.1{day}0000   0.300000  -0.2000000   0.000100"),
            Orientation
        ),
        ["finals"] = (Finals() + Finals(x: 0.2).Swap("1 58849", "2 58850"), Orientation),
        ["orientation csv"] = (
            "DATE,MJD,X,Y,UT1-UTC\n" + Days(3, day => $"2020-01-0{day},{58848 + day},0.1{day},0.3,-0.2"),
            Orientation
        ),
        ["weather csv"] = (WeatherCsv() + "2020-01-02,8,151.5,99,141.5,98\n", Weather),
        ["weather text"] = (WeatherText() + WeatherText(160).Swap("01 01", "01 02"), Weather),
        ["icgem"] = (Icgem + "gfc 2 2 2.43D-06 -1.40D-06\ngfc 3 0 9.57D-07 0.0\n", Gravity),
        ["places"] = ($"{PlaceTable.Header}\n{Days(2, day => $"2020-01-0{day}T00:00:00Z,10.5,20.5,400000.5")}", file =>
            PlaceTable.Read(file).Select(place => $"{place}")
        ),
        ["hypotheses"] = (
            $"{HypothesesHeader}\na,cuboid,1.5,2.5,3.5,0.25,0.15,spin,30.5,10.5\nb,plate,1.5,2.5,,0.25,0.15,nadir,,\n",
            file => HypothesisTable.Read([file]).SelectMany(item => Describe(item, file))
        ),
        ["counts"] = (
            "year,shell_low_km,active,derelict,debris\n" + Days(3, day => $"2020,{150 + 50 * day},1.5,2.5,3{day}.5"),
            file => CountsTable.Read(file).Tallies.Select(tally => $"{tally.Year} {Numbers(tally.Mean)}")
        ),
        ["residents"] = (
            "a_m,e,i_deg,species,mass_kg\n" + Days(2, day => $"7{day}00000.5,0.01,98.5,debris,2.5"),
            file => ResidentReader.Read(file, _ => { }).Select(resident => $"{resident}")
        ),
    };

    /// <summary>Each gives the places where it can strike, and what it leaves there.</summary>
    private static readonly (string Name, string Place, Func<Match, string> Leaves, bool TablesOnly)[] Damages =
    [
        ("cut short", @"(?s)(?<=\S *)(?= *\S).", _ => "\0", false),
        ("stray line", @"(?m)^(?=.)", _ => "see the note below\n", false),
        ("indented", @"(?m)^(?=.)", _ => "   ", false),
        ("non-breaking spaces", @"(?m)^.* .*$", line => line.Value.Replace(' ', '\u00A0'), false),
        ("blanks collapsed", @"(?m)^.*  .*$", line => Regex.Replace(line.Value, " +", " "), false),
        ("blank lost", " ", _ => "", false),
        ("blank added", " ", _ => "  ", false),
        ("lines joined", "\n", _ => "", false),
        ("line broken", @"(?<=.)(?=.)", _ => "\n", false),
        ("letter for digit", @"(?<=\.[0-9]*)[0-9]", _ => "O", false),
        (
            "keyword misspelt",
            @"(?m)(?<=^[A-Z_0-9]+)[A-Z_](?=[A-Z_0-9]*( =|$))|(?<=""[A-Z_]+)[A-Z](?=[A-Z_]*"":)",
            _ => "",
            false
        ),
        ("heading misspelt", @"(?<=\A.*)[A-Za-z]", _ => "q", true),
        ("stray quote", @"(?m)(?<=^|[,;])(?=.)", _ => "\"", true),
        ("separator lost", "[,;](?![0-9]+(;|Z|\n))", _ => "", true),
    ];

    public static TheoryData<string> Formats => [.. Files.Keys];

    [Theory]
    [MemberData(nameof(Formats))]
    public void Damage_changes_nothing_or_gets_a_message(string format)
    {
        var (sound, read) = Files[format];
        var (wanted, usual) = Outcome(sound, read);
        Assert.NotEmpty(wanted);
        bool isTable = TableHeader().IsMatch(sound);
        var places = Damages
            .Where(damage => isTable || !damage.TablesOnly)
            .Select(damage => (damage.Name, damage.Leaves, Matches: Regex.Matches(sound, damage.Place)))
            .Where(damage => damage.Matches.Count > 0)
            .ToArray();
        Gen.Select(Gen.Int[0, places.Length - 1], Gen.Int[0, 999_999])
            .Holds(
                draw =>
                {
                    var (name, leaves, matches) = places[draw.Item1];
                    Match at = matches[draw.Item2 % matches.Count];
                    string damaged = (sound[..at.Index] + leaves(at) + sound[(at.Index + at.Length)..]).Split('\0')[0];
                    var (got, messages) = Outcome(damaged, read);
                    Assert.True(
                        got.SequenceEqual(wanted) || messages.Except(usual).Any(),
                        $"{name}, in silence:\n{damaged}"
                    );
                },
                cases: 300
            );
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void A_column_that_no_reader_knows_is_named_and_a_sound_table_gets_no_message(string format)
    {
        var (sound, read) = Files[format];
        if (TableHeader().Match(sound) is { Success: true } header)
        {
            string wider = sound.Swap("\n", $"{header.Groups[1]}7\n").Insert(sound.IndexOf('\n') + 1, "colour");
            Assert.Empty(Outcome(sound, read).Messages);
            Assert.Contains("\"colour7\" is not used", Assert.Single(Outcome(wider, read).Messages));
        }
        else
        {
            Assert.DoesNotContain(Outcome(sound, read).Messages, message => message.Contains("not used"));
        }
    }

    private static (string[] Result, List<string> Messages) Outcome(
        string text,
        Func<InputFile, IEnumerable<string>> read
    )
    {
        List<string> messages = [];
        try
        {
            return ([.. read(InputFile.FromText(ItcName, text).Noting(notice => messages.Add(notice.Text)))], messages);
        }
        catch (InputException error)
        {
            return ([], [error.Message]);
        }
    }

    private static IEnumerable<string> Items(InputFile file) =>
        new InputReader(Earth.Nominal).Read(file).SelectMany(item => Describe(item, file));

    private static IEnumerable<string> Describe(InputItem item, InputFile file)
    {
        if (((item as Notice)?.Text ?? (item as Rejection)?.Reason) is { } message)
        {
            file.Notify(message);
        }

        return item switch
        {
            ObservationItem(var observation) => [ObservationTable.Row(observation)],
            PriorItem(var prior) => [Csv("", csv => CatalogTable.Write(csv, prior))],
            StationItem(var station) => [$"{station}"],
            HypothesesItem(var list) => list.Select(expert => $"{expert}"),
            _ => [],
        };
    }

    private static IEnumerable<string> Orientation(InputFile file) =>
        EarthOrientationReader.Read(file).Days.Select(day => $"{day}");

    private static IEnumerable<string> Weather(InputFile file) =>
        SpaceWeatherReader.Read(file).Select(day => $"{day} {string.Join(' ', day.ThreeHourlyAp)}");

    private static IEnumerable<string> Gravity(InputFile file)
    {
        GravityField field = IcgemReader.Read(file);
        return field.Harmonics.Select(term => $"{field.Mu} {field.Radius} {term}");
    }

    private static string Numbers(Counts counts) =>
        string.Join(
            ' ',
            Enumerable
                .Range(0, counts.Shells.Count)
                .SelectMany(shell => Counts.AllSpecies.Select(species => counts[shell, species]))
        );

    [GeneratedRegex(@"\A\w+([,;])")]
    private static partial Regex TableHeader();
}
