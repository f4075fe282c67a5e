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

/// <summary>The population forecast.</summary>
internal sealed class PopulationRoutes(Node node) : IRoutes
{
    /// <summary>It has no years until the first census.</summary>
    public static async Task<V1.PopulationForecast> ForecastAsync(Node node, CancellationToken cancel) =>
        await node.AskStepAsync<PopulationStep, V1.PopulationForecast>(cancel);

    public void Map(IEndpointRouteBuilder api) =>
        api.MapGet("/population", GetPopulationAsync)
            .WithTags(OpenApiDescription.DefaultTag)
            .WithSummary("The census of low orbit, and a century's forecast from it.");

    private async Task<PopulationView> GetPopulationAsync(CancellationToken cancel)
    {
        V1.PopulationForecast forecast = await ForecastAsync(node, cancel);
        Shells shells = Shells.Standard;
        double[] shellLowKm = [.. Enumerable.Range(0, shells.Count).Select(shell => shells.Low(shell) / 1000)];
        PopulationYearView[] years =
        [
            .. forecast.Years.Select(year => new PopulationYearView(
                year.Year,
                year.Active,
                year.Derelict,
                year.Debris
            )),
        ];
        return new(forecast.IsPartial, forecast.IsShort, forecast.Caveats, shellLowKm, years, forecast.ToBands());
    }
}
