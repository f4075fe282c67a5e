using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <summary>
/// The console: pages made on the server from the same questions that the API asks. <c>console.js</c> asks for its page
/// again and again, and patches what has changed.
/// </summary>
internal static class ConsoleRoutes
{
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

    /// <summary>Sent by the script, with the revision that it shows or with "none".</summary>
    public const string RevisionHeader = "Fusion-Revision";

    /// <summary>
    /// A first request waits this long for its content, and then gets a page that says it is loading. The script waits
    /// longer.
    /// </summary>
    private static readonly TimeSpan FirstTimeout = TimeSpan.FromSeconds(2),
        RequestTimeout = TimeSpan.FromSeconds(30);

    internal static readonly IConsolePage[] Views =
    [
        new OverviewPage(),
        new CataloguePage(),
        new ObjectPage(),
        new EventsPage(),
        new ConjunctionsPage(),
        new StationsPage(),
        new DensityPage(),
        new CloudsPage(),
        new PopulationPage(),
        new ProductsPage(),
        new SendPage(),
        new CorrectionsPage(),
    ];

    private static readonly (string Name, string Type)[] Files =
    [
        ("fusion.css", "text/css"),
        ("console.css", "text/css"),
        ("console.js", "text/javascript"),
        ("send.js", "text/javascript"),
        ("mend.js", "text/javascript"),
        ("icon.svg", "image/svg+xml"),
    ];

    public static void Map(IEndpointRouteBuilder root, Service service)
    {
        RouteGroupBuilder routes = root.MapGroup("").ExcludeFromDescription();
        foreach (IConsolePage view in Views)
        {
            routes.MapGet(view.Path, http => ServeAsync(http, service, view));
        }

        foreach (var (name, type) in Files)
        {
            routes.MapGet($"/assets/{name}", http => ServeFileAsync(http, name, type));
        }
    }

    private static Task ServeFileAsync(HttpContext http, string name, string type)
    {
        http.Response.ContentType = $"{type}; charset=utf-8";
        http.Response.Headers.CacheControl = "no-cache";
        return http.Response.WriteAsync(Assets.Read(name), http.RequestAborted);
    }

    private static async Task ServeAsync(HttpContext http, Service service, IConsolePage view)
    {
        string shown = http.Request.Headers[RevisionHeader].ToString();
        string revision = "none";
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(http.RequestAborted);
        timeout.CancelAfter(shown.Length == 0 ? FirstTimeout : RequestTimeout);
        var request = new PageRequest(service, http.Request.Query, timeout.Token);
        http.Response.Headers.ContentSecurityPolicy = Policy;
        http.Response.Headers.CacheControl = "no-store";
        http.Response.Headers["Referrer-Policy"] = "no-referrer";
        Html body;
        try
        {
            string now = Revision(await service.Node.StandingAsync(timeout.Token), view);
            if (now == shown && service.Monitor.Troubles.Count == 0)
            {
                http.Response.StatusCode = StatusCodes.Status204NoContent;
                return;
            }

            body = await view.RenderAsync(request);
            body = request.LastPage is null ? body : await view.RenderAsync(request);
            revision = now;
        }
        catch (OperationCanceledException) when (!http.RequestAborted.IsCancellationRequested)
        {
            string more =
                shown.Length == 0
                    ? "…"
                    : ". The service has given no answer for half a minute, and is being asked again.";
            body = $"<h1>{view.Title}</h1><p class=\"empty loading\">Loading{more}</p>";
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            body = $"<h1>{view.Title}</h1>{Components.EmptyState(error.Message)}";
        }
        catch (InputException error)
        {
            http.Response.StatusCode = shown.Length == 0 ? StatusCodes.Status400BadRequest : StatusCodes.Status200OK;
            Html why = $"This address is wrong. {error.Message}. <a href=\"{view.Path}\">Start again</a>.";
            body = $"<h1>{view.Title}</h1>{Components.EmptyState(why)}";
        }

        http.Response.ContentType = "text/html; charset=utf-8";
        await http.Response.WriteAsync(Frame(view, request, body, revision).ToString(), http.RequestAborted);
    }

    /// <summary>
    /// Changes when data arrive. A cycle's steps end after its mark and rates fall with no data, so it also changes
    /// with the clock.
    /// </summary>
    private static string Revision(V1.Standing standing, IConsolePage view) =>
        $"{standing.Mark.Sequence}.{standing.Records}."
        + $"{Environment.TickCount64 / (view is OverviewPage ? 2000 : 10_000)}";

    private static Html Frame(IConsolePage view, PageRequest request, Html body, string revision)
    {
        var (tasks, views) = Navigation.Of(view, request);
        IEnumerable<Html> troubles = request
            .Service.Monitor.Troubles.OrderBy(trouble => trouble.Key, StringComparer.Ordinal)
            .Select(trouble =>
                Html.Of($"<p class=\"banner bad\">The service is waiting for its {trouble.Key}: {trouble.Value}</p>")
            );
        string title = view is ProductsPage ? ProductsPage.ViewOf(request["view"]).Title : view.Title;
        string subject = request["id"] is { Length: > 0 } id ? $"{Show.Cut(id, 60)} · " : "";
        return $"""
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{subject}{title} · Fusion</title>
            <link rel="icon" href="/assets/icon.svg">
            <link rel="stylesheet" href="/assets/fusion.css">
            <link rel="stylesheet" href="/assets/console.css">
            <script type="module" src="/assets/console.js"></script></head>
            <body><a class="skip" href="#view">Skip to the content</a>
            <header class="bar"><a class="brand" href="/">Fusion</a>{tasks}
            <div class="feed" hidden><span id="link" class="badge plain" role="status">Connecting</span>
            <button id="pause" type="button">Pause</button></div></header>
            <p id="offline" class="banner bad" role="alert" hidden></p>
            <noscript><p class="banner watch">
            Without JavaScript this page does not update by itself, and cannot send files or corrections.</p></noscript>
            {views}<div id="receipts" aria-live="polite"></div>
            <main id="view" tabindex="-1" data-revision="{revision}"><div>{troubles}</div>{body}</main>
            <div id="drop" hidden>Drop files to send them</div></body></html>

            """;
    }
}
