using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

internal sealed record PositionView(string Object, string Status, double LatDeg, double LonDeg);

/// <param name="TimeUtc">Null while no object has an orbit.</param>
internal sealed record Positions(Epoch? TimeUtc, IReadOnlyList<PositionView> Objects)
{
    /// <summary>The sub-satellite point of every object that is still in orbit.</summary>
    /// <param name="at">By default the newest observation's time, or with none the newest orbit's.</param>
    public static Positions Of(List<V1.CatalogueRow> rows, Epoch? at, Earth earth)
    {
        at ??= rows.Max(row => row.Report.LastObserved?.ToEpoch());
        at ??= rows.Max(row => row.Orbit?.ToEstimate().State.Epoch);
        if (at is not { } time)
        {
            return new(null, []);
        }

        EarthSunMoon sky = earth.At(time);
        IEnumerable<PositionView> positions =
            from row in rows
            where row.Orbit is not null && row.Report.Status != V1.Status.Decayed
            let point = GroundPoint.Under(row.Orbit.ToEstimate().State, sky)
            where point is not null
            let status = TrackTables.Name((TrackStatus)row.Report.Status)
            select new PositionView(row.Report.Object, status, point.LatDeg, point.LonDeg);
        return new(time, [.. positions]);
    }
}

/// <summary>Where every object is, for a map.</summary>
internal sealed class PositionRoutes(Node node) : IRoutes
{
    public void Map(IEndpointRouteBuilder api) =>
        api.MapGet("/positions", GetPositionsAsync)
            .WithTags("Catalogue")
            .WithSummary("The point under every object, at a time or at the newest observation's.")
            .WithDescription(
                "Each orbit is a mean ellipse that J2 turns, which is good enough for a map and for no more."
            );

    private async Task<Positions> GetPositionsAsync(string? at, CancellationToken cancel)
    {
        List<V1.CatalogueRow> rows = await CatalogueQueries.AllRowsAsync(node, cancel);
        Epoch? time = at is null ? null : Parameters.Time(at);
        return Positions.Of(rows, time, node.Settings.Tracking.Forces.Earth);
    }
}
