namespace Fusion.Web;

/// <summary>
/// The console's views, grouped by what people come to do. The bar has the groups, which fit one line of a telephone,
/// and under it are the views of the group that is open.
/// </summary>
internal static class Navigation
{
    private static readonly (string Task, (string Title, string Address)[] Views)[] Groups =
    [
        ("Watch", [("Overview", "/"), ("Conjunctions", "/conjunctions"), Product("reentry"), ("Events", "/events")]),
        ("Look up", [("Catalogue", "/catalogue"), ("Clouds", "/clouds"), Product("identify"), Product("elements")]),
        ("Plan", [Product("passes"), Product("next")]),
        ("Study", [("Density", "/density"), ("Population", "/population")]),
        ("Maintain", [("Stations", "/stations"), ("Send", "/send"), ("Corrections", "/corrections")]),
    ];

    /// <summary>The groups, and the views of the group that a page is in.</summary>
    public static (Html Tasks, Html Views) Of(IConsolePage page, PageRequest request)
    {
        string current = page switch
        {
            ObjectPage => "/catalogue",
            ProductsPage => Product(request["view"]).Address,
            _ => page.Path,
        };
        var open = Array.Find(Groups, group => group.Views.Any(view => view.Address == current));
        IEnumerable<Html> tasks = Groups.Select(group =>
            Link(group.Task, group.Views[0].Address, group.Task == open.Task ? "true" : "false")
        );
        IEnumerable<Html> views = open.Views.Select(view =>
            Link(view.Title, view.Address, view.Address == current ? "page" : "false")
        );
        return (
            Html.Of($"<nav aria-label=\"Tasks\">{tasks}</nav>"),
            Html.Of($"<nav class=\"subnav\" aria-label=\"{open.Task}\">{views}</nav>")
        );
    }

    private static (string Title, string Address) Product(string key)
    {
        IProductView view = ProductsPage.ViewOf(key);
        return (view.Title, ProductsPage.Address(view.Key));
    }

    private static Html Link(string text, string address, string current) =>
        $"<a href=\"{address}\" aria-current=\"{current}\">{text}</a>";
}
