namespace Fusion.Web;

/// <summary>One product's part of <see cref="ProductsPage"/>.</summary>
internal interface IProductView
{
    /// <summary>Its value of the parameter <c>view</c>.</summary>
    string Key { get; }

    string Title { get; }

    /// <summary>
    /// Its filters. They are made apart from the body, so that a slip in one can be put right in place.
    /// </summary>
    Task<Html[]> ControlsAsync(PageRequest request);

    /// <exception cref="InputException">A filter is wrong.</exception>
    Task<Html> BodyAsync(PageRequest request);
}

/// <summary>An analyst's daily products, a view for each.</summary>
internal sealed class ProductsPage : IConsolePage
{
    private static readonly IProductView[] Views =
    [
        new PassesView(),
        new PrioritiesView(),
        new ElementSetsView(),
        new IdentifyView(),
        new ReentriesView(),
    ];

    public string Path => "/products";

    public string Title => "Products";

    /// <summary>The first, if there is none of that key.</summary>
    public static IProductView ViewOf(string key) => Array.Find(Views, view => view.Key == key) ?? Views[0];

    public static string Address(string view, params (string Name, string Value)[] parameters) =>
        $"/products?view={view}{Query(parameters)}";

    /// <summary>The parameters that are not empty, each after an ampersand.</summary>
    public static string Query(params (string Name, string Value)[] parameters) =>
        string.Concat(
            parameters
                .Where(pair => pair.Value.Length > 0)
                .Select(pair => $"&{pair.Name}={Uri.EscapeDataString(pair.Value)}")
        );

    public static Html Download(string address, string file, string text) =>
        $"<a class=\"button\" href=\"{address}\" download=\"{file}\">{text}</a>";

    public static Html Notices(IEnumerable<string> notices) =>
        $"{notices.Select(notice => Html.Of($"<p class=\"banner watch\">Note: {notice}.</p>"))}";

    public async Task<Html> RenderAsync(PageRequest request)
    {
        string key = Parameters.OneOf(request["view"], [.. Views.Select(view => view.Key)], "view");
        IProductView shown = ViewOf(key);
        Html head = PageRequest.Head(shown.Title, await shown.ControlsAsync(request));
        Html body;
        try
        {
            body = await shown.BodyAsync(request);
        }
        catch (InputException error)
        {
            body = Components.EmptyState(error.Message);
        }

        return $"{head}{body}";
    }
}
