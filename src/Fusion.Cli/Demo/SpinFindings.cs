using Fusion.Characterization;
using Fusion.Simulation;

namespace Fusion.Cli;

/// <summary>The demo's changes of attitude, as the built-in bank finds them.</summary>
internal sealed class SpinFindings : IDemoPart
{
    public int Order => 1;

    public IEnumerable<Finding> Compare(DemoRun run)
    {
        Dictionary<string, double?> periods = CsvTable
            .Rows(InputFile.FromPath(Path.Combine(run.Folder, "spins.csv")))
            .ToDictionary(row => row.Text("object"), row => row.Number("spin_period_s"));
        foreach (SimulatedObject body in run.Truth.Simulator.Objects.Where(body => !body.Appearances.IsEmpty))
        {
            IEnumerable<string> changes = run
                .Found.Events.Where(entry => entry.Object == body.Name && entry.Event.Kind == Characterizer.ModeChange)
                .Select(entry =>
                    $"{entry.Event.Detail.Split(": ")[^1]} between {Clock(entry.Event.From)} and {Clock(entry.Event.To)}"
                )
                .DefaultIfEmpty("no change");
            yield return new(
                $"Attitude of {body.Name}",
                string.Join(", then ", body.Appearances.Select(Describe)),
                string.Join(
                    "; ",
                    periods.GetValueOrDefault(body.Name) is { } period
                        ? changes.Append($"its light repeats every {period:F2} s")
                        : changes
                )
            );
        }
    }

    private static string Describe(Appearance appearance) =>
        appearance.Attitude is Attitude { Mode: AttitudeMode.Spin } spin
            ? $"half a turn in {spin.Period / 2:F2} s from {Clock(appearance.From)}"
            : appearance.Mode;

    private static string Clock(Epoch? time) => time?.ToString()[5..16].Replace('T', ' ') ?? "?";
}
