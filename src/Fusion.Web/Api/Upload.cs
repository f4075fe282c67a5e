using System.IO.Compression;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;

namespace Fusion.Web;

/// <summary>What was accepted of an upload. Whatever is rejected later shows under <c>/rejections</c>.</summary>
/// <param name="Rejections">The first thousand.</param>
/// <param name="Observations">Null if there were none, or if the service could not tell in time.</param>
internal sealed record Receipt(
    int Accepted,
    int Rejected,
    IEnumerable<RejectionView> Rejections,
    IEnumerable<string> Notices,
    IntakeView? Observations
);

/// <summary>As the service stood when they came.</summary>
internal sealed record IntakeView(int New, int Repeated, int Replaced, int Waiting);

/// <summary>Takes a request's body into the log.</summary>
internal sealed class Upload(Service service) : IDisposable
{
    /// <summary>Rejections and notices that a receipt lists, which bounds its size.</summary>
    private const int MaxListed = 1000;

    /// <summary>The name is stored with every record, as its source.</summary>
    private const int MaxNameLength = 200;

    /// <summary>
    /// A body up to this size waits in memory while it arrives, and a larger one in a temporary file.
    /// </summary>
    private const int LargestBuffered = 1 << 20;

    /// <summary>A body is decoded in memory, so only so many are at once.</summary>
    private const int MostDecoding = 4;

    /// <summary>An upload does not wait longer than this for its counts, as while the shards are moving.</summary>
    private static readonly TimeSpan CountingTimeout = TimeSpan.FromSeconds(20);

    private readonly ConcurrencyLimiter _decoding = new(
        new() { PermitLimit = MostDecoding, QueueLimit = int.MaxValue }
    );

    /// <summary>Turns a body into messages for the log, and notices for its sender.</summary>
    public delegate (V1.LogMessage[] Messages, IEnumerable<Notice> Notices) Decoder(InputFile body);

    /// <param name="counts">Whether to compare its observations with those that the service has.</param>
    public async Task<Receipt> AppendAsync(HttpRequest request, string name, Decoder decode, bool counts)
    {
        if (
            HealthWatch
                .PartsThatUploadsNeed.Select(service.Monitor.Troubles.GetValueOrDefault)
                .FirstOrDefault(reason => reason is not null) is
            { } trouble
        )
        {
            throw new TimeoutException($"the log cannot be written now: {trouble}");
        }

        if (name.Length is 0 or > MaxNameLength)
        {
            throw new InputException("name", $"give 1 to {MaxNameLength} characters");
        }

        CancellationToken cancel = request.HttpContext.RequestAborted;

        // It takes its turn only once it has arrived, so a slow sender holds nobody up.
        request.EnableBuffering(LargestBuffered);
        await request.Body.CopyToAsync(Stream.Null, cancel);
        request.Body.Position = 0;
        using RateLimitLease turn = await _decoding.AcquireAsync(1, cancel);

        var (messages, notices) = decode(await ReadBodyAsync(request, name, cancel));
        Intake? intake = counts ? await CountAsync(messages, cancel) : null;
        IReadOnlyList<Rejection> rejections = await service.AppendAsync(messages, name, cancel);
        return new(
            messages.Count(MarkRules.IsInput) - rejections.Count,
            rejections.Count,
            rejections.Take(MaxListed).Select(RejectionView.Of),
            [.. intake?.Reasons ?? [], .. notices.Take(MaxListed).Select(notice => notice.ToString())],
            intake is null ? null : new(intake.New, intake.Repeated, intake.Replaced, intake.Waiting)
        );
    }

    public void Dispose() => _decoding.Dispose();

    private async Task<Intake?> CountAsync(V1.LogMessage[] messages, CancellationToken cancel)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        patience.CancelAfter(CountingTimeout);
        try
        {
            V1.LogMessage[] sound = [.. messages.Where(message => service.Checked(message, "", 0).Rejection is null)];
            return sound.Any(message => message.Observation is not null)
                ? await Intake.OfAsync(service.Node, sound, patience.Token)
                : null;
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            return null;
        }
    }

    private static async Task<InputFile> ReadBodyAsync(HttpRequest request, string name, CancellationToken cancel)
    {
        var body = new MemoryStream();
        await request.Body.CopyToAsync(body, cancel);
        byte[] bytes = body.ToArray();
        bool isGzip = bytes is [0x1f, 0x8b, ..];
        if (isGzip)
        {
            await CheckUnpackedSizeAsync(bytes, name, cancel);
        }

        return InputFile.FromBytes(name, bytes, WebSettings.MostUnpackedBytes);
    }

    /// <summary>Unpacks a body and keeps none of it, so that a small one cannot unpack to fill the memory.</summary>
    private static async Task CheckUnpackedSizeAsync(byte[] gzip, string name, CancellationToken cancel)
    {
        byte[] block = new byte[1 << 16];
        long total = 0;
        try
        {
            using var unpacked = new GZipStream(new MemoryStream(gzip), CompressionMode.Decompress);
            int count;
            do
            {
                count = await unpacked.ReadAsync(block, cancel);
                total += count;
            } while (count > 0 && total <= WebSettings.MostUnpackedBytes);
        }
        catch (InvalidDataException)
        {
            throw new InputException(name, "the gzip data is damaged");
        }

        if (total > WebSettings.MostUnpackedBytes)
        {
            throw new BadHttpRequestException(
                $"{name} unpacks to more than {WebSettings.MostUnpackedBytes >> 20} MiB; use fusion send",
                StatusCodes.Status413PayloadTooLarge
            );
        }
    }
}
