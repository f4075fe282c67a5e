using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Fusion.Web;

/// <summary>
/// Middleware before every route: it checks the host, the origin and the token, and turns a failure into a problem
/// document that says why.
/// </summary>
internal sealed class RequestGuard(WebSettings settings)
{
    public async Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        HttpRequest request = http.Request;
        http.Response.Headers.XContentTypeOptions = "nosniff";

        // DNS rebinding: a page can point its own name at loopback, and would then count as the same origin.
        if (settings.Token is null && !Pipeline.Endpoint.NamesLoopback(request.Host.Host))
        {
            await RefuseAsync(
                http,
                StatusCodes.Status403Forbidden,
                "a service with no token answers only to localhost or a loopback address"
            );
            return;
        }

        bool writes = !HttpMethods.IsGet(request.Method) && !HttpMethods.IsHead(request.Method);
        if (writes && IsCrossOrigin(request))
        {
            await RefuseAsync(http, StatusCodes.Status403Forbidden, "a page from another origin may not write here");
            return;
        }

        if (!IsAuthorised(request))
        {
            await AskForTokenAsync(http);
            return;
        }

        try
        {
            await next(http);
        }
        catch (Exception error) when (!http.Response.HasStarted && StatusOf(error) is { } status)
        {
            await RefuseAsync(http, status, error.Message);
        }
    }

    /// <summary>
    /// A person gets a page, and a program a problem document. A page that refreshes itself is not challenged, or the
    /// browser would ask for the password again and again.
    /// </summary>
    private static Task AskForTokenAsync(HttpContext http)
    {
        IHeaderDictionary headers = http.Request.Headers;
        bool isRefresh = headers.ContainsKey(ConsoleRoutes.RevisionHeader);
        http.Response.Headers.WWWAuthenticate = isRefresh ? new("Bearer") : new(["Bearer", "Basic realm=\"Fusion\""]);
        return headers.Accept.ToString().Contains("text/html", StringComparison.Ordinal)
            ? SignInPage.WriteAsync(http)
            : RefuseAsync(
                http,
                StatusCodes.Status401Unauthorized,
                "the service's token is needed: give --token, or the header \"Authorization: Bearer TOKEN\""
            );
    }

    private static Task RefuseAsync(HttpContext http, int status, string reason) =>
        Results.Problem(reason, statusCode: status).ExecuteAsync(http);

    /// <summary>Null for a failure that is not expected, which is left to become a 500.</summary>
    private static int? StatusOf(Exception error) =>
        error switch
        {
            BadHttpRequestException bad => bad.StatusCode,
            InputException => StatusCodes.Status400BadRequest,
            InvalidDataException => StatusCodes.Status409Conflict,
            TimeoutException => StatusCodes.Status503ServiceUnavailable,
            _ when DiskSpace.IsRefusal(error) => StatusCodes.Status503ServiceUnavailable,
            _ => null,
        };

    private bool IsAuthorised(HttpRequest request)
    {
        if (settings.Token is null || request.Path.Value is "/health" or "/ready")
        {
            return true;
        }

        // Hashes are of one length, so the time taken tells nothing of the token, not even its length.
        return CryptographicOperations.FixedTimeEquals(Hash(OfferedToken(request)), Hash(settings.Token));
    }

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    /// <summary>
    /// Browsers say where a request comes from. Other clients say nothing, and no page can steer them.
    /// </summary>
    private static bool IsCrossOrigin(HttpRequest request)
    {
        string site = request.Headers["Sec-Fetch-Site"].ToString();
        if (site.Length > 0)
        {
            return site is not ("same-origin" or "none");
        }

        string origin = request.Headers.Origin.ToString();
        return origin.Length > 0 && origin != $"http://{request.Host}" && origin != $"https://{request.Host}";
    }

    /// <summary>A bearer token, or the password that a browser asked its user for.</summary>
    private static string OfferedToken(HttpRequest request) =>
        request.Headers.Authorization.ToString().Split(' ', 2) switch
        {
            [var scheme, var token] when scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase) => token,
            ["Basic", var credentials] when System.Buffers.Text.Base64.IsValid(credentials) => Password(credentials),
            _ => "",
        };

    /// <param name="credentials">"user:password", in base 64.</param>
    private static string Password(string credentials) =>
        Encoding.UTF8.GetString(Convert.FromBase64String(credentials)).Split(':', 2)[^1];
}
