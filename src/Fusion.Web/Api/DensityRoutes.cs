using Fusion.Density;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <param name="Cells">Layer by layer, and in each from south to north.</param>
internal sealed record DensityMap(string TimeUtc, long Cycle, int Arcs, IEnumerable<DensityMapCell> Cells);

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
internal sealed class DensityRoutes : IRoutes
{
    public void Map(IEndpointRouteBuilder api, Node node)
    {
        var air = new DensityView(node.Settings.Tracking.Forces.Atmosphere);
        api.MapGet("/density", async (string? at, CancellationToken cancel) =>
                await CoveringAsync(at is null ? null : Time(at), cancel) is { } analysis
                    ? Results.Ok(
                        new DensityMap(
                            analysis.Time.ToString(),
                            analysis.Cycle,
                            analysis.Arcs,
                            air.Cells(analysis)
                                .Select(c => new DensityMapCell(
                                    c.LatDeg,
                                    c.LocalTimeH,
                                    c.AltM,
                                    c.DensityKgM3,
                                    c.LogCorrection,
                                    c.LogSigma,
                                    c.VarianceRemoved
                                ))
                        )
                    )
                    : Results.Problem("no density analysis has been made", statusCode: StatusCodes.Status404NotFound)
            )
            .Produces<DensityMap>()
            .WithSummary("The grid of the first analysis at or after a time, or of the newest.");
        api.MapGet(
                "/density/point",
                async (
                    string at,
                    [Microsoft.AspNetCore.Mvc.FromQuery(Name = "lat_deg")] double latitude,
                    [Microsoft.AspNetCore.Mvc.FromQuery(Name = "lon_deg")] double longitude,
                    [Microsoft.AspNetCore.Mvc.FromQuery(Name = "alt_m")] double altitude,
                    CancellationToken cancel
                ) =>
                {
                    Geodetic place = Fields.Essential(new("the place", 0), () =>
                        PlaceTable.Place(latitude, longitude, altitude)
                    );
                    var (density, sigma) = air.At(await CoveringAsync(Time(at), cancel), Time(at), place);
                    return new DensityPoint(Time(at).ToString(), density, sigma);
                }
            )
            .WithSummary("The density at a time and place.");
        api.MapGet("/density/history", async (CancellationToken cancel) =>
                (await node.DensityHistoryAsync(cancel))
                    .Analyses.ToArray()
                    .SelectMany(analysis =>
                        Enumerable.Range(0, DensityGrid.Layers).Select(layer => DensityMean.Of(analysis, layer))
                    )
            )
            .WithSummary("The mean correction over the globe at each altitude, for every analysis that is kept.");

        async Task<DensityAnalysis?> CoveringAsync(Epoch? time, CancellationToken cancel) =>
            (await node.AskStageAsync<V1.DensityAnswer>(DensityStage.Covering(time), cancel))
                ?.Analyses.FirstOrDefault()
                ?.ToAnalysis();
    }

    public static Epoch Time(string text) => Fields.Essential(new("at", 0), () => Fields.Time(text, "the value"));
}
