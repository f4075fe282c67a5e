namespace Fusion.Web;

/// <summary>How much attention something needs. Each has a sign of its own, so colour never says it alone.</summary>
internal enum Tone
{
    Plain,
    Good,
    Watch,
    Bad,
}

/// <summary>What the console and the report are both built of. <c>fusion.css</c> gives them their look.</summary>
internal static class Components
{
    public static string Class(this Tone tone) =>
        tone switch
        {
            Tone.Good => "good",
            Tone.Watch => "watch",
            Tone.Bad => "bad",
            _ => "plain",
        };

    public static Html Badge(string text, Tone tone) => $"<span class=\"badge {tone.Class()}\">{text}</span>";

    public static Html Status(string status) =>
        Badge(
            status,
            status switch
            {
                "tracking" => Tone.Good,
                "manoeuvring" or "tentative" => Tone.Watch,
                "lost" => Tone.Bad,
                _ => Tone.Plain,
            }
        );

    /// <summary>A track whose covariance is in doubt gets no green mark.</summary>
    public static Html Status(string status, string doubt) =>
        doubt.Length == 0 ? Status(status) : Badge($"{status}, in doubt", status == "lost" ? Tone.Bad : Tone.Watch);

    /// <summary>Says why there is nothing to show.</summary>
    public static Html EmptyState(Html why) => $"<p class=\"empty\">{why}</p>";

    public static Html Panel(string title, string note, Html body) =>
        $"<section class=\"panel\">"
        + $"<h3>{title}</h3>"
        + $"{(note.Length == 0 ? null : Html.Of($"<p class=\"note\">{note}</p>"))}{body}</section>\n";

    /// <summary>A plot under its caption, small enough to be read on a telephone. Null for no plot.</summary>
    public static Html? Figure(Plot? plot, int width = 450, int height = 290) =>
        plot is null
            ? null
            : Html.Of(
                $"<figure class=\"panel\"><figcaption><h3>{plot.Title}</h3>"
                    + $"<p class=\"note\">{plot.Subtitle}</p></figcaption>"
                    + $"{Draw(plot with { Width = width, Height = height })}</figure>\n"
            );

    /// <summary>As many side by side as there is room for.</summary>
    public static Html Grid(params IEnumerable<Html?> panels) => $"<div class=\"grid\">{panels}</div>\n";

    /// <summary>Two to a row.</summary>
    public static Html Pair(params IEnumerable<Html?> panels) => $"<div class=\"pair\">{panels}</div>\n";

    /// <summary>Two side by side, the first the wider.</summary>
    public static Html Split(Html wide, Html narrow) => $"<div class=\"split\">{wide}{narrow}</div>\n";

    public static Html Heading(string title) => $"<h2>{title}</h2>\n";

    public static Html Tiles(params IEnumerable<Html> tiles) => $"<dl class=\"tiles\">{tiles}</dl>\n";

    public static Html Tile(string name, string value, string note = "") =>
        $"<div><dt>{name}</dt><dd>{value}</dd><dd class=\"note\">{note}</dd></div>";

    public static Html Facts(params IEnumerable<Html?> facts) => $"<dl class=\"facts\">{facts}</dl>";

    public static Html Fact(string name, Html value) => $"<div><dt>{name}</dt><dd>{value}</dd></div>";

    public static Html Bullets(IEnumerable<string> lines) =>
        $"<ul class=\"bullets\">{lines.Select(line => Html.Of($"<li>{line}</li>"))}</ul>";

    /// <summary>A table that scrolls sideways where it must, by keyboard too.</summary>
    /// <param name="columns">
    /// A heading that begins with &gt; is of numbers, set to the right; one with * is of prose, which wraps.
    /// </param>
    /// <param name="heading">Makes a column's heading cell from its place, its class and its title.</param>
    public static Html Table(
        string name,
        string[] columns,
        IEnumerable<Html[]> rows,
        Func<int, string, string, Html>? heading = null
    )
    {
        string[] kinds = Array.ConvertAll(columns, column => column.StartsWith('>') ? "number"
            : column.StartsWith('*') ? "prose"
            : "word");
        heading ??= (_, kind, title) => Html.Of($"<th scope=\"col\" class=\"{kind}\">{title}</th>");
        IEnumerable<Html> head = columns.Select((column, i) => heading(i, kinds[i], column.TrimStart('>', '*')));
        IEnumerable<Html> body = rows.Select(row => Html.Of($"<tr>{row.Select(Cell)}</tr>\n"));
        return $"<div class=\"scroll\" role=\"region\" aria-label=\"{name}\" tabindex=\"0\"><table><thead>"
            + $"<tr>{head}</tr></thead><tbody>{body}</tbody></table></div>";

        // A telephone stacks a table that ends in prose, and hides its headings. So there each number has its own.
        Html Cell(Html cell, int place) =>
            kinds[^1] == "prose" && kinds[place] == "number"
                ? Html.Of($"<td class=\"number\" data-label=\"{columns[place][1..]}\">{cell}</td>")
                : Html.Of($"<td class=\"{kinds[place]}\">{cell}</td>");
    }

    /// <summary>One plot that fails must not cost a run its results, nor an operator the page.</summary>
    private static Html Draw(Plot plot)
    {
        try
        {
            return Html.Trusted(PlotRenderer.Render(plot, alone: false));
        }
        catch (InvalidOperationException error)
        {
            return EmptyState($"This could not be drawn: {error.GetBaseException().Message}");
        }
    }
}
