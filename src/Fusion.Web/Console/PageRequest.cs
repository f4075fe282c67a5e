using System.Globalization;
using Microsoft.AspNetCore.Http;

namespace Fusion.Web;

/// <summary>
/// One page of the console. All that it shows follows from its address, so any state of it can be bookmarked.
/// </summary>
internal interface IConsolePage
{
    string Path { get; }

    string Title { get; }

    /// <exception cref="InputException">The address is wrong.</exception>
    Task<Html> RenderAsync(PageRequest request);
}

/// <summary>One request for a view, and the controls that lead to its other addresses.</summary>
internal sealed record PageRequest(Service Service, IQueryCollection Query, CancellationToken Cancel)
{
    public const int PageSize = 50;

    public Node Node => Service.Node;

    public Earth Earth => Node.Settings.Tracking.Forces.Earth;

    public Paging Paging =>
        new(LastPage ?? (int)Math.Clamp(Number("offset") ?? 0, 0, int.MaxValue - PageSize), PageSize);

    /// <summary>
    /// The offset of the last page, once <see cref="Pager"/> has found that the address lies past it. The view must
    /// then be made again.
    /// </summary>
    public int? LastPage { get; private set; }

    /// <summary>Empty if it is not given.</summary>
    public string this[string name] => Query[name].LastOrDefault() ?? "";

    public double? Number(string name)
    {
        if (this[name].Length == 0)
        {
            return null;
        }

        if (double.TryParse(this[name], CultureInfo.InvariantCulture, out double number) && double.IsFinite(number))
        {
            return number;
        }

        throw new InputException(name, $"\"{this[name]}\" is not a number");
    }

    /// <summary>This address with some parameters changed. An empty one is left out.</summary>
    public string With(params (string Name, string Value)[] changes) =>
        "?"
        + string.Join(
            '&',
            Query
                .Keys.Except(changes.Select(change => change.Name))
                .Select(name => (Name: name, Value: this[name]))
                .Concat(changes)
                .Where(pair => pair.Value.Length > 0)
                .Select(pair => $"{Uri.EscapeDataString(pair.Name)}={Uri.EscapeDataString(pair.Value)}")
        );

    /// <summary>A view's title, with the controls that filter it. The script applies them as they change.</summary>
    public static Html Head(string title, params IEnumerable<Html> controls) =>
        $"<div class=\"head\"><h1>{title}</h1><form role=\"search\">{controls}<noscript><button>Show</button>"
        + $"</noscript></form></div>";

    public Html Search(string name, string label, string hint) =>
        $"<label class=\"search\">{label}<input type=\"search\" name=\"{name}\" value=\"{this[name]}\" "
        + $"placeholder=\"{hint}\" autocomplete=\"off\"></label>";

    /// <param name="chosen">By default, what the address says.</param>
    public Html Choice(
        string name,
        string label,
        IEnumerable<(string Value, string Text)> options,
        string? chosen = null
    )
    {
        return $"<label>{label}<select name=\"{name}\">{options.Select(Option)}</select></label>";

        Html Option((string Value, string Text) option)
        {
            string selected = option.Value == (chosen ?? this[name]) ? " selected" : "";
            return $"<option value=\"{option.Value}\"{selected}>{option.Text}</option>";
        }
    }

    public Html Pager(int total, string noun)
    {
        int from = Paging.Offset;
        if (from >= total && from > 0)
        {
            LastPage = Math.Max(0, total - 1) / PageSize * PageSize;
        }

        if (total <= PageSize && from == 0)
        {
            return $"<p class=\"pager\">{Show.Count(total, noun)}</p>";
        }

        string shown = $"{Math.Min(total, from + 1):N0} to {Math.Min(total, from + PageSize):N0}";
        Html previous = Turn("Previous", from > 0, Math.Min(from, total) - PageSize);
        Html next = Turn("Next", from + PageSize < total, from + PageSize);
        return $"""
            <nav class="pager" aria-label="Pages"><span>{shown} of {Show.Count(total, noun)}</span>
            {previous}{next}</nav>
            """;

        Html Turn(string text, bool possible, int to) =>
            possible
                ? Html.Of($"<a class=\"button\" href=\"{With(("offset", to > 0 ? $"{to}" : ""))}\">{text}</a>")
                : Html.Of($"<a class=\"button\">{text}</a>");
    }
}
