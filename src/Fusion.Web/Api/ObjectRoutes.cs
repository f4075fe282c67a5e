using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
using ObjectResult = Fusion.Formats.ObjectResult;

namespace Fusion.Web;

/// <summary>
/// The object or cloud that a path names. Routing leaves an escaped slash escaped, so the name is taken from the
/// request as it was sent.
/// A name that no path can hold, such as "..", goes in the parameter <c>named</c>.
/// </summary>
internal readonly record struct ObjectPath([FromRoute(Name = "id")] string Id, HttpContext Http)
{
    public string Name => NameIn(Http, Id);

    public static string NameIn(HttpContext http, string routed) =>
        http.Request.Query["named"] is [{ } named] ? named
        : http.Features.Get<IHttpRequestFeature>()?.RawTarget.Split('?')[0].Split('/')
            is ["", "api", "v1", _, var sent, ..]
            ? Uri.UnescapeDataString(sent)
        : routed;

    public BadHttpRequestException Missing(string what) =>
        new($"there is no {what} \"{Name}\"", StatusCodes.Status404NotFound);
}

/// <summary>A run of evenly spaced times. By default it is one orbit from the last observation.</summary>
internal readonly record struct Span(
    [FromQuery(Name = "from")] string? From,
    [FromQuery(Name = "to")] string? To,
    [FromQuery(Name = "step_s")] double Step = 60
)
{
    private const int MostStates = 5000;

    public Epoch[] Times(OrbitEstimate last)
    {
        Epoch from = ObjectRoutes.Time(From, "from", last) ?? last.State.Epoch,
            to =
                ObjectRoutes.Time(To, "to", last)
                ?? from + Math.Min(2 * Constants.Day, ElementsView.Of(last.State).PeriodS);
        double step = Step,
            steps = Math.Floor((to - from) / step);
        return step is > 0 and < 1e8 && steps is >= 0 and < MostStates
            ? [.. Enumerable.Range(0, (int)steps + 1).Select(i => from + i * step)]
            : throw new InputException("from, to and step_s", $"they must give between 1 and {MostStates:N0} times");
    }
}

/// <summary>
/// One object, straight from its tracker. Forecasts are made here, so that no question holds up its observations.
/// </summary>
internal sealed class ObjectRoutes : IRoutes
{
    private const int FarthestDays = 366;

    /// <summary>Null if no text is given.</summary>
    public static Epoch? Time(string? text, string name, OrbitEstimate last) =>
        string.IsNullOrEmpty(text) ? null
        : Fields.Essential(new(name, 0), () => Fields.Time(text, "the value")) is var time
        && Math.Abs(time - last.State.Epoch) <= FarthestDays * Constants.Day
            ? time
        : throw new InputException(
            name,
            $"it is more than {FarthestDays} days from the object's newest state, at {last.State.Epoch}"
        );

    public void Map(IEndpointRouteBuilder api, Node node)
    {
        TrackingModel model = node.Settings.Tracking;
        RouteGroupBuilder routes = api.MapGroup("/objects/{id}").WithTags("Object");
        routes
            .MapGet("", async ([AsParameters] ObjectPath path, CancellationToken cancel) =>
                ObjectView.Of(
                    (
                        await node.QueryAsync(new V1.CatalogueQuery { Object = path.Name, Limit = 1 }, cancel)
                    ).Objects.FirstOrDefault() ?? throw path.Missing("object"),
                    model.Forces.Earth
                )
            )
            .WithSummary("The object's row of the catalogue.");
        routes
            .MapGet("/state", async ([AsParameters] ObjectPath path, string? at, CancellationToken cancel) =>
                StateView.Of(await StateAsync(path, at, cancel), model.Forces.Earth)
            )
            .WithSummary("Its state and covariance at any time; by default, at its last observation.");
        routes
            .MapGet(
                "/ephemeris",
                async ([AsParameters] ObjectPath path, [AsParameters] Span span, CancellationToken cancel) =>
                    (await StatesAsync(path, span.Times, cancel)).Select(orbit =>
                        StateView.Of(orbit, model.Forces.Earth)
                    )
            )
            .WithSummary("Its states over a span, with the ground track.");
        routes
            .MapGet("/opm", async ([AsParameters] ObjectPath path, string? at, CancellationToken cancel) =>
            {
                OrbitEstimate orbit = await StateAsync(path, at, cancel);
                return Download(await node.ObjectNamedAsync(path.Name, cancel), "opm", (text, name) =>
                    OpmWriter.Write(text, name, orbit)
                );
            })
            .Produces<string>(200, "text/plain")
            .WithSummary("Its state as a CCSDS OPM.");
        routes
            .MapGet(
                "/oem",
                async ([AsParameters] ObjectPath path, [AsParameters] Span span, CancellationToken cancel) =>
                {
                    ImmutableArray<OrbitEstimate> orbits = await StatesAsync(path, span.Times, cancel);
                    return Download(await node.ObjectNamedAsync(path.Name, cancel), "oem", (text, name) =>
                        OemWriter.Write(text, name, orbits)
                    );
                }
            )
            .Produces<string>(200, "text/plain")
            .WithSummary("Its states over a span as a CCSDS OEM.");
        routes
            .MapGet(
                "/passes",
                async ([AsParameters] ObjectPath path, [AsParameters] Paging paging, CancellationToken cancel) =>
                    paging.Cut((await ResultAsync(path, cancel)).Track.Passes.Select(PassView.Of))
            )
            .WithSummary("Its kept passes in time order, with the uncertainty after each.");
        routes
            .MapGet(
                "/residuals",
                async (
                    [AsParameters] ObjectPath path,
                    [AsParameters] Paging paging,
                    string? station,
                    CancellationToken cancel
                ) =>
                    paging.Cut(
                        ResidualView
                            .Of((await ResultAsync(path, cancel)).Track)
                            .Where(residual => station is null || residual.Station == station)
                    )
            )
            .WithSummary("Its residuals in time order, with those that were set aside.");
        routes
            .MapGet(
                "/magnitudes",
                async ([AsParameters] ObjectPath path, [AsParameters] Paging paging, CancellationToken cancel) =>
                    paging.Cut(
                        (await ResultAsync(path, cancel))
                            .Track.Passes.SelectMany(pass => pass.Sightings)
                            .Select(sighting => sighting.Observation)
                            .Where(seen => seen.Magnitude is not null)
                            .Select(seen => new MagnitudeView(seen.Time, seen.Station, seen.Magnitude!.Value))
                    )
            )
            .WithSummary("Its light curve.");

        async Task<ObjectResult> ResultAsync(ObjectPath path, CancellationToken cancel) =>
            await node.QueryAsync(await node.ObjectNamedAsync(path.Name, cancel), [], cancel)
                is { Track.Object.Length: > 0 } result
                ? result
                : throw path.Missing("object");

        async Task<OrbitEstimate> StateAsync(ObjectPath path, string? at, CancellationToken cancel) =>
            (await StatesAsync(path, last => Time(at, "at", last) is { } time ? [time] : [], cancel))[0];

        async Task<ImmutableArray<OrbitEstimate>> StatesAsync(
            ObjectPath path,
            Func<OrbitEstimate, Epoch[]> choose,
            CancellationToken cancel
        )
        {
            ObjectResult result = await ResultAsync(path, cancel);
            return choose(result.States.FirstOrDefault() ?? throw path.Missing("orbit yet of")) is { Length: > 0 } times
                ? await node.ForecastAsync(result.Track, times, cancel)
                : result.States;
        }
    }

    private static IResult Download(string name, string extension, Action<TextWriter, string> write)
    {
        var text = new StringWriter();
        write(text, name);
        return Results.File(
            System.Text.Encoding.UTF8.GetBytes(text.ToString()),
            "text/plain; charset=utf-8",
            $"{ResultFolder.FileName(name)}.{extension}"
        );
    }
}
