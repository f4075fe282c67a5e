using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <param name="Status">"ok", or "waiting".</param>
/// <param name="WaitingFor">Each part that is not working, with why.</param>
internal sealed record Health(string Status, SortedDictionary<string, string> WaitingFor);

/// <summary>The routes that a supervisor and Prometheus call.</summary>
internal static class HealthRoutes
{
    public static void Map(IEndpointRouteBuilder root, Service service)
    {
        RouteGroupBuilder routes = root.MapGroup("").WithTags("Operation");
        routes.MapGet("/health", Read).WithSummary("200 while the process lives, with what it is waiting for.");
        routes
            .MapGet("/ready", () =>
                Read() is { WaitingFor.Count: > 0 } health
                    ? Results.Json(health, statusCode: 503)
                    : Results.Json(new Health("ok", []))
            )
            .Produces<Health>()
            .Produces<Health>(503)
            .WithSummary("200 while the node can work, else 503.");
        routes
            .MapGet("/metrics", (CancellationToken cancel) =>
                Results.Stream(
                    body => service.Monitor.WriteMetricsAsync(body, cancel),
                    "text/plain; version=0.0.4; charset=utf-8"
                )
            )
            .WithSummary("Metrics in Prometheus's text format.");

        Health Read() =>
            new SortedDictionary<string, string>(service.Monitor.Troubles.ToDictionary(), StringComparer.Ordinal)
                is { Count: > 0 } troubles
                ? new("waiting", troubles)
                : new("ok", []);
    }
}
