using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <summary>
/// One object, straight from its tracker. Its orbit is propagated here and not in the tracker, so that no query delays
/// its observations.
/// </summary>
internal sealed class ObjectRoutes(Node node) : IRoutes
{
    private Earth Earth => node.Settings.Tracking.Forces.Earth;

    public void Map(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("/objects/{id}").WithTags("Object");
        routes.MapGet("", GetObjectAsync).WithSummary("The object's row of the catalogue.");
        routes
            .MapGet("/state", GetStateAsync)
            .WithSummary("Its state and covariance at any time; by default, at its last observation.")
            .WithDescription(
                $"frame, here and for the ephemeris, OPM and OEM: {string.Join(", ", OutputFrame.Names)}."
            );
        routes.MapGet("/ephemeris", GetEphemerisAsync).WithSummary("Its states over a span, with the ground track.");
        routes.MapGet("/opm", GetOpmAsync).Produces<string>(200, "text/plain").WithSummary("Its state as a CCSDS OPM.");
        routes
            .MapGet("/oem", GetOemAsync)
            .Produces<string>(200, "text/plain")
            .WithSummary("Its states over a span as a CCSDS OEM.");
        routes
            .MapGet("/passes", GetPassesAsync)
            .WithSummary("Its kept passes in time order, with the uncertainty after each.");
        routes
            .MapGet("/residuals", GetResidualsAsync)
            .WithSummary("Its residuals in time order, with those that were set aside.");
        routes.MapGet("/magnitudes", GetMagnitudesAsync).WithSummary("Its light curve.");
    }

    private async Task<ObjectView> GetObjectAsync([AsParameters] ObjectPath path, CancellationToken cancel)
    {
        V1.CatalogueRow row = await CatalogueQueries.RowAsync(node, path.Name, cancel) ?? throw path.NotFound("object");
        return ObjectView.Of(row, Earth);
    }

    private async Task<StateView> GetStateAsync(
        [AsParameters] ObjectPath path,
        string? at,
        string? frame,
        CancellationToken cancel
    )
    {
        OutputFrame axes = FrameNamed(frame);
        var (_, orbit) = await StateAsync(path, at, cancel);
        return StateView.Of(orbit, axes);
    }

    private async Task<IEnumerable<StateView>> GetEphemerisAsync(
        [AsParameters] ObjectPath path,
        [AsParameters] EphemerisSpan span,
        string? frame,
        CancellationToken cancel
    )
    {
        OutputFrame axes = FrameNamed(frame);
        var (_, orbits) = await EphemerisAsync(path, span, cancel);
        return orbits.Select(orbit => StateView.Of(orbit, axes));
    }

    private async Task<IResult> GetOpmAsync(
        [AsParameters] ObjectPath path,
        string? at,
        string? frame,
        CancellationToken cancel
    )
    {
        OutputFrame axes = FrameNamed(frame);
        var (track, orbit) = await StateAsync(path, at, cancel);
        var opm = new StringWriter();
        OpmWriter.Write(opm, Handover.Of(track, Earth), orbit, axes);
        return Download(track.Object, "opm", opm.ToString());
    }

    private async Task<IResult> GetOemAsync(
        [AsParameters] ObjectPath path,
        [AsParameters] EphemerisSpan span,
        string? frame,
        CancellationToken cancel
    )
    {
        OutputFrame axes = FrameNamed(frame);
        var (track, orbits) = await EphemerisAsync(path, span, cancel);
        var oem = new StringWriter();
        OemWriter.Write(oem, Handover.Of(track, Earth), orbits, axes);
        return Download(track.Object, "oem", oem.ToString());
    }

    private async Task<Page<PassView>> GetPassesAsync(
        [AsParameters] ObjectPath path,
        [AsParameters] Paging paging,
        CancellationToken cancel
    )
    {
        ObjectResult result = await FindAsync(path, cancel);
        return paging.Slice(result.Track.Passes.Select(PassView.Of));
    }

    private async Task<Page<ResidualView>> GetResidualsAsync(
        [AsParameters] ObjectPath path,
        [AsParameters] Paging paging,
        string? station,
        CancellationToken cancel
    )
    {
        ObjectResult result = await FindAsync(path, cancel);
        IEnumerable<ResidualView> residuals = ResidualView.Of(result.Track);
        return paging.Slice(residuals.Where(residual => station is null || residual.Station == station));
    }

    private async Task<Page<MagnitudeView>> GetMagnitudesAsync(
        [AsParameters] ObjectPath path,
        [AsParameters] Paging paging,
        CancellationToken cancel
    )
    {
        ObjectResult result = await FindAsync(path, cancel);
        IEnumerable<MagnitudeView> magnitudes =
            from pass in result.Track.Passes
            from sighting in pass.Sightings
            let observation = sighting.Observation
            where observation.Magnitude is not null
            select new MagnitudeView(observation.Time, observation.Station, observation.Magnitude!.Value);
        return paging.Slice(magnitudes);
    }

    /// <summary>The object's track, and its newest orbit if it has one.</summary>
    private async Task<ObjectResult> FindAsync(ObjectPath path, CancellationToken cancel)
    {
        string name = await node.ObjectNamedAsync(path.Name, cancel);
        ObjectResult result = await node.QueryAsync(name, [], cancel);
        if (result.Track.Object.Length == 0 && await CatalogueQueries.RowAsync(node, path.Name, cancel) is { } row)
        {
            result = await node.QueryAsync(row.Report.Object, [], cancel);
        }

        return result.Track.Object.Length > 0 ? result : throw path.NotFound("object");
    }

    private async Task<(Track Track, OrbitEstimate Newest)> FindOrbitAsync(ObjectPath path, CancellationToken cancel)
    {
        ObjectResult result = await FindAsync(path, cancel);
        OrbitEstimate newest = result.States.FirstOrDefault() ?? throw path.NotFound("orbit yet of");
        return (result.Track, newest);
    }

    private OutputFrame FrameNamed(string? frame) => new(OutputFrame.Known(frame, "frame"), Earth);

    private async Task<(Track Track, OrbitEstimate Orbit)> StateAsync(
        ObjectPath path,
        string? at,
        CancellationToken cancel
    )
    {
        var (track, newest) = await FindOrbitAsync(path, cancel);
        if (Parameters.TimeNear(newest, at, "at") is not { } time)
        {
            return (track, newest);
        }

        ImmutableArray<OrbitEstimate> propagated = (await node.QueryAsync(track.Object, [time], cancel)).States;
        return (track, propagated[0]);
    }

    private async Task<(Track Track, ImmutableArray<OrbitEstimate> Orbits)> EphemerisAsync(
        ObjectPath path,
        EphemerisSpan span,
        CancellationToken cancel
    )
    {
        var (track, newest) = await FindOrbitAsync(path, cancel);
        return (track, (await node.QueryAsync(track.Object, span.Times(newest), cancel)).States);
    }

    private static IResult Download(string name, string extension, string text) =>
        Results.File(Encoding.UTF8.GetBytes(text), "text/plain; charset=utf-8", Show.FileName(name, extension));
}
