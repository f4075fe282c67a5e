using Fusion.Simulation;

namespace Fusion.Cli;

/// <summary>The demo's breakup, of which the pipeline is given no notice.</summary>
internal sealed class CloudFindings : IDemoPart
{
    private const double Near = 5000;

    public int Order => 5;

    public IEnumerable<Finding> Compare(DemoRun run)
    {
        Stage stage = run.Truth.Simulator.Stage;
        foreach (PlannedBreakup breakup in stage.Scenario.Parts.OfType<PlannedBreakup>())
        {
            Vector3d[] pieces =
            [
                .. run
                    .Truth.Truth.Where(row => row.Body.Name.StartsWith(breakup.Prefix, StringComparison.Ordinal))
                    .Select(row => row.State.Position),
            ];
            Vector3d[] tracks =
            [
                .. run
                    .Found.Objects.Where(o =>
                        o.Object.StartsWith(breakup.Object + "-F", StringComparison.Ordinal)
                        && o.Orbit?.State.Epoch == stage.End
                    )
                    .Select(o => o.Orbit!.State.Position),
            ];
            yield return new(
                "Breakup",
                $"{breakup.Object} at {Clock(stage.Start + breakup.After)}",
                string.Join(
                    "; ",
                    run.Found.Events.Where(entry => entry.Event.Kind == "breakup")
                        .Select(entry => $"{entry.Object} at {Clock(entry.Event.Time)}")
                        .DefaultIfEmpty("none")
                )
            );
            yield return new(
                "Its fragments",
                $"{pieces.Length} in orbit",
                $"{tracks.Length} tracks; {pieces.Count(piece => tracks.Any(track => (track - piece).Length < Near))} fragments have one within 5 km"
            );
        }
    }

    private static string Clock(Epoch time) => time.ToString()[5..19].Replace('T', ' ');
}
