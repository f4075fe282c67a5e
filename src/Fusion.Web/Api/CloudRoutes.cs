using Fusion.Clouds;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Web;

/// <param name="Centroid">Osculating a, h, k, p, q and λ, in metres and radians.</param>
/// <param name="Extent">The members' covariance in those elements: the lower triangle, row by row.</param>
internal sealed record CloudView(
    string Cloud,
    string Kind,
    string EventUtc,
    bool Detected,
    string EpochUtc,
    double Fragments,
    int Tracked,
    IEnumerable<double> Centroid,
    IEnumerable<double> Extent
);

internal sealed record GabbardView(string? Object, double PeriodS, double PerigeeM, double ApogeeM);

internal sealed record CloudWindowView(
    string Station,
    string StartUtc,
    string BestUtc,
    string EndUtc,
    double Share,
    double AzimuthDeg,
    double ElevationDeg,
    double RangeM,
    double WidthDeg
);

internal sealed record CloudCrossingView(
    string EntryUtc,
    string DeepestUtc,
    string ExitUtc,
    double Sigmas,
    double RelativeSpeed
);

/// <summary>Clouds of fragments, and operators' notices of them.</summary>
internal sealed class CloudRoutes : IRoutes
{
    private const double MostHours = 72;

    public void Map(IEndpointRouteBuilder api, Node node)
    {
        ForceModel forces = node.Settings.CloudModel().Forces;
        RouteGroupBuilder routes = api.MapGroup("/clouds").WithTags("Clouds");
        routes
            .MapGet("", async (CancellationToken cancel) =>
                (await node.CloudsAsync(cancel)).Select(cloud => View(cloud, cloud.At(cloud.Time, forces))).ToArray()
            )
            .WithSummary("Every cloud, as of its newest return.");
        routes
            .MapPost("", async (string parent, string time, string? kind, Service service, CancellationToken cancel) =>
            {
                CloudNoticeItem item = CloudNoticeItem.Of(
                    await node.ObjectNamedAsync(parent.Trim(), cancel),
                    time,
                    kind switch
                    {
                        null or "breakup" => CloudKind.Breakup,
                        "deployment" => CloudKind.Deployment,
                        _ => throw new InputException("kind", "give breakup or deployment"),
                    },
                    "notice"
                );
                if ((await node.QueryAsync(item.Notice.Parent, [], cancel)).States.IsEmpty)
                {
                    throw new InputException("parent", $"\"{item.Notice.Parent}\" is unknown, or has no orbit");
                }

                await service.AppendAsync([item.ToMessage()!], "notice", cancel);
                return Results.Accepted($"/api/v1/clouds/{Uri.EscapeDataString(item.Notice.Parent)}");
            })
            .WithSummary(
                "Give notice of a breakup or a deployment. The cloud opens at the first mark that is not before its time."
            );
        routes
            .MapGet("/{name}", (string name, string? at, HttpContext http, CancellationToken cancel) =>
                WithAsync(
                    ObjectPath.NameIn(http, name),
                    at,
                    (cloud, estimate) => Results.Ok(View(cloud, estimate)),
                    cancel
                )
            )
            .Produces<CloudView>()
            .WithSummary("One cloud's centroid and extent, at a time or as of its newest return.");
        routes
            .MapGet("/{name}/gabbard", (string name, string? at, HttpContext http, CancellationToken cancel) =>
                WithAsync(
                    ObjectPath.NameIn(http, name),
                    at,
                    (cloud, estimate) =>
                        Results.Ok(
                            CloudProducts
                                .Gabbard(estimate)
                                .Select(p => new GabbardView(
                                    p.Number > 0 ? cloud.NameOf(p.Number) : null,
                                    p.Period,
                                    p.Perigee,
                                    p.Apogee
                                ))
                        ),
                    cancel
                )
            )
            .Produces<GabbardView[]>()
            .WithSummary("Each member's period, perigee and apogee.");
        routes
            .MapGet("/{name}/gabbard.svg", (string name, string? at, HttpContext http, CancellationToken cancel) =>
                WithAsync(
                    ObjectPath.NameIn(http, name),
                    at,
                    (cloud, estimate) =>
                        Results.Text(
                            CloudPlots
                                .Gabbard(
                                    cloud.Origin.Parent,
                                    estimate.Shape.Epoch.ToString(),
                                    [.. CloudProducts.Gabbard(estimate)]
                                )
                                .ToSvg(),
                            "image/svg+xml"
                        ),
                    cancel
                )
            )
            .Produces<string>(200, "image/svg+xml")
            .WithSummary("The Gabbard diagram.");
        routes
            .MapGet(
                "/{name}/pointing",
                async (
                    string name,
                    string? at,
                    double? hours,
                    string? station,
                    HttpContext http,
                    CancellationToken cancel
                ) =>
                {
                    Tracking.Station[] stations =
                    [
                        .. (await node.KnownStationsAsync(cancel)).Where(known =>
                            station is null || known.Name == station
                        ),
                    ];
                    return station is not null && stations.Length == 0
                        ? Unknown("station", station)
                        : await WithAsync(
                            ObjectPath.NameIn(http, name),
                            at,
                            (_, estimate) =>
                                Results.Ok(
                                    CloudProducts
                                        .Windows(estimate, stations, Span(hours), forces)
                                        .Select(w => new CloudWindowView(
                                            w.Station,
                                            $"{w.Start}",
                                            $"{w.Best}",
                                            $"{w.End}",
                                            w.Share,
                                            w.Azimuth / Degree,
                                            w.Elevation / Degree,
                                            w.Range,
                                            w.Width / Degree
                                        ))
                                ),
                            cancel
                        );
                }
            )
            .Produces<CloudWindowView[]>()
            .WithSummary("When and where each station should point, in the hours (12 unless given) after a time.");
        routes
            .MapGet(
                "/{name}/crossings",
                async (
                    string name,
                    [FromQuery(Name = "object")] string other,
                    string? at,
                    double? hours,
                    HttpContext http,
                    CancellationToken cancel
                ) =>
                {
                    if (await FindAsync(ObjectPath.NameIn(http, name), at, cancel) is not var (_, estimate))
                    {
                        return Unknown("cloud", name);
                    }

                    return
                        (
                            await node.QueryAsync(
                                await node.ObjectNamedAsync(other, cancel),
                                [estimate.Shape.Epoch],
                                cancel
                            )
                        ).States
                            is [var orbit]
                        && orbit.State.Epoch == estimate.Shape.Epoch
                        ? Results.Ok(
                            CloudProducts
                                .Crossings(
                                    estimate,
                                    new(orbit.State.Position, orbit.State.Velocity, orbit.Ballistic),
                                    Span(hours),
                                    forces
                                )
                                .Select(c => new CloudCrossingView(
                                    $"{c.Entry}",
                                    $"{c.Deepest}",
                                    $"{c.Exit}",
                                    c.Sigmas,
                                    c.Speed
                                ))
                        )
                        : Unknown("object in orbit", other);
                }
            )
            .Produces<CloudCrossingView[]>()
            .WithSummary(
                "When a catalogued object is inside the cloud, in the hours (12 unless given) after a time. Speeds are in m/s."
            );

        async Task<IResult> WithAsync(
            string name,
            string? at,
            Func<Cloud, CloudEstimate, IResult> answer,
            CancellationToken cancel
        ) =>
            await FindAsync(name, at, cancel) is var (cloud, estimate)
                ? answer(cloud, estimate)
                : Unknown("cloud", name);

        async Task<(Cloud, CloudEstimate)?> FindAsync(string name, string? at, CancellationToken cancel)
        {
            string parent = await node.ObjectNamedAsync(name, cancel);
            if (Array.Find(await node.CloudsAsync(cancel), cloud => cloud.Origin.Parent == parent) is not { } found)
            {
                return null;
            }

            Epoch time = at is null ? found.Time : Fields.Essential(new("at", 0), () => Fields.Time(at, "the value"));
            return time >= found.Origin.Time && time - found.Time <= CloudOrigin.Life
                ? (found, found.At(time, forces))
                : throw new InputException(
                    "at",
                    $"give a time from the event, {found.Origin.Time}, to 14 days after the cloud's newest return"
                );
        }
    }

    private static double Span(double? hours) =>
        (hours ?? 12) is > 0 and <= MostHours and var given
            ? 3600 * given
            : throw new InputException("hours", $"give more than 0 and at most {MostHours}");

    private static IResult Unknown(string what, string name) =>
        Results.Problem($"there is no {what} \"{name}\"", statusCode: StatusCodes.Status404NotFound);

    private static CloudView View(Cloud cloud, CloudEstimate estimate)
    {
        V1.CloudUpdate now = estimate.ToUpdate(cloud.Origin.Parent);
        return new(
            now.Cloud,
            cloud.Origin.Kind == CloudKind.Breakup ? "breakup" : "deployment",
            $"{cloud.Origin.Time}",
            cloud.Origin.Detected,
            now.EpochUtc,
            now.Fragments,
            now.Tracked,
            now.CentroidSi,
            now.ExtentSi
        );
    }
}
