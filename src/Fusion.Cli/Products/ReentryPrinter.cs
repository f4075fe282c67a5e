using Fusion.Web;

namespace Fusion.Cli;

/// <summary>The soonest re-entries of a run, from their events.</summary>
internal static class ReentryPrinter
{
    private const int MostRows = 8;

    public static void Print(Terminal terminal, RunOverview run)
    {
        string[][] rows =
        [
            .. run
                .Events.Where(entry => entry.Event.Kind == Reentry.EventKind)
                .Take(MostRows)
                .Select(entry =>
                    new[] { entry.Object, Minute(entry.Event.From), Minute(entry.Event.To), entry.Event.Detail }
                ),
        ];
        if (rows.Length > 0)
        {
            terminal.Out.WriteLine();
            terminal.Table(["object", "5 % (UTC)", "95 % (UTC)", "forecast"], rows);
        }
    }

    private static string Minute(Epoch? time) => time is null ? "later" : Show.Time(time)[..16];
}
