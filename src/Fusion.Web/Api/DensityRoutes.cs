using Fusion.Density;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <param name="Cells">Layer by layer, and in each from south to north.</param>
internal sealed record DensityMap(string TimeUtc, long Cycle, int Arcs, IEnumerable<DensityMapCell> Cells)
{
    /// <inheritdoc cref="DensityMean.DescribesUtc"/>
    public Epoch DescribesUtc { get; init; }
}

internal sealed record DensityMapCell(
    double LatDeg,
    double LocalTimeH,
    double AltM,
    double DensityKgM3,
    double LogCorrection,
    double LogSigma,
    double VarianceRemoved
);

internal sealed record DensityPoint(string TimeUtc, double DensityKgM3, double LogSigma);

/// <summary>The density analyses.</summary>
internal sealed class DensityRoutes(Node node) : IRoutes
{
    private DensityView Density => new(node.Settings.Tracking.Forces.Atmosphere);

    public void Map(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags(OpenApiDescription.DefaultTag);
        routes
            .MapGet("/density", GetGridAsync)
            .Produces<DensityMap>()
            .WithSummary("The grid of the first analysis at or after a time, or of the newest.");
        routes.MapGet("/density/point", GetPointAsync).WithSummary("The density at a time and place.");
        routes
            .MapGet("/density/history", GetHistoryAsync)
            .WithSummary("The mean correction over the globe at each altitude, for every analysis that is kept.");
    }

    private async Task<IResult> GetGridAsync(string? at, CancellationToken cancel)
    {
        DensityAnalysis? analysis = await AnalysisCoveringAsync(at is null ? null : Parameters.Time(at), cancel);
        if (analysis is null)
        {
            return Results.Problem("no density analysis has been made", statusCode: StatusCodes.Status404NotFound);
        }

        IEnumerable<DensityMapCell> cells = Density
            .Cells(analysis)
            .Select(cell => new DensityMapCell(
                cell.LatDeg,
                cell.LocalTimeH,
                cell.AltM,
                cell.DensityKgM3,
                cell.LogCorrection,
                cell.LogSigma,
                cell.VarianceRemoved
            ));
        var map = new DensityMap(analysis.Time.ToString(), analysis.Cycle, analysis.Arcs, cells);
        return Results.Ok(map with { DescribesUtc = analysis.ArcTime ?? analysis.Time });
    }

    private async Task<DensityPoint> GetPointAsync(
        string at,
        [FromQuery(Name = "lat_deg")] double latitude,
        [FromQuery(Name = "lon_deg")] double longitude,
        [FromQuery(Name = "alt_m")] double altitude,
        CancellationToken cancel
    )
    {
        Geodetic place = Fields.Essential(new("the place", 0), () => PlaceTable.Place(latitude, longitude, altitude));
        Epoch time = Parameters.Time(at);
        DensityAnalysis? analysis = await AnalysisCoveringAsync(time, cancel);
        var (density, logSigma) = Density.At(analysis, time, place);
        return new(time.ToString(), density, logSigma);
    }

    private async Task<IEnumerable<DensityMean>> GetHistoryAsync(CancellationToken cancel)
    {
        DensityHistory history = await node.DensityHistoryAsync(cancel);
        return from analysis in history.Analyses.ToArray()
            from layer in Enumerable.Range(0, DensityGrid.Layers)
            select DensityMean.Of(analysis, layer);
    }

    /// <summary>The first analysis at or after a time, or the newest. Null if none has been made.</summary>
    private async Task<DensityAnalysis?> AnalysisCoveringAsync(Epoch? time, CancellationToken cancel)
    {
        DensityHistory history = await node.DensityHistoryAsync(cancel);
        return time is { } past ? history.Covering(past) : history.Newest;
    }
}
