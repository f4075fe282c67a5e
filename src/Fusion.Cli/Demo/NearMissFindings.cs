using Fusion.Simulation;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>The demo's near miss, which comes after its last observation.</summary>
internal static class NearMissFindings
{
    /// <summary>The demo screens half a day ahead, for bodies whose radii add up to 20 m.</summary>
    public static V1.Model Model =>
        new()
        {
            Screening = new() { AheadS = 12 * 3600, RadiusM = 20 },
        };

    public static IEnumerable<Finding> Compare(DemoRun run) =>
        from planned in run.Truth.Simulator.Stage.Scenario.Parts.OfType<PlannedNearMiss>()
        let time = run.Start + planned.After
        select new Finding(
            "Near miss",
            $"{planned.Target} and {planned.Body.Name} at {ShortTime.ToSecond(time)}, {Math.Abs(planned.Miss):F0} m",
            Finding.List(Warnings(run))
        );

    private static IEnumerable<string> Warnings(DemoRun run) =>
        from row in CsvTable.Rows(run.ResultFile("conjunctions.csv"))
        where row.Text("status") == "warning"
        select $"a warning for {ShortTime.ToSecond(row.Time("tca_utc"))}, {row.Required("miss_m"):F0} m, "
            + $"probability {ShowRisk.Probability(row.Number("probability"))}";
}
