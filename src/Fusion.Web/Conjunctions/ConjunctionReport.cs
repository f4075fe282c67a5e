using System.Text;
using Fusion.Conjunctions;
using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>The report of a screen or an assessment, and the same section in that of a run.</summary>
internal static class ConjunctionReport
{
    private const int MostRows = 50;
    private const int MostFeatured = 5;
    private const int MostCloudRows = 10;

    /// <param name="subject">What was done, such as "3 messages assessed".</param>
    public static void Save(
        ConjunctionResults results,
        string subject,
        IReadOnlyList<Rejection> rejections,
        ResultFolder folder
    )
    {
        bool isWhole =
            rejections.Count == 0
            && results.LeftOut() is null
            && (results.Window is not null || results.Encounters.Count > 0)
            && results.Ahead.All(encounter => encounter.Conjunction.WhyMeaningless is null);
        var report = new Report(
            "Conjunction report",
            results.Window is var (from, to) ? $"{subject}, from {Show.Time(from)} to {Show.Time(to)} UTC" : subject,
            new Judgement(
                "Is there a risk",
                results.Warnings > 0 ? Tone.Bad
                    : isWhole ? Tone.Good
                    : Tone.Plain,
                Answer(results) + (results.Warnings > 0 || isWhole ? "" : ", but not all was tested"),
                Reasons(results)
            ),
            new Judgement(
                "What the figures rest on",
                results.Caveats.Any() ? Tone.Watch : Tone.Plain,
                results.Caveats.Any() ? "Read them with care" : "Given covariances and radii",
                [.. results.Caveats.Select(ShowRisk.Sentence)]
            )
        );
        report.Add("Conjunctions", Encounters(results));
        report.Add(
            "Rejected input",
            rejections.Count == 0
                ? null
                : Panel(
                    "Set aside",
                    $"{rejections.Count:N0} in all, as in rejected.csv.",
                    Tables.Rejections(rejections.Take(MostRows).Select(RejectionView.Of))
                )
        );
        report.Save(folder);
    }

    public static Html Section(ConjunctionResults results)
    {
        string window = results.Window is var (from, to)
            ? $"Screened from {Show.Time(from)} to {Show.Time(to)} UTC."
            : "Nothing was screened, since no observation gave the time.";
        Html summary = Panel(
            Answer(results),
            window,
            Bullets([.. Reasons(results), .. results.Caveats.Select(ShowRisk.Sentence)])
        );
        Html? clouds =
            results.CloudRisks.Count == 0
                ? null
                : ConjunctionPanels.Clouds(results.CloudRisks, MostCloudRows, Links.None);
        return $"{summary}{Encounters(results)}{clouds}";
    }

    private static string Answer(ConjunctionResults results) =>
        results.Warnings == 0 ? "No warning" : Show.Count(results.Warnings, "warning");

    private static string[] Reasons(ConjunctionResults results) =>
        results.Ahead is [{ Conjunction: { Risk: > 0 } c }, ..]
            ?
            [
                $"{results.Tally}.",
                $"The riskiest is of {c.First.Name} and {c.Second.Name} at {Show.Time(c.Time)}: {ShowRisk.Best(c)}.",
            ]
            : [$"{results.Tally}."];

    private static Html? Encounters(ConjunctionResults results)
    {
        if (results.Ahead.Length == 0)
        {
            return null;
        }

        Encounter[] featured =
        [
            .. results.Ahead.Take(MostFeatured).Where((one, i) => i == 0 || one.Conjunction.Risk > Conjunction.Notable),
        ];
        Html list = ConjunctionPanels.List(results.Ahead.Take(MostRows), Anchor, Links.None);
        string note =
            $"The {Math.Min(MostRows, results.Ahead.Length)} riskiest of {results.Ahead.Length:N0}; "
            + "conjunctions.csv has them all.";
        return $"<div class=\"panel listing\">{list}<p class=\"note\">{note}</p></div>{featured.Select(Detail)}";

        string? Anchor(Encounter encounter) =>
            Array.IndexOf(featured, encounter) is >= 0 and int place ? $"#encounter-{place}" : null;

        Html Detail(Encounter encounter, int place)
        {
            Conjunction c = encounter.Conjunction;
            Epoch created = encounter.History.IsEmpty ? results.Window?.From ?? c.Time : encounter.History[^1].Known;
            var message = new StringWriter();
            CdmWriter.Write(message, encounter, created);
            string address =
                $"data:text/plain;base64,{Convert.ToBase64String(Encoding.UTF8.GetBytes(message.ToString()))}";
            return $"<h3 class=\"subject\" id=\"encounter-{place}\">{c.First.Name} and {c.Second.Name} "
                + $"<span class=\"note\">{encounter.Id}</span></h3>"
                + $"{ConjunctionPanels.Detail(encounter, results.Threshold, address, Links.None)}";
        }
    }
}
