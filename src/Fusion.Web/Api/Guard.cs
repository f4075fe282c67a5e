using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Fusion.Web;

/// <summary>
/// Stands before every route: it checks who is asking, and turns a failure into a problem document that says why.
/// </summary>
internal sealed class Guard(WebSettings settings)
{
    public static Task Refuse(HttpContext http, int status, string reason) =>
        Results.Problem(reason, statusCode: status).ExecuteAsync(http);

    public async Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        HttpRequest request = http.Request;
        http.Response.Headers.XContentTypeOptions = "nosniff";

        // A page can point its own name at loopback, and would then count as the same origin.
        if (settings.Token is null && !Pipeline.Endpoint.NamesLoopback(request.Host.Host))
        {
            await Refuse(
                http,
                StatusCodes.Status403Forbidden,
                "a service with no token answers only to localhost or a loopback address"
            );
        }
        else if (
            !HttpMethods.IsGet(request.Method)
            && !HttpMethods.IsHead(request.Method)
            && FromAnotherOrigin(request)
        )
        {
            await Refuse(http, StatusCodes.Status403Forbidden, "a page from another origin may not write here");
        }
        else if (
            settings.Token is { } token
            && request.Path.Value is not ("/health" or "/ready")
            && !CryptographicOperations.FixedTimeEquals(Hash(Offered(request)), Hash(token))
        )
        {
            http.Response.Headers.WWWAuthenticate = new(["Bearer", "Basic realm=\"Fusion\""]);
            await Refuse(
                http,
                StatusCodes.Status401Unauthorized,
                "the service's token is needed: give --token, or the header \"Authorization: Bearer TOKEN\""
            );
        }
        else
        {
            try
            {
                await next(http);
            }
            catch (Exception error)
                when (!http.Response.HasStarted
                    && error is InputException or BadHttpRequestException or TimeoutException
                )
            {
                await Refuse(
                    http,
                    error switch
                    {
                        BadHttpRequestException bad => bad.StatusCode,
                        InputException => 400,
                        _ => 503,
                    },
                    error.Message
                );
            }
        }
    }

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    /// <summary>
    /// Browsers say where a request comes from. Other clients say nothing, and no page can steer them.
    /// </summary>
    private static bool FromAnotherOrigin(HttpRequest request) =>
        request.Headers["Sec-Fetch-Site"].ToString() is { Length: > 0 } site
            ? site is not ("same-origin" or "none")
            : request.Headers.Origin.ToString() is { Length: > 0 } origin
                && origin != $"http://{request.Host}"
                && origin != $"https://{request.Host}";

    /// <summary>A bearer token, or the password that a browser asked its user for.</summary>
    private static string Offered(HttpRequest request) =>
        request.Headers.Authorization.ToString().Split(' ', 2) switch
        {
            [var scheme, var token] when scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase) => token,
            ["Basic", var coded] when System.Buffers.Text.Base64.IsValid(coded) => Encoding
                .UTF8.GetString(Convert.FromBase64String(coded))
                .Split(':', 2)[^1],
            _ => "",
        };
}
