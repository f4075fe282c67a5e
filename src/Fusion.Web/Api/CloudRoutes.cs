using Fusion.Clouds;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
using ObjectResult = Fusion.Formats.ObjectResult;

namespace Fusion.Web;

/// <summary>Clouds of fragments, and operators' notices of them.</summary>
internal sealed class CloudRoutes(Node node) : IRoutes
{
    private const double DefaultHours = 12;

    /// <summary>The longest search for windows or crossings, which bounds one request's work.</summary>
    private const double MaxHours = 72;

    private ForceModel Forces => node.Settings.CloudModel().Forces;

    public void Map(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("/clouds").WithTags("Clouds");
        routes.MapGet("", GetCloudsAsync).WithSummary("Every cloud, as of its newest return.");
        routes
            .MapPost("", PostNoticeAsync)
            .WithSummary(
                "Give notice of a breakup or a deployment. "
                    + "The cloud opens at the first mark that is not before its time."
            );
        routes
            .MapGet("/{name}", GetCloudAsync)
            .Produces<CloudView>()
            .WithSummary("One cloud's centroid and extent, at a time or as of its newest return.");
        routes
            .MapGet("/{name}/gabbard", GetGabbardAsync)
            .Produces<GabbardView[]>()
            .WithSummary("Each member's period, perigee and apogee.");
        routes
            .MapGet("/{name}/gabbard.svg", GetGabbardDiagramAsync)
            .Produces<string>(200, "image/svg+xml")
            .WithSummary("The Gabbard diagram.");
        routes
            .MapGet("/{name}/pointing", GetPointingAsync)
            .Produces<CloudWindowView[]>()
            .WithSummary("When and where each station should point, in the hours (12 unless given) after a time.");
        routes
            .MapGet("/{name}/crossings", GetCrossingsAsync)
            .Produces<CloudCrossingView[]>()
            .WithSummary(
                "When a catalogued object is inside the cloud, "
                    + "in the hours (12 unless given) after a time. Speeds are in m/s."
            );
        routes
            .MapGet("/{name}/all-crossings", GetAllCrossingsAsync)
            .Produces<CloudCrossingView[]>()
            .WithSummary("The same for every catalogued object, the deepest first.");
    }

    private async Task<CloudView[]> GetCloudsAsync(CancellationToken cancel)
    {
        Cloud[] clouds = await node.CloudsAsync(cancel);
        return [.. clouds.Select(cloud => CloudView.Of(cloud, cloud.At(cloud.Time, Forces)))];
    }

    private async Task<IResult> PostNoticeAsync(
        string parent,
        string time,
        string? kind,
        Service service,
        CancellationToken cancel
    )
    {
        string parentName = await node.ObjectNamedAsync(parent.Trim(), cancel);
        CloudKind cloudKind = kind switch
        {
            null or "breakup" => CloudKind.Breakup,
            "deployment" => CloudKind.Deployment,
            _ => throw new InputException("kind", "give breakup or deployment"),
        };
        CloudNoticeItem item = CloudNoticeItem.Of(parentName, time, cloudKind, "notice");
        ObjectResult parentOrbit = await node.QueryAsync(item.Notice.Parent, [], cancel);
        if (parentOrbit.States.IsEmpty)
        {
            throw new InputException("parent", $"\"{item.Notice.Parent}\" is unknown, or has no orbit");
        }

        await service.AppendAsync([item.ToMessage()!], "notice", cancel);
        return Results.Accepted($"/api/v1/clouds/{Uri.EscapeDataString(item.Notice.Parent)}");
    }

    private async Task<IResult> GetCloudAsync(string name, string? at, HttpContext http, CancellationToken cancel)
    {
        var (cloud, estimate) = await EstimateAsync(ObjectPath.NameIn(http, name), at, cancel);
        return Results.Ok(CloudView.Of(cloud, estimate));
    }

    private async Task<IResult> GetGabbardAsync(string name, string? at, HttpContext http, CancellationToken cancel)
    {
        var (cloud, estimate) = await EstimateAsync(ObjectPath.NameIn(http, name), at, cancel);
        return Results.Ok(CloudProducts.Gabbard(estimate).Select(point => GabbardView.Of(cloud, point)));
    }

    private async Task<IResult> GetGabbardDiagramAsync(
        string name,
        string? at,
        HttpContext http,
        CancellationToken cancel
    )
    {
        var (cloud, estimate) = await EstimateAsync(ObjectPath.NameIn(http, name), at, cancel);
        GabbardPoint[] points = [.. CloudProducts.Gabbard(estimate)];
        Plot diagram = CloudPlots.Gabbard(cloud.Origin.Parent, estimate.Shape.Epoch.ToString(), points);
        return Results.Text(diagram.ToSvg(), "image/svg+xml");
    }

    private async Task<IResult> GetPointingAsync(
        string name,
        string? at,
        double? hours,
        string? station,
        HttpContext http,
        CancellationToken cancel
    )
    {
        IEnumerable<Station> known = await CatalogueQueries.StationsAsync(node, cancel);
        Station[] stations = [.. known.Where(candidate => station is null || candidate.Name == station)];
        if (station is not null && stations.Length == 0)
        {
            throw ObjectPath.NotFound("station", station);
        }

        var (_, estimate) = await EstimateAsync(ObjectPath.NameIn(http, name), at, cancel);
        var windows = CloudProducts.Windows(estimate, stations, SearchSeconds(hours), Forces);
        return Results.Ok(windows.Select(CloudWindowView.Of));
    }

    private async Task<IResult> GetCrossingsAsync(
        string name,
        [FromQuery(Name = "object")] string other,
        string? at,
        double? hours,
        HttpContext http,
        CancellationToken cancel
    )
    {
        var (_, estimate) = await EstimateAsync(ObjectPath.NameIn(http, name), at, cancel);
        Epoch start = estimate.Shape.Epoch;
        string objectName = await node.ObjectNamedAsync(other, cancel);
        ObjectResult result = await node.QueryAsync(objectName, [start], cancel);

        // An object that decayed earlier comes back with the epoch of its decay.
        if (result.States is not [var orbit] || orbit.State.Epoch != start)
        {
            throw ObjectPath.NotFound("object in orbit", other);
        }

        var crossings = CloudProducts.Crossings(
            estimate,
            new(orbit.State.Position, orbit.State.Velocity, orbit.Ballistic),
            SearchSeconds(hours),
            Forces
        );
        return Results.Ok(crossings.Select(crossing => CloudCrossingView.Of(objectName, crossing)));
    }

    private async Task<IResult> GetAllCrossingsAsync(
        string name,
        string? at,
        double? hours,
        HttpContext http,
        CancellationToken cancel
    )
    {
        var (cloud, estimate) = await EstimateAsync(ObjectPath.NameIn(http, name), at, cancel);
        double span = SearchSeconds(hours);
        CatalogueView catalogue = await CatalogueView.OfAsync(node, cancel);
        var all = await catalogue.RunAsync(() =>
            new CrossingSearch(estimate, span, Forces).Of(cloud, catalogue.Objects, catalogue.Model)
        );
        return Results.Ok(all.Select(found => CloudCrossingView.Of(found.Object, found.Crossing)));
    }

    /// <summary>A cloud, with its estimate at a time or, if none is given, at its newest return.</summary>
    private async Task<(Cloud Cloud, CloudEstimate Estimate)> EstimateAsync(
        string name,
        string? at,
        CancellationToken cancel
    )
    {
        string parent = await node.ObjectNamedAsync(name, cancel);
        Cloud[] clouds = await node.CloudsAsync(cancel);
        Cloud cloud = Array.Find(clouds, candidate => candidate.Origin.Parent == parent)
            ?? throw ObjectPath.NotFound("cloud", name);

        Epoch time = at is null ? cloud.Time : Parameters.Time(at);
        if (time < cloud.Origin.Time || time - cloud.Time > CloudOrigin.Life)
        {
            throw new InputException(
                "at",
                $"give a time from the event, {cloud.Origin.Time}, to 14 days after the cloud's newest return"
            );
        }

        return (cloud, cloud.At(time, Forces));
    }

    private static double SearchSeconds(double? hours)
    {
        double searchHours = hours ?? DefaultHours;
        return searchHours is > 0 and <= MaxHours
            ? 3600 * searchHours
            : throw new InputException("hours", $"give more than 0 and at most {MaxHours}");
    }
}
