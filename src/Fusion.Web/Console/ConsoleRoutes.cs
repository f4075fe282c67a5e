using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <summary>
/// The console: pages made on the server from the same questions that the API asks. <c>console.js</c> asks for its page
/// again and again, and mends what has changed.
/// </summary>
internal static class ConsoleRoutes
{
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

    /// <summary>Sent by the script, with the revision that it shows or with "none".</summary>
    private const string RevisionHeader = "Fusion-Revision";

    /// <summary>
    /// A first visit waits this long for its content, and then gets a page that says it is loading. The script waits
    /// longer.
    /// </summary>
    private static readonly TimeSpan FirstPatience = TimeSpan.FromSeconds(2),
        Patience = TimeSpan.FromSeconds(30);

    private static readonly IView[] Views =
    [
        new OverviewView(),
        new CatalogueView(),
        new OneObjectView(),
        new EventsView(),
        new StationsView(),
        new AirView(),
        new CloudsView(),
        new ForecastView(),
        new SendView(),
    ];

    public static void Map(IEndpointRouteBuilder root, Service service)
    {
        RouteGroupBuilder routes = root.MapGroup("").ExcludeFromDescription();
        foreach (IView view in Views)
        {
            routes.MapGet(view.Path, http => ServeAsync(http, service, view));
        }

        foreach (
            var (name, type) in new[]
            {
                ("fusion.css", "text/css"),
                ("console.css", "text/css"),
                ("console.js", "text/javascript"),
                ("send.js", "text/javascript"),
                ("icon.svg", "image/svg+xml"),
            }
        )
        {
            routes.MapGet($"/assets/{name}", http =>
            {
                (http.Response.ContentType, http.Response.Headers.CacheControl) = (
                    $"{type}; charset=utf-8",
                    "no-cache"
                );
                return http.Response.WriteAsync(Assets.Read(name), http.RequestAborted);
            });
        }
    }

    private static async Task ServeAsync(HttpContext http, Service service, IView view)
    {
        string shown = http.Request.Headers[RevisionHeader].ToString(),
            revision = "none";
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(http.RequestAborted);
        patience.CancelAfter(shown.Length == 0 ? FirstPatience : Patience);
        var visit = new Visit(service, http.Request.Query, patience.Token);
        (
            http.Response.Headers.ContentSecurityPolicy,
            http.Response.Headers.CacheControl,
            http.Response.Headers["Referrer-Policy"]
        ) = (Policy, "no-store", "no-referrer");
        Html body;
        try
        {
            string now = Revision(await service.Node.StandingAsync(patience.Token), view);
            if (now == shown && service.Monitor.Troubles.Count == 0)
            {
                http.Response.StatusCode = StatusCodes.Status204NoContent;
                return;
            }

            (body, revision) = (await view.DrawAsync(visit), now);
        }
        catch (OperationCanceledException) when (!http.RequestAborted.IsCancellationRequested)
        {
            body =
                $"<h1>{view.Title}</h1><p class=\"empty loading\">Loading{(shown.Length == 0 ? "…" : ". The service has given no answer for half a minute, and is being asked again.")}</p>";
        }
        catch (InputException error)
        {
            http.Response.StatusCode = shown.Length == 0 ? StatusCodes.Status400BadRequest : StatusCodes.Status200OK;
            body =
                $"<h1>{view.Title}</h1>{Parts.Nothing($"This address is wrong. {error.Message}. <a href=\"{view.Path}\">Start again</a>.")}";
        }

        http.Response.ContentType = "text/html; charset=utf-8";
        await http.Response.WriteAsync(Frame(view, visit, body, revision).ToString(), http.RequestAborted);
    }

    /// <summary>
    /// Changes when data arrive. A cycle's steps end after its mark and rates fall with no data, so it also changes
    /// with the clock.
    /// </summary>
    private static string Revision(V1.Standing standing, IView view) =>
        $"{standing.Mark.Sequence}.{standing.Records}.{Environment.TickCount64 / (view is OverviewView ? 2000 : 10_000)}";

    private static Html Frame(IView view, Visit visit, Html body, string revision)
    {
        string section = view is OneObjectView ? "/catalogue" : view.Path;
        IEnumerable<Html> tabs = Views
            .Where(tab => tab is not OneObjectView)
            .Select(tab =>
                Html.Of(
                    $"<a href=\"{tab.Path}\" aria-current=\"{(tab.Path == section ? "page" : "false")}\">{tab.Title}</a>"
                )
            );
        IEnumerable<Html> troubles = visit
            .Service.Monitor.Troubles.OrderBy(trouble => trouble.Key, StringComparer.Ordinal)
            .Select(trouble =>
                Html.Of($"<p class=\"banner bad\">The service is waiting for its {trouble.Key}: {trouble.Value}</p>")
            );
        return $"""
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{(visit["id"] is { Length: > 0 } id ? $"{Show.Cut(id, 60)} · " : "")}{view.Title} · Fusion</title>
            <link rel="icon" href="/assets/icon.svg"><link rel="stylesheet" href="/assets/fusion.css"><link rel="stylesheet" href="/assets/console.css">
            <script type="module" src="/assets/console.js"></script></head>
            <body><a class="skip" href="#view">Skip to the content</a>
            <header class="bar"><a class="brand" href="/">Fusion</a><nav aria-label="Views">{tabs}</nav>
            <div class="feed" hidden><span id="link" class="badge plain" role="status">Connecting</span><button id="pause" type="button">Pause</button></div></header>
            <p id="offline" class="banner bad" role="alert" hidden></p>
            <noscript><p class="banner watch">Without JavaScript this page does not update by itself, and cannot send files.</p></noscript>
            <div id="receipts" aria-live="polite"></div>
            <main id="view" tabindex="-1" data-revision="{revision}"><div>{troubles}</div>{body}</main>
            <div id="drop" hidden>Drop files to send them</div></body></html>

            """;
    }
}
