using Fusion.Pipeline;
using Fusion.Population;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <summary>The census of the tracked catalogue, and the forecast from it.</summary>
/// <param name="Caveats">What limits the forecast, a sentence each.</param>
/// <param name="Years">The first is the census itself. Empty while nothing in the shells is known.</param>
internal sealed record PopulationView(bool IsPartial, bool IsShort, IReadOnlyList<string> Caveats, IReadOnlyList<double> ShellLowKm, IReadOnlyList<PopulationYearView> Years);

/// <summary>Each list has a number for every shell.</summary>
internal sealed record PopulationYearView(int Year, IReadOnlyList<double> Active, IReadOnlyList<double> Derelict, IReadOnlyList<double> Debris);

internal sealed class PopulationRoutes : IRoutes
{
    public void Map(IEndpointRouteBuilder api, Node node) => api.MapGet("/population", async (CancellationToken cancel) =>
    {
        V1.PopulationForecast forecast = await node.AskStageAsync<V1.PopulationForecast>(new() { Stage = "population" }, cancel) ?? new();
        return new PopulationView(forecast.IsPartial, forecast.IsShort, forecast.Caveats, [.. Enumerable.Range(0, Shells.Standard.Count).Select(shell => Shells.Standard.Low(shell) / 1000)],
            [.. forecast.Years.Select(year => new PopulationYearView(year.Year, year.Active, year.Derelict, year.Debris))]);
    }).WithSummary("The census of low orbit, and a century's forecast from it.");
}
