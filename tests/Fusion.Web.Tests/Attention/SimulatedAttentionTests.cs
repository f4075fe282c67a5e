using Fusion.Formats;
using Fusion.Pipeline;
using Fusion.Simulation;

namespace Fusion.Web.Tests;

/// <summary>The whole pipeline on simulated days: the list names what happened, and nothing else.</summary>
public class SimulatedAttentionTests
{
    private const string Quiet = """
        start = 2019-07-26T00:00:00Z
        hours = 48
        [objects]
        count = 10
        altitude_km = 430, 520
        [object Mover]
        perigee_km = 800
        inclination_deg = 98
        [object Relay]
        perigee_km = 35786
        inclination_deg = 0.1
        anomaly_deg = 270
        [look Relay]
        shape = cuboid
        length_m = 3
        width_m = 1.5
        height_m = 4
        attitude = nadir
        [radar Norway]
        lat_deg = 69.6
        lon_deg = 19.2
        [radar Texas]
        lat_deg = 31
        lon_deg = -102
        [radar New Zealand]
        lat_deg = -45
        lon_deg = 170.1
        [telescope Chile]
        magnitude_sigma = 0.05

        """;

    /// <summary>What can happen, and the kind and first subject of the item that must say so.</summary>
    private static readonly Dictionary<string, (string Sections, string Item)> Happenings = new()
    {
        ["storm"] = ("[storm]\nafter_hours = 28\nfactor = 2\n", "storm"),
        ["burn"] = ("[manoeuvre Mover]\nafter_hours = 26\ndelta_v_m_s = 0, 0.5, 0\n", "manoeuvre Mover"),
        ["spinner"] = (
            "[look Relay]\nafter_hours = 27\nattitude = spin\nspin_period_s = 24\n"
                + "spin_axis_ra_deg = 30\nspin_axis_dec_deg = 70\n",
            "attitude Relay"
        ),
        ["station"] = ("[miscalibration Norway]\nafter_hours = 14\nrange_m = 60\n", "station Norway"),
    };

    [Theory]
    [InlineData(1, ""), InlineData(2, "")]
    [InlineData(4, "storm"), InlineData(5, "burn"), InlineData(6, "spinner"), InlineData(7, "station")]
    [InlineData(8, "storm burn spinner station"), InlineData(9, "storm burn spinner station")]
    public async Task The_list_names_what_happened_and_nothing_else(int seed, string happenings)
    {
        var happened = happenings.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(name => Happenings[name]);
        string text = Quiet + string.Concat(happened.Select(one => one.Sections));
        Scenario scenario = ScenarioReader.Read(InputFile.FromText("test.scenario", text)).Scenario;
        Simulated world = new Simulator(scenario with { Seed = seed }).Run();
        using var scratch = new Scratch();
        using var folder = new ResultFolder(scratch.Folder);
        var job = new FiniteJob(new NodeSettings(new V1.Model())) { Watcher = new RunReport() };

        RunOverview run = await job.RunAsync(job.Feed(SimulationTables.Inputs(world)), new([]), folder);

        IReadOnlyList<AttentionItem> items = run.Attention!.Items;
        IEnumerable<string> named = items.Select(item =>
            item.Kind == "storm" ? item.Kind : $"{item.Kind} {item.Subjects[0]}"
        );
        Assert.True(
            happened.Select(one => one.Item).Order().SequenceEqual(named.Order()),
            $"The list was:\n{string.Join('\n', items.Select(item => item.Text))}"
        );
        Assert.DoesNotContain(run.Attention.Untested, gap => gap.Contains("storm"));
    }
}
