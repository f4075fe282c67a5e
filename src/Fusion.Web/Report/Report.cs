using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>One part of the verdict with which a report opens.</summary>
/// <param name="Question">Such as "What was tracked".</param>
/// <param name="Answer">In a few words.</param>
/// <param name="Reasons">A sentence each.</param>
internal sealed record Judgement(string Question, Tone Tone, string Answer, IReadOnlyList<string> Reasons);

/// <summary>
/// <c>report.html</c>: a verdict, and then plots and tables. It runs no script and fetches nothing, and the same
/// content gives the same bytes.
/// </summary>
internal sealed class Report(string title, string subtitle, params IReadOnlyList<Judgement> verdict)
{
    public const string FileName = "report.html";

    private const string Policy =
        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";

    private readonly List<Html> _contents = [];
    private readonly List<Html> _sections = [];
    private readonly Dictionary<string, string> _addresses = [];

    /// <summary>It stands before the verdict, and links to the sections.</summary>
    public AttentionList? Attention { get; init; }

    /// <param name="columns">A heading that begins with &gt; is of numbers, and one with * of prose.</param>
    public void AddTable(string heading, string[] columns, IEnumerable<IEnumerable<string>> rows) =>
        Add(
            heading,
            $"<div class=\"panel\">"
                + $"{Table(heading, columns, rows.Select(row => row.Select(cell => (Html)cell).ToArray()))}</div>"
        );

    public void AddPlots(string heading, IReadOnlyList<Plot> plots) =>
        Add(heading, plots.Count == 0 ? null : Pair(plots.Select(plot => Figure(plot, 560, 340))));

    public void Save(ResultFolder folder)
    {
        IEnumerable<Html> judgements = verdict.Select(part =>
            Html.Of(
                $"<section class=\"panel {part.Tone.Class()}\"><h2>{part.Question}</h2>"
                    + $"<p class=\"answer\">{part.Answer}</p>{Bullets(part.Reasons)}</section>\n"
            )
        );
        Html header = $"<header><p class=\"brand\">Fusion</p><h1>{title}</h1><p class=\"note\">{subtitle}</p></header>";
        Html? attention = Attention is null ? null : AttentionPanel.InReport(Attention, _addresses.GetValueOrDefault);
        Html page = $"""
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{Html.Trusted(Policy)}">
            <meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
            <title>{title} · Fusion</title>
            <style>{Html.Trusted(Assets.Read("fusion.css"))}</style></head>
            <body><main class="report">{header}{attention}
            <div class="verdict">{judgements}</div>
            <nav class="contents" aria-label="Contents">{_contents}</nav>
            {_sections}</main></body></html>

            """;
        using TextWriter file = folder.CreateText(FileName);
        file.Write(page.ToString());
    }

    /// <param name="body">Null leaves the section out.</param>
    public void Add(string heading, Html? body)
    {
        if (body is not null)
        {
            _contents.Add($"<a href=\"#part-{_contents.Count + 1}\">{heading}</a>");
            _addresses[heading] = $"#part-{_contents.Count}";
            _sections.Add($"<h2 id=\"part-{_contents.Count}\">{heading}</h2>\n{body}");
        }
    }
}
