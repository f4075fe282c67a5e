using Fusion.Population;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <summary>The census of the tracked catalogue, and the forecast from it.</summary>
/// <param name="Caveats">What limits the forecast, a sentence each.</param>
/// <param name="Years">The first is the census itself. Empty while nothing in the shells is known.</param>
/// <param name="Band">
/// For each year, the least and greatest totals of active satellites, derelicts and debris. One with no bound is null.
/// </param>
internal sealed record PopulationView(
    bool IsPartial,
    bool IsShort,
    IReadOnlyList<string> Caveats,
    IReadOnlyList<double> ShellLowKm,
    IReadOnlyList<PopulationYearView> Years,
    IReadOnlyList<ForecastBand> Band
);

/// <summary>Each list has a number for every shell.</summary>
internal sealed record PopulationYearView(
    int Year,
    IReadOnlyList<double> Active,
    IReadOnlyList<double> Derelict,
    IReadOnlyList<double> Debris
);

internal sealed class PopulationRoutes : IRoutes
{
    public static async Task<V1.PopulationForecast> ForecastAsync(Node node, CancellationToken cancel) =>
        await node.AskStageAsync<V1.PopulationForecast>(new() { Stage = "population" }, cancel) ?? new();

    public void Map(IEndpointRouteBuilder api, Node node) =>
        api.MapGet("/population", async (CancellationToken cancel) =>
            {
                V1.PopulationForecast forecast = await ForecastAsync(node, cancel);
                return new PopulationView(
                    forecast.IsPartial,
                    forecast.IsShort,
                    forecast.Caveats,
                    [.. Enumerable.Range(0, Shells.Standard.Count).Select(shell => Shells.Standard.Low(shell) / 1000)],
                    [
                        .. forecast.Years.Select(year => new PopulationYearView(
                            year.Year,
                            year.Active,
                            year.Derelict,
                            year.Debris
                        )),
                    ],
                    forecast.ToBands()
                );
            })
            .WithSummary("The census of low orbit, and a century's forecast from it.");
}
