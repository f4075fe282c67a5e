using System.IO.Compression;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Hosting;

namespace Fusion.Web;

/// <summary>What became of an upload at the door. Whatever is set aside later shows under <c>/rejections</c>.</summary>
/// <param name="Rejections">The first thousand.</param>
internal sealed record Receipt(
    int Accepted,
    int Rejected,
    IEnumerable<RejectionView> Rejections,
    IEnumerable<string> Notices
);

/// <summary>The ways into the log, and the ways to take all of it or all of its results out.</summary>
internal sealed class LogRoutes : IRoutes
{
    private const int MostListed = 1000;

    /// <summary>A body is held in memory, so only a few are taken at once.</summary>
    private static readonly SemaphoreSlim Bodies = new(4);

    public void Map(IEndpointRouteBuilder api, Node node)
    {
        RouteGroupBuilder routes = api.MapGroup("").WithTags("Log");
        routes
            .MapPost("/files", (HttpRequest request, Service service, string? encoding, string name = "upload") =>
                TakeAsync(request, service, name, body =>
                {
                    InputFile file = body.In(encoding);
                    InputItem[] items =
                    [
                        .. HypothesisTable.Recognises(file)
                            ? HypothesisTable.Read([file])
                            : new InputReader(node.Settings.Tracking.Forces.Earth).Read(file),
                    ];
                    return ([.. Feed.InOrder(items)], items.OfType<Notice>());
                })
            )
            .WithSummary("Send any file that Fusion reads, as the body. The reply comes once it is in the log.");
        routes
            .MapPost("/messages", (HttpRequest request, Service service, string name = "upload") =>
                TakeAsync(request, service, name, file =>
                    (
                        [
                            .. Recording.Read(file, at =>
                                throw new InputException(name, $"the body ends inside the record at byte {at}")
                            ),
                        ],
                        []
                    )
                )
            )
            .WithSummary("Send protobuf messages, framed as in a recording. Marks and settings are left out.");
        routes
            .MapPost("/settle", async (Service service, CancellationToken cancel) =>
                new { Cycle = await service.SettleAsync(cancel) }
            )
            .WithSummary("Reply once everything sent so far has taken effect.");
        routes
            .MapPost("/export", ExportAsync)
            .Produces<Stream>(200, "application/zip")
            .WithSummary(
                "The result files, as a zip. The body may hold a request, such as {\"times\": [\"2019-07-28T00:00:00Z\"]}."
            );
        routes
            .MapGet(
                "/recording",
                async (HttpContext http, Service service, IHostApplicationLifetime lifetime, bool follow = false) =>
                {
                    using var either = CancellationTokenSource.CreateLinkedTokenSource(
                        http.RequestAborted,
                        lifetime.ApplicationStopping
                    );
                    http.Response.ContentType = Recording.MediaType;
                    await service.RecordAsync(http.Response.Body, follow, either.Token);
                }
            )
            .Produces<Stream>(200, Recording.MediaType)
            .WithSummary("The log as a recording, to its present end or on and on.");
        routes
            .MapGet("/status", (Service service, CancellationToken cancel) => service.Status.ReadAsync(cancel))
            .WithSummary("The cycle, the rate, each partition's lag, and what each node holds.");
    }

    private static async Task<Receipt> TakeAsync(
        HttpRequest request,
        Service service,
        string name,
        Func<InputFile, (V1.LogMessage[] Messages, IEnumerable<Notice> Notices)> read
    )
    {
        if (
            service.Monitor.Troubles.TryGetValue("broker", out string? trouble)
            || service.Monitor.Troubles.TryGetValue("clock", out trouble)
        )
        {
            throw new TimeoutException($"the log cannot be written now: {trouble}");
        }

        CancellationToken cancel = request.HttpContext.RequestAborted;
        await Bodies.WaitAsync(cancel);
        try
        {
            var (messages, notices) = read(
                await ReadBodyAsync(
                    request,
                    name.Length is > 0 and <= 200 ? name : throw new InputException("name", "give 1 to 200 characters"),
                    cancel
                )
            );
            IReadOnlyList<Rejection> refused = await service.AppendAsync(messages, name, cancel);
            return new(
                messages.Count(message => message.Mark is null && message.Model is null) - refused.Count,
                refused.Count,
                refused.Take(MostListed).Select(RejectionView.Of),
                notices.Take(MostListed).Select(notice => notice.ToString())
            );
        }
        finally
        {
            Bodies.Release();
        }
    }

    private static async Task<InputFile> ReadBodyAsync(HttpRequest request, string name, CancellationToken cancel)
    {
        var body = new MemoryStream();
        await request.Body.CopyToAsync(body, cancel);
        byte[] bytes = body.ToArray(),
            block = new byte[1 << 16];
        try
        {
            using Stream unpacked = bytes is [0x1f, 0x8b, ..]
                ? new GZipStream(new MemoryStream(bytes), CompressionMode.Decompress)
                : Stream.Null;
            for (long total = 0; await unpacked.ReadAsync(block, cancel) is > 0 and var count; )
            {
                total +=
                    total + count <= WebSettings.MostUnpackedBytes
                        ? count
                        : throw new BadHttpRequestException(
                            $"{name} unpacks to more than {WebSettings.MostUnpackedBytes >> 20} MiB; use fusion send",
                            StatusCodes.Status413PayloadTooLarge
                        );
            }
        }
        catch (InvalidDataException)
        {
            throw new InputException(name, "the gzip data is damaged");
        }

        return InputFile.FromBytes(name, bytes);
    }

    private static async Task<IResult> ExportAsync(
        HttpRequest http,
        Service service,
        CancellationToken cancel,
        bool wait = false
    )
    {
        ResultRequest request = await ReadRequestAsync(http, cancel);
        long cycle = wait ? await service.SettleAsync(cancel) : 0;
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("fusion-export-");
        try
        {
            using (var folder = new ResultFolder(scratch.FullName))
            {
                RunOverview overview = await ResultExport.WriteAsync(
                    service.Node,
                    cycle,
                    request,
                    folder,
                    new RunReport(),
                    cancel
                );
                await using (Stream json = folder.Create(ServiceJson.OverviewEntry))
                {
                    await JsonSerializer.SerializeAsync(json, overview, ServiceJson.Exact, cancel);
                }

                folder.Commit();
            }

            var zip = new FileStream(
                Path.GetTempFileName(),
                FileMode.Open,
                FileAccess.ReadWrite,
                FileShare.None,
                1 << 16,
                FileOptions.DeleteOnClose
            );
            http.HttpContext.Response.RegisterForDispose(zip);
            await ZipFile.CreateFromDirectoryAsync(
                scratch.FullName,
                zip,
                CompressionLevel.Fastest,
                includeBaseDirectory: false,
                cancel
            );
            zip.Position = 0;
            return Results.File(zip, "application/zip", "results.zip");
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static async Task<ResultRequest> ReadRequestAsync(HttpRequest http, CancellationToken cancel)
    {
        using var reader = new StreamReader(http.Body);
        try
        {
            string text = await reader.ReadToEndAsync(cancel);
            ResultRequest request = (
                string.IsNullOrWhiteSpace(text)
                    ? null
                    : JsonSerializer.Deserialize<ResultRequest>(text, ServiceJson.Exact)
            ) ?? new([]);
            return request.EphemerisStep is not (null or >= 1 and <= 1e7)
                ? throw new JsonException("ephemeris_step is not between 1 s and 1e7 s")
                : request with
                {
                    Times = request.Times.IsDefault ? [] : [.. request.Times.Distinct().Order()],
                };
        }
        catch (JsonException error)
        {
            throw new InputException("the body", error.Message);
        }
    }
}
