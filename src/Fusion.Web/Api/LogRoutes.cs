using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Hosting;

namespace Fusion.Web;

/// <param name="Cycle">The cycle by whose end everything sent so far had taken effect.</param>
internal sealed record Settled(long Cycle);

/// <summary>Uploads to the log, and downloads of the log and of its results.</summary>
internal sealed class LogRoutes(Service service, Upload uploads) : IRoutes
{
    public void Map(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags("Log");
        routes
            .MapPost("/files", PostFileAsync)
            .WithSummary("Send any file that Fusion reads, as the body. The reply comes once it is in the log.");
        routes
            .MapPost("/messages", PostMessagesAsync)
            .WithSummary("Send protobuf messages, framed as in a recording. Marks and settings are left out.");
        routes.MapPost("/settle", SettleAsync).WithSummary("Reply once everything sent so far has taken effect.");
        routes.MapPost("/rebuild", RebuildAsync).WithSummary("Make an object's damaged track again from the log.");
        routes
            .MapPost("/accept-log", service.AcceptLogAsync)
            .WithSummary("Go on with a topic that has been made again, has been truncated, or has lost records.");
        routes
            .MapPost("/export", ExportAsync)
            .Produces<Stream>(200, "application/zip")
            .WithSummary(
                "The result files, as a zip. "
                    + "The body may hold a request, such as {\"times\": [\"2019-07-28T00:00:00Z\"]}."
            );
        routes
            .MapGet("/recording", GetRecordingAsync)
            .Produces<Stream>(200, Recording.MediaType)
            .WithSummary("The log as a recording, to its present end or on and on.");
        routes
            .MapGet("/status", GetStatusAsync)
            .WithSummary("The cycle, the rate, each partition's lag, and what each node holds.");
    }

    private Task<Receipt> PostFileAsync(
        HttpRequest request,
        string? encoding,
        string name = "upload",
        string orbits = ""
    )
    {
        bool observed = Parameters.OneOf(orbits, ["priors", "observations"], "orbits") == "observations";
        return uploads.AppendAsync(request, name, body => DecodeFile(body.In(encoding), observed), counts: true);
    }

    private Task<Receipt> PostMessagesAsync(HttpRequest request, string name = "upload", bool counts = false) =>
        uploads.AppendAsync(request, name, body => (DecodeRecording(body, name), []), counts);

    private async Task<Settled> SettleAsync(CancellationToken cancel) => new(await service.SettleAsync(cancel));

    private Task<Rebuilt> RebuildAsync(string @object, CancellationToken cancel) =>
        service.RebuildAsync(@object, cancel);

    private async Task<IResult> ExportAsync(HttpRequest http, CancellationToken cancel, bool wait = false)
    {
        ResultRequest request = await ResultArchive.ReadRequestAsync(http, cancel);
        long cycle = wait ? await service.SettleAsync(cancel) : 0;
        FileStream zip = ResultArchive.CreateTemporaryFile();
        http.HttpContext.Response.RegisterForDispose(zip);
        await ResultArchive.WriteAsync(service.Node, cycle, request, zip, cancel);
        return Results.File(zip, "application/zip", "results.zip");
    }

    // This takes no CancellationToken, so RequestTimeout does not cut a long download short.
    private async Task GetRecordingAsync(HttpContext http, IHostApplicationLifetime lifetime, bool follow = false)
    {
        using var abortedOrStopping = CancellationTokenSource.CreateLinkedTokenSource(
            http.RequestAborted,
            lifetime.ApplicationStopping
        );
        http.Response.ContentType = Recording.MediaType;
        await service.RecordAsync(http.Response.Body, follow, abortedOrStopping.Token);
    }

    private Task<ClusterStatus> GetStatusAsync(CancellationToken cancel) => service.Status.ReadAsync(cancel);

    /// <param name="observed">Its orbits are observations of their objects, and not priors.</param>
    private (V1.LogMessage[] Messages, IEnumerable<Notice> Notices) DecodeFile(InputFile file, bool observed)
    {
        var reader = new InputReader(service.Node.Settings.Tracking.Forces.Earth);
        bool isPlain = file.Parts().Count == 1;
        InputItem[] items =
        [
            .. isPlain && HypothesisTable.Recognises(file) ? HypothesisTable.Read([file])
            : isPlain && CorrectionTable.Recognises(file) ? CorrectionTable.Read(file)
            : reader.Read(file),
        ];
        int orbits = items.Count(item => item is PriorItem { Prior.State: not null });
        string taken = observed
            ? "observations of their objects"
            : "priors; if they are a history to be fitted, send them as observations";
        Notice[] said = orbits == 0 ? [] : [new(new(file.Name, 0), $"its {orbits:N0} orbit(s) are taken as {taken}")];
        return (
            [.. Feed.InOrder(observed ? OrbitHistory.AsObservations(items) : items)],
            [.. said, .. items.OfType<Notice>()]
        );
    }

    private static V1.LogMessage[] DecodeRecording(InputFile body, string name)
    {
        return [.. Recording.Read(body, RefuseTruncated)];

        void RefuseTruncated(long offset) => throw new InputException(name, $"the body is cut short at byte {offset}");
    }
}
