using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <param name="Health">"healthy", "partly-tested", "untested", "corrected", "suspect" or "faulty".</param>
/// <param name="Text">The reason, in plain sentences.</param>
internal sealed record CalibrationView(
    string Station,
    string Health,
    bool NeedsAttention,
    string Text,
    int Objects,
    IEnumerable<BiasView> Biases
)
{
    public static CalibrationView Of(StationRecord record, StationVerdict verdict) =>
        new(
            record.Name,
            verdict.HealthName,
            verdict.NeedsAttention,
            verdict.Text,
            record.Objects,
            record.Estimates.Select(estimate => BiasView.Of(BiasRow.Of(record, estimate)))
        );
}

/// <summary>A row of <c>calibration.csv</c>.</summary>
internal sealed record BiasView(
    string Quantity,
    double Bias,
    double BiasSigma,
    double? NoiseSigma,
    double? StatedSigma,
    double Applied,
    Epoch? SinceUtc,
    bool Tested
)
{
    public static BiasView Of(BiasRow r) =>
        new(r.Quantity, r.Bias, r.BiasSigma, r.NoiseSigma, r.StatedSigma, r.Applied, r.Since, r.Tested);
}

/// <summary>A <see cref="BiasPoint"/>, in the unit of the quantity's column.</summary>
internal sealed record BiasPointView(
    string Quantity,
    Epoch FromUtc,
    Epoch ToUtc,
    double Bias,
    double BiasSigma,
    double Applied
)
{
    public static BiasPointView Of(BiasKind kind, BiasPoint point) =>
        new(
            BiasWords.Column(kind),
            point.From,
            point.To,
            BiasWords.InColumn(kind, point.Bias.Bias),
            BiasWords.InColumn(kind, point.Bias.Sigma),
            BiasWords.InColumn(kind, point.Applied)
        );
}

/// <summary>What calibration has found.</summary>
internal sealed class CalibrationRoutes(Node node) : IRoutes
{
    public void Map(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags("Catalogue");
        routes
            .MapGet("/stations/calibration", GetStationsAsync)
            .WithSummary("Each station's health, a sentence that says why, and its biases; the worst first.")
            .WithDescription("attention=true gives only those that need it. The list is empty if calibration is off.");
        routes
            .MapGet("/stations/calibration/history", GetHistoryAsync)
            .WithSummary("One station's biases over time, from its innovations.");
    }

    private async Task<IEnumerable<CalibrationView>> GetStationsAsync(CancellationToken cancel, bool attention = false)
    {
        CalibrationState state = await node.CalibrationAsync(cancel);
        return from station in CalibrationPanels.WorstFirst(state.Stations)
            where station.Verdict.NeedsAttention || !attention
            select CalibrationView.Of(station.Record, station.Verdict);
    }

    private async Task<IEnumerable<BiasPointView>> GetHistoryAsync(string station, CancellationToken cancel)
    {
        CalibrationState state = await node.CalibrationAsync(cancel);
        StationRecord record = state.Stations.FirstOrDefault(known => known.Name == station)
            ?? throw ObjectPath.NotFound("calibrated station", station);
        return from estimate in record.Estimates
            from point in BiasHistory.Of(record, estimate.Kind)
            select BiasPointView.Of(estimate.Kind, point);
    }
}
