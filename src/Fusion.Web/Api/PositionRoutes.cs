using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

internal sealed record PositionView(string Object, string Status, double LatDeg, double LonDeg);

/// <param name="TimeUtc">Null while no object has an orbit.</param>
internal sealed record Positions(Epoch? TimeUtc, IReadOnlyList<PositionView> Objects);

/// <summary>Where every object is, for a map.</summary>
internal sealed class PositionRoutes : IRoutes
{
    /// <summary>The time of the newest observation, which is the service's "now". Null before the first.</summary>
    public static async Task<Epoch?> NewestAsync(Node node, CancellationToken cancel) => (
            await node.QueryAsync(
                new V1.CatalogueQuery
                {
                    Sort = "last_observed",
                    Descending = true,
                    Limit = 1,
                },
                cancel
            )
        ).Objects.FirstOrDefault()?.Report.LastObserved?.ToEpoch();

    /// <summary>Every row of the catalogue, a few megabytes at a time.</summary>
    public static async Task<List<V1.CatalogueRow>> RowsAsync(Node node, CancellationToken cancel)
    {
        List<V1.CatalogueRow> rows = [];
        while (
            await node.QueryAsync(new V1.CatalogueQuery { Offset = rows.Count, Limit = 20_000 }, cancel) is var page
            && page.Objects.Count > 0
        )
        {
            rows.AddRange(page.Objects);
            if (rows.Count >= page.Total)
            {
                break;
            }
        }

        return rows;
    }

    /// <param name="at">By default the newest observation's time, or with none the newest orbit's.</param>
    public static Positions Of(List<V1.CatalogueRow> rows, Epoch? at, Earth earth)
    {
        if (
            (
                at
                ?? rows.Max(row => row.Report.LastObserved?.ToEpoch())
                ?? rows.Max(row => row.Orbit?.ToEstimate().State.Epoch)
            )
            is not { } time
        )
        {
            return new(null, []);
        }

        Sky sky = earth.At(time);
        return new(
            time,
            [
                .. from row in rows
                where row.Orbit is not null && row.Report.Status != V1.Status.Decayed
                let point = GroundPoint.Under(row.Orbit.ToEstimate().State, sky)
                where point is not null
                select new PositionView(
                    row.Report.Object,
                    TrackTables.Name((TrackStatus)row.Report.Status),
                    point.LatDeg,
                    point.LonDeg
                ),
            ]
        );
    }

    public void Map(IEndpointRouteBuilder api, Node node) =>
        api.MapGet("/positions", async (string? at, CancellationToken cancel) =>
                Of(
                    await RowsAsync(node, cancel),
                    at is null ? null : DensityRoutes.Time(at),
                    node.Settings.Tracking.Forces.Earth
                )
            )
            .WithTags("Catalogue")
            .WithSummary("The point under every object, at a time or at the newest observation's.")
            .WithDescription(
                "Each orbit is a mean ellipse that J2 turns, which is good enough for a map and for no more."
            );
}
