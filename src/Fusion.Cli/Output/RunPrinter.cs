using Fusion.Web;

namespace Fusion.Cli;

/// <summary>The short table, the counts and the list of attention that end a run.</summary>
internal static class RunPrinter
{
    /// <summary>The table fits a terminal beside the counts. The result files have every object.</summary>
    private const int MostRows = 12;

    private static readonly string[] Headings =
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
    ];

    public static void Print(Terminal terminal, RunOverview run, string folder)
    {
        PrintRejections(terminal, run);
        terminal.Table(Headings, run.Objects.OrderBy(overview => overview.Rank).Take(MostRows).Select(Row));
        if (run.Summary.Objects > MostRows)
        {
            terminal.Out.WriteLine($"  … and {run.Summary.Objects - MostRows:N0} more");
        }

        ReentryPrinter.Print(terminal, run);
        PrintCounts(terminal, run);
        PrintQuality(terminal, run);
        PrintAttention(terminal, run);
        terminal.Out.WriteLine($"Results are in {folder}.");
    }

    private static void PrintRejections(Terminal terminal, RunOverview run)
    {
        foreach (Rejection rejection in run.Rejections.Take(Terminal.MostRejectionsShown))
        {
            terminal.Rejected(rejection.ToString());
        }

        int more = run.Rejections.Count - Terminal.MostRejectionsShown;
        if (more > 0)
        {
            terminal.Rejected($"{more:N0} more, in rejected.csv");
        }
    }

    private static void PrintCounts(Terminal terminal, RunOverview run)
    {
        Summary counts = run.Summary;
        string noun = counts.Objects == 1 ? "object" : "objects";
        terminal.Out.WriteLine(
            $"\n{counts.Objects:N0} {noun}. Of {counts.Observations:N0} observations: "
                + $"{counts.Used:N0} used, {counts.SetAside:N0} set aside, {counts.Duplicates:N0} repeated, "
                + $"{counts.Unassociated:N0} unassociated, {counts.Rejected:N0} rejected."
        );
        if (run.Events.Count > 0)
        {
            IEnumerable<string> kinds = run
                .Events.CountBy(entry => entry.Event.Kind)
                .Select(kind => $"{kind.Value:N0} {kind.Key}");
            terminal.Out.WriteLine($"Events: {string.Join(", ", kinds)}.");
        }
    }

    private static void PrintQuality(Terminal terminal, RunOverview run)
    {
        RunQuality quality = run.Quality;
        if (quality.Verdict != Honesty.Untested || quality.Doubtful > 0)
        {
            string doubtful = quality.Doubtful == 0 ? "" : $"; in doubt for {Show.Count(quality.Doubtful, "object")}";
            terminal.Out.WriteLine(
                $"Covariances, judged by their passes: {RunQuality.Name(quality.Verdict)}{doubtful}."
            );
        }

        if (run.Truth is { } truth)
        {
            terminal.Out.WriteLine(CovarianceRealism.Sentence(truth));
        }
    }

    private static void PrintAttention(Terminal terminal, RunOverview run)
    {
        if (run.Attention is not { } list)
        {
            return;
        }

        string since = list.SinceUtc is null ? "" : $", since {Show.Time(list.SinceUtc)[..16]} UTC or still holding";
        terminal.Out.WriteLine($"\n{AttentionPanel.Question} {AttentionPanel.Answer(list).Text}{since}.");
        foreach (AttentionItem item in list.Items)
        {
            terminal.Out.WriteLine($"  {item.Level, -6}  {Terminal.Plain(item.Text)}");
            terminal.Out.WriteLine($"          {Terminal.Plain(item.Cure.Text)}.");
        }

        if (list.Untested.Count > 0)
        {
            terminal.Out.WriteLine("Not tested:");
            foreach (string gap in list.Untested)
            {
                terminal.Out.WriteLine($"  {Terminal.Plain(gap)}");
            }
        }

        terminal.Out.WriteLine();
    }

    private static string[] Row(ObjectOverview overview)
    {
        if (overview.Orbit is not { } orbit)
        {
            return [overview.Object, "no orbit", $"{overview.Used:N0}", $"{overview.SetAside:N0}", "", "", "", "", ""];
        }

        var (epoch, position, velocity) = orbit.State;
        Equinoctial elements = Chart.For(position, velocity).Elements(orbit.State);
        double perigeeKm = (elements.PerigeeRadius - Constants.EarthRadius) / 1000;
        double apogeeKm = (elements.ApogeeRadius - Constants.EarthRadius) / 1000;
        double inclinationDeg = position.Cross(velocity).AngleTo(Vector3d.UnitZ) / Constants.Degree;
        return
        [
            overview.Object,
            TrackTables.Name(orbit.Status),
            $"{overview.Used:N0}",
            $"{overview.SetAside:N0}",
            ShortTime.Full(epoch),
            $"{perigeeKm:N0} km",
            $"{apogeeKm:N0} km",
            $"{inclinationDeg:F2}°",
            Show.Length(orbit.OrbitFrameSigmas().Length),
        ];
    }
}
