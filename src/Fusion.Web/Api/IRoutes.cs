using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <summary>
/// A group of routes of the HTTP API. <see cref="WebServer"/> lists the groups that are served. A handler reaches a
/// step of the cycle through <see cref="Node.AskStepAsync{TStep, TAnswer}"/>. Records become JSON with snake_case
/// names, and an <c>InputException</c> becomes a 400.
/// </summary>
internal interface IRoutes
{
    /// <param name="api">The group under <c>/api/v1</c>.</param>
    void Map(IEndpointRouteBuilder api);
}
