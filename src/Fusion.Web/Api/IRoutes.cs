using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <summary>
/// Some routes of the HTTP API. Every class of this assembly that implements this is found and served. A method reaches
/// its step through <see cref="Node.AskStageAsync{T}"/>. Records become JSON with snake_case names, and an
/// <c>InputException</c> becomes a 400.
/// </summary>
internal interface IRoutes
{
    /// <param name="api">The group under <c>/api/v1</c>.</param>
    void Map(IEndpointRouteBuilder api, Node node);
}
