using System.IO.Compression;
using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace Fusion.Web;

/// <summary>A service's result files as a zip, for <c>fusion export</c>.</summary>
internal static class ResultArchive
{
    /// <summary>Reads which results are wanted. An empty body asks for the usual ones.</summary>
    public static async Task<ResultRequest> ReadRequestAsync(HttpRequest http, CancellationToken cancel)
    {
        using var reader = new StreamReader(http.Body);
        string text = await reader.ReadToEndAsync(cancel);
        ResultRequest request = Parse(text) ?? new([]);
        if (request.EphemerisStep is not (null or >= 1 and <= 1e7))
        {
            throw new InputException("the body", "ephemeris_step is not between 1 s and 1e7 s");
        }

        if (request.ReentryDays is not (null or > 0 and <= ResultRequest.MostReentryDays))
        {
            throw new InputException("the body", $"reentry_days is not between 0 and {ResultRequest.MostReentryDays}");
        }

        _ = Since.Parse(request.Since ?? Since.All, "the body's since");
        if (request.SpanFault() is { } fault)
        {
            throw new InputException("the body", fault);
        }

        ImmutableArray<TruePosition> truth = request.Truth.IsDefault ? [] : request.Truth;
        foreach (TruePosition? position in truth)
        {
            if ((position?.Object is null ? "it names no object" : TruthTable.Fault(position.PositionM)) is { } wrong)
            {
                throw new InputException("the body", $"in truth, {wrong}");
            }
        }

        return request with
        {
            Truth = truth,
            Frame = OutputFrame.Known(request.Frame, "frame"),
            Times = request.Times.IsDefault ? [] : [.. request.Times.Distinct().Order()],
        };
    }

    /// <param name="cycle">The cycle that the results must have reached.</param>
    /// <param name="zip">Left at its start.</param>
    public static async Task WriteAsync(
        Node node,
        long cycle,
        ResultRequest request,
        Stream zip,
        CancellationToken cancel
    )
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("fusion-export-");
        try
        {
            using (var folder = new ResultFolder(scratch.FullName))
            {
                RunOverview overview = await ResultExport.WriteAsync(
                    node,
                    cycle,
                    request,
                    folder,
                    new RunReport(),
                    cancel
                );
                await using (Stream json = folder.Create(ServiceJson.OverviewEntry))
                {
                    await JsonSerializer.SerializeAsync(json, overview.Shortened(), ServiceJson.Exact, cancel);
                }

                folder.Commit();
            }

            await ZipFile.CreateFromDirectoryAsync(
                scratch.FullName,
                zip,
                CompressionLevel.Fastest,
                includeBaseDirectory: false,
                cancel
            );
            zip.Position = 0;
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    /// <summary>A file that is deleted when it is closed.</summary>
    public static FileStream CreateTemporaryFile() =>
        new(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            bufferSize: 1 << 16,
            FileOptions.DeleteOnClose
        );

    private static ResultRequest? Parse(string json)
    {
        try
        {
            return string.IsNullOrWhiteSpace(json)
                ? null
                : JsonSerializer.Deserialize<ResultRequest>(json, ServiceJson.Exact);
        }
        catch (JsonException error)
        {
            throw new InputException("the body", error.Message);
        }
    }
}
