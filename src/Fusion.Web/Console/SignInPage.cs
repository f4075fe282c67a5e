using Microsoft.AspNetCore.Http;

namespace Fusion.Web;

/// <summary>
/// What a browser shows when it has no token, or a wrong one. It can fetch nothing, so it holds its style.
/// </summary>
internal static class SignInPage
{
    private const string Policy =
        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; frame-ancestors 'none'";

    public static Task WriteAsync(HttpContext http)
    {
        string answer =
            http.Request.Headers.Authorization.Count > 0
                ? "That token was not accepted"
                : "This service needs its token";
        Html page = $"""
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
            <title>Sign in · Fusion</title><style>{Html.Trusted(Assets.Read("fusion.css"))}</style></head>
            <body><main class="report narrow"><header><p class="brand">Fusion</p><h1>Sign in</h1></header>
            <div class="verdict"><section class="panel watch"><p class="answer">{answer}</p><ol class="bullets">
            <li>Ask whoever runs the service for its token: the one that it was started with,
            as in <code>FUSION_TOKEN</code>. If yours worked before, it has been changed.</li>
            <li><a href="">Try again</a>. When the browser asks, give the token as the password,
            with any user name.</li>
            <li>If the browser does not ask, it remembers the old token. Close it, or open a private window.</li>
            </ol></section></div></main></body></html>

            """;
        http.Response.StatusCode = StatusCodes.Status401Unauthorized;
        http.Response.ContentType = "text/html; charset=utf-8";
        http.Response.Headers.ContentSecurityPolicy = Policy;
        http.Response.Headers.CacheControl = "no-store";
        return http.Response.WriteAsync(page.ToString(), http.RequestAborted);
    }
}
