using Fusion.Simulation;

namespace Fusion.Cli;

/// <summary>The demo's breakup, of which the pipeline is given no notice.</summary>
internal static class CloudFindings
{
    /// <summary>In metres. A track that ends this near a fragment counts as that fragment's.</summary>
    private const double MatchDistance = 5000;

    public static IEnumerable<Finding> Compare(DemoRun run)
    {
        foreach (PlannedBreakup breakup in run.Truth.Simulator.Stage.Scenario.Parts.OfType<PlannedBreakup>())
        {
            IEnumerable<string> reported = run
                .Found.Events.Where(entry => entry.Event.Kind == "breakup")
                .Select(entry => $"{entry.Object} at {ShortTime.ToSecond(entry.Event.Time)}");
            yield return new(
                "Breakup",
                $"{breakup.Object} at {ShortTime.ToSecond(run.Start + breakup.After)}",
                Finding.List(reported)
            );
            yield return Fragments(run, breakup);
        }
    }

    private static Finding Fragments(DemoRun run, PlannedBreakup breakup)
    {
        Vector3d[] fragments =
        [
            .. run
                .Truth.Truth.Where(row => row.Body.Name.StartsWith(breakup.Prefix, StringComparison.Ordinal))
                .Select(row => row.State.Position),
        ];
        Vector3d[] tracks =
        [
            .. run.FinalOrbits()
                .Where(orbit => orbit.Key.StartsWith(breakup.Object + "-F", StringComparison.Ordinal))
                .Select(orbit => orbit.Value.State.Position),
        ];
        int matched = fragments.Count(fragment => tracks.Any(track => (track - fragment).Length < MatchDistance));
        return new(
            "Its fragments",
            $"{fragments.Length} in orbit",
            $"{tracks.Length} tracks; {matched} fragments have one within {MatchDistance / 1000} km"
        );
    }
}
