using Fusion.Web;

namespace Fusion.Cli;

/// <summary>The short table and the counts that end a run.</summary>
internal static class RunPrinter
{
    private const int MostRows = 12,
        MostRejections = 5;

    public static void Print(Terminal terminal, RunOverview run, string folder)
    {
        foreach (Rejection rejection in run.Rejections.Take(MostRejections))
        {
            terminal.Error.WriteLine($"rejected: {Terminal.Plain(rejection.ToString())}");
        }

        if (run.Rejections.Count > MostRejections)
        {
            terminal.Error.WriteLine($"rejected: {run.Rejections.Count - MostRejections:N0} more, in rejected.csv");
        }

        foreach (var (station, habit) in run.Events.Where(entry => entry.Event.Kind == TrackEvent.StationHabit))
        {
            terminal.Notice($"station {station}: it looks as if {habit.Detail}");
        }

        // What needs attention comes first, and objects that nobody observed come last.
        IEnumerable<ObjectOverview> shown = run
            .Objects.OrderBy(o =>
                o.Used + o.SetAside == 0 ? 2
                : o.Orbit?.Status == TrackStatus.Tracking ? 1
                : 0
            )
            .Take(MostRows);
        terminal.Table(
            [
                "object",
                "status",
                ">used",
                ">set aside",
                "epoch (UTC)",
                ">perigee",
                ">apogee",
                ">inclination",
                ">position σ",
            ],
            shown.Select(Row)
        );
        if (run.Objects.Count > MostRows)
        {
            terminal.Out.WriteLine($"  … and {run.Objects.Count - MostRows:N0} more");
        }

        Summary s = run.Summary;
        terminal.Out.WriteLine(
            $"\n{s.Objects:N0} object{(s.Objects == 1 ? "" : "s")}. Of {s.Observations:N0} observations: {s.Used:N0} used, {s.SetAside:N0} set aside, "
                + $"{s.Duplicates:N0} repeated, {s.Unassociated:N0} unassociated, {s.Rejected:N0} rejected."
        );
        if (run.Events.Count > 0)
        {
            terminal.Out.WriteLine(
                $"Events: {string.Join(", ", run.Events.CountBy(entry => entry.Event.Kind).Select(kind => $"{kind.Value:N0} {kind.Key}"))}."
            );
        }

        terminal.Out.WriteLine($"Results are in {folder}.");
    }

    private static string[] Row(ObjectOverview o)
    {
        if (o.Orbit is not { } orbit)
        {
            return [o.Object, "no orbit", $"{o.Used:N0}", $"{o.SetAside:N0}", "", "", "", "", ""];
        }

        var (epoch, position, velocity) = orbit.State;
        Equinoctial elements = Chart.For(position, velocity).Elements(orbit.State);
        return
        [
            o.Object,
            TrackTables.Name(orbit.Status),
            $"{o.Used:N0}",
            $"{o.SetAside:N0}",
            epoch.ToString()[..19].Replace('T', ' '),
            $"{(elements.PerigeeRadius - Constants.EarthRadius) / 1000:N0} km",
            $"{(elements.ApogeeRadius - Constants.EarthRadius) / 1000:N0} km",
            $"{position.Cross(velocity).AngleTo(Vector3d.UnitZ) / Constants.Degree:F2}°",
            Show.Length(orbit.OrbitFrameSigmas().Length),
        ];
    }
}
