using CsCheck;
using Fusion.Astrodynamics;
using Fusion.Simulation;

namespace Fusion.Formats.Tests;

public sealed class ScenarioReaderTests
{
    private static readonly string Example = File.ReadAllText(
        Path.Combine(Folders.Repository, "examples", "small.scenario")
    );

    [Fact]
    public void Every_built_in_scenario_reads()
    {
        Assert.Superset(new HashSet<string> { "biralet", "demo", "network" }, ScenarioReader.BuiltInNames.ToHashSet());
        Assert.All(ScenarioReader.BuiltInNames, name =>
            Assert.NotEmpty(ScenarioReader.Read(ScenarioReader.BuiltIn(name)).Scenario.Sensors)
        );
    }

    [Fact]
    public void Units_become_SI_and_built_in_stations_need_no_place()
    {
        Scenario scenario = Read(
            "\uFEFFHours = 2 # short\r\n[telescope south africa]\r\nangle_sigma_arcsec = 2\r\n"
                + "[bistatic SRT]\r\nranging = no\r\ngap_minutes = 20"
        );
        Assert.Equal(
            (7200, 1798, 2 * Constants.Arcsecond),
            (scenario.Duration, scenario.Sensors[0].Station.Place.Altitude, scenario.Sensors[0].Station.AngleSigma)
        );
        Assert.Equal(
            (null, "TRF", 1200),
            (
                scenario.Sensors[1].Station.RangeSigma,
                scenario.Sensors[1].Transmitter!.Name,
                scenario.Sensors[1].Tasking!.Gap
            )
        );
    }

    [Theory]
    [InlineData("hours = 1\nhuors = 2", "s:2: the top of a scenario has no key \"huors\"")]
    [InlineData("hours = soon", "s:1: hours is \"soon\", which is not a number")]
    [InlineData("hours = 1,5", "s:1: hours takes one number")]
    [InlineData("hours = 1\n\nhours = 2", "s:3: hours is given already, on line 1")]
    [InlineData("start = 2019-02-30", "s:1: start is \"2019-02-30\", which is not a time")]
    [InlineData("\n[rader A]", "s:2: there is no section [rader]")]
    [InlineData("[radar A]\nlon_deg = 3", "s:1: [radar A] needs lat_deg")]
    [InlineData("[radar A]\nlat_deg = 95", "s:2: lat_deg is 95, which is not between -90 and 90")]
    [InlineData("[radar]", "s:1: [radar] needs a name")]
    [InlineData("[radar A", "s:1: this is neither")]
    [InlineData("[telescope Maui]\n[telescope Maui]", "s:2: there is already a station Maui")]
    [InlineData("[objects]\ncount = 2.5", "s:2: count is 2.5, which is not a whole number")]
    [InlineData("[objects]\n[objects]", "s:2: [objects] is given already")]
    [InlineData("[objects]\naltitude_km = 900, 400", "s:2: altitude_km takes two numbers, the lesser first")]
    [InlineData("[bistatic SRT]\nbeams = sweep", "s:2: beams is \"sweep\", not follow or parked")]
    [InlineData("hours = 1", "s: the scenario has no station")]
    public void A_wrong_scenario_is_refused_with_its_line_and_cause(string text, string message) =>
        Assert.StartsWith(message, Assert.Throws<InputException>(() => Read(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void No_damage_to_a_scenario_gives_anything_but_a_scenario_or_a_refusal() =>
        Gen.Select(Gen.Int[0, Example.Length - 9], Gen.Int[0, 8], Gen.Char["[]=#,-e9 \n"])
            .Holds(
                damage =>
                    Assert.True(
                        Record.Exception(() =>
                            Read(Example.Remove(damage.Item1, damage.Item2).Insert(damage.Item1, $"{damage.Item3}"))
                        )
                            is null
                                or InputException
                    ),
                cases: 400
            );

    private static Scenario Read(string text) => ScenarioReader.Read(InputFile.FromText("s", text)).Scenario;
}
