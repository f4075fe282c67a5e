using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <param name="Status">"ok", or "waiting".</param>
/// <param name="WaitingFor">Each part that is not working, with why.</param>
internal sealed record Health(string Status, SortedDictionary<string, string> WaitingFor);

/// <summary>The routes that a supervisor and Prometheus call.</summary>
internal sealed class HealthRoutes(NodeMonitor monitor)
{
    /// <summary>Then it is not ready, even while nothing is wrong.</summary>
    public bool IsStarting { get; init; }

    public void Map(IEndpointRouteBuilder root)
    {
        RouteGroupBuilder routes = root.MapGroup("").WithTags("Operation");
        routes.MapGet("/health", GetHealth).WithSummary("200 while the process lives, with what it is waiting for.");
        routes
            .MapGet("/ready", GetReadiness)
            .Produces<Health>()
            .Produces<Health>(503)
            .WithSummary("200 while the node can work, else 503.");
        routes.MapGet("/metrics", GetMetrics).WithSummary("Metrics in Prometheus's text format.");
    }

    private Health GetHealth()
    {
        var waitingFor = new SortedDictionary<string, string>(monitor.Troubles.ToDictionary(), StringComparer.Ordinal);
        if (IsStarting)
        {
            waitingFor["node"] = "it is starting";
        }

        return new(waitingFor.Count > 0 ? "waiting" : "ok", waitingFor);
    }

    private IResult GetReadiness()
    {
        Health health = GetHealth();
        int status = health.WaitingFor.Count > 0 ? StatusCodes.Status503ServiceUnavailable : StatusCodes.Status200OK;
        return Results.Json(health, statusCode: status);
    }

    private IResult GetMetrics(CancellationToken cancel) =>
        Results.Stream(body => monitor.WriteMetricsAsync(body, cancel), "text/plain; version=0.0.4; charset=utf-8");
}
