using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Mvc;

namespace Fusion.Web;

/// <summary>
/// The object or cloud that a path names. Routing leaves an escaped slash escaped, so the name is taken from the
/// request as it was sent. A name that no path can hold, such as "..", goes in the parameter <c>named</c>.
/// </summary>
internal readonly record struct ObjectPath([FromRoute(Name = "id")] string Id, HttpContext Http)
{
    public string Name => NameIn(Http, Id);

    /// <param name="routed">The name as routing gave it.</param>
    public static string NameIn(HttpContext http, string routed)
    {
        if (http.Request.Query["named"] is [{ } named])
        {
            return named;
        }

        string? rawPath = http.Features.Get<IHttpRequestFeature>()?.RawTarget.Split('?')[0];
        return rawPath?.Split('/') is ["", "api", "v1", _, var escaped, ..] ? Uri.UnescapeDataString(escaped) : routed;
    }

    public static BadHttpRequestException NotFound(string what, string name) =>
        new($"there is no {what} \"{name}\"", StatusCodes.Status404NotFound);

    public BadHttpRequestException NotFound(string what) => NotFound(what, Name);
}
