using Fusion.Conjunctions;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>The files and the short table that end <c>fusion screen</c> and <c>fusion assess</c>.</summary>
internal sealed class ConjunctionOutput
{
    /// <summary>The table fits a terminal. The result files have every approach.</summary>
    private const int MostRows = 10;

    public Option<string> Out { get; } =
        new("--out")
        {
            Description = "The folder for the results.",
            HelpName = "DIR",
            Required = true,
        };

    /// <param name="subject">What was done, such as "3 messages assessed".</param>
    public static void Conclude(
        ConjunctionResults results,
        string subject,
        IReadOnlyList<Rejection> rejections,
        ResultFolder folder,
        Terminal terminal
    )
    {
        ConjunctionTables.Write(folder, results.Encounters);
        RunTables.WriteRejected(folder, rejections);
        ConjunctionReport.Save(results, subject, rejections, folder);
        folder.Commit();
        foreach (Rejection rejection in rejections.Take(Terminal.MostRejectionsShown))
        {
            terminal.Rejected(rejection.ToString());
        }

        if (rejections.Count > Terminal.MostRejectionsShown)
        {
            terminal.Rejected($"{rejections.Count - Terminal.MostRejectionsShown:N0} more, in rejected.csv");
        }

        Print(results, terminal);
        terminal.Out.WriteLine($"{subject}. Results are in {folder.Path}.");
    }

    /// <summary>The riskiest encounters, and what their probabilities rest on.</summary>
    public static void Print(ConjunctionResults results, Terminal terminal)
    {
        terminal.Notices(results.Caveats);
        if (results.Ahead.Length > 0)
        {
            terminal.Table(
                [
                    "closest approach (UTC)",
                    "object",
                    "other",
                    ">miss",
                    ">speed",
                    ">probability",
                    ">2-D",
                    ">greatest",
                    ">ages",
                ],
                results.Ahead.Take(MostRows).Select(encounter => Row(encounter.Conjunction))
            );
        }

        terminal.Out.WriteLine($"\n{results.Tally}.");
    }

    public ResultFolder OpenFolder(ParseResult parsed) =>
        new(parsed.GetRequiredValue(Out), [.. ConjunctionTables.Files, "rejected.csv", Report.FileName]);

    private static string[] Row(Conjunction c) =>
        [
            ShortTime.Full(c.Time),
            c.First.Name,
            c.Second.Name,
            Show.Length(c.Miss),
            $"{Show.Number(c.Speed)} m/s",
            ShowRisk.Best(c),
            ShowRisk.Probability(c.Probability2d),
            ShowRisk.Probability(c.MaxProbability),
            ShowRisk.Ages(c),
        ];
}
