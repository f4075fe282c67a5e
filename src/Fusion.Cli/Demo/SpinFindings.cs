using Fusion.Characterization;
using Fusion.Simulation;

namespace Fusion.Cli;

/// <summary>The demo's changes of attitude, as the built-in bank finds them.</summary>
internal static class SpinFindings
{
    public static IEnumerable<Finding> Compare(DemoRun run)
    {
        Dictionary<string, double?> periods = CsvTable
            .Rows(run.ResultFile("spins.csv"))
            .ToDictionary(row => row.Text("object"), row => row.Number("spin_period_s"));
        foreach (SimulatedObject body in run.Truth.Simulator.Objects.Where(body => !body.Appearances.IsEmpty))
        {
            IEnumerable<string> found = run
                .Found.Events.Where(entry => entry.Object == body.Name && entry.Event.Kind == Characterizer.ModeChange)
                .Select(entry => DescribeChange(entry.Event))
                .DefaultIfEmpty("no change");
            if (periods.GetValueOrDefault(body.Name) is { } period)
            {
                found = found.Append($"its light repeats every {period:F2} s");
            }

            string truth = string.Join(", then ", body.Appearances.Select(Describe));
            yield return new($"Attitude of {body.Name}", truth, Finding.List(found));
        }
    }

    private static string DescribeChange(TrackEvent change)
    {
        string modes = change.Detail.Split(": ")[^1];
        return $"{modes} between {ShortTime.ToMinute(change.From)} and {ShortTime.ToMinute(change.To)}";
    }

    /// <summary>A symmetric body looks the same after half a turn, so that is the period its light shows.</summary>
    private static string Describe(Appearance appearance) =>
        appearance.Attitude is Attitude { Mode: AttitudeMode.Spin } spin
            ? $"half a turn in {spin.Period / 2:F2} s from {ShortTime.ToMinute(appearance.From)}"
            : appearance.Mode;
}
