using System.IO.Compression;
using System.Net;
using System.Net.Http.Json;
using System.Text.Json;

namespace Fusion.Pipeline;

/// <summary>
/// A running service, through its HTTP API. While the service says that its broker or database is away, this waits.
/// </summary>
internal sealed class ServiceClient(Uri url, string? token = null) : IDisposable
{
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = !url.IsLoopback })
    {
        BaseAddress = new(url.AbsoluteUri.TrimEnd('/') + "/api/v1/"),
        Timeout = Timeout.InfiniteTimeSpan,
        DefaultRequestHeaders = { Authorization = token is null ? null : new("Bearer", token) },
    };

    /// <summary>A service that stays unable to work is asked once a second, for ten minutes.</summary>
    private const int MostAttempts = 600;

    /// <summary>Told why a request has to wait.</summary>
    public Action<string>? Waiting { get; init; }

    /// <summary>
    /// Told what the observations of each write were to the service. Without it, they are not counted.
    /// </summary>
    public Action<Intake>? Counted { get; set; }

    /// <summary>Completes once the messages are in the log.</summary>
    public async Task AppendAsync(IReadOnlyList<V1.LogMessage> messages, CancellationToken cancel = default)
    {
        ReadOnlyMemory<byte> body = Recording.Bytes(messages);
        using HttpResponseMessage response = await SendAsync(
            HttpMethod.Post,
            Counted is null ? "messages" : "messages?counts=true",
            () => new ReadOnlyMemoryContent(body) { Headers = { ContentType = new(Recording.MediaType) } },
            cancel
        );
        if (
            Counted is not null
            && await response.Content.ReadFromJsonAsync<CountedReceipt>(ServiceJson.Exact, cancel)
                is { Observations: { } intake } receipt
        )
        {
            Counted(intake with { Reasons = receipt.Notices });
        }
    }

    /// <summary>Has the service write its result files, and puts them in a folder.</summary>
    /// <param name="wait">First let everything sent so far take effect.</param>
    public async Task<RunOverview> ExportAsync(
        ResultRequest request,
        bool wait,
        ResultFolder folder,
        CancellationToken cancel = default
    )
    {
        using HttpResponseMessage response = await SendAsync(
            HttpMethod.Post,
            wait ? "export?wait=true" : "export",
            () => JsonContent.Create(request, options: ServiceJson.Exact),
            cancel
        );
        await using var file = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            1 << 16,
            FileOptions.DeleteOnClose
        );
        await response.Content.CopyToAsync(file, cancel);
        using var archive = new ZipArchive(file);
        foreach (
            ZipArchiveEntry entry in archive.Entries.Where(entry =>
                entry.FullName != ServiceJson.OverviewEntry && entry.Name.Length > 0
            )
        )
        {
            bool inside = !Path.IsPathRooted(entry.FullName) && !entry.FullName.Split('/', '\\').Contains("..");
            using Stream from = entry.Open();
            using Stream to = inside
                ? folder.Create(entry.FullName)
                : throw new IOException($"{url} sent a file that lies outside the folder");
            await from.CopyToAsync(to, cancel);
        }

        using Stream overview = archive.GetEntry(ServiceJson.OverviewEntry)?.Open()
            ?? throw new IOException($"{url} sent no overview of its results");
        return JsonSerializer.Deserialize<RunOverview>(overview, ServiceJson.Exact)!;
    }

    /// <summary>Copies the service's log, as a recording.</summary>
    /// <param name="follow">Go on past its present end, until cancelled.</param>
    public async Task RecordAsync(Stream into, bool follow, CancellationToken cancel = default)
    {
        using HttpResponseMessage response = await SendAsync(
            HttpMethod.Get,
            follow ? "recording?follow=true" : "recording",
            () => null,
            cancel
        );
        await (await response.Content.ReadAsStreamAsync(cancel)).CopyToAsync(into, cancel);
    }

    /// <summary>Has the service make a damaged object's track again from its log.</summary>
    public async Task<Rebuilt> RebuildAsync(string name, CancellationToken cancel = default)
    {
        using HttpResponseMessage response = await SendAsync(
            HttpMethod.Post,
            $"rebuild?object={Uri.EscapeDataString(name)}",
            () => null,
            cancel
        );
        return (await response.Content.ReadFromJsonAsync<Rebuilt>(ServiceJson.Exact, cancel))!;
    }

    public async Task<CorrectionEffect> PreviewAsync(Correction correction, CancellationToken cancel = default)
    {
        using HttpResponseMessage response = await SendAsync(
            HttpMethod.Post,
            "corrections/preview",
            () => JsonContent.Create(CorrectionJson.Of(correction), options: ServiceJson.Exact),
            cancel
        );
        return (await response.Content.ReadFromJsonAsync<CorrectionEffect>(ServiceJson.Exact, cancel))!;
    }

    public async Task<AcceptedLog> AcceptLogAsync(CancellationToken cancel = default)
    {
        using HttpResponseMessage response = await SendAsync(HttpMethod.Post, "accept-log", () => null, cancel);
        return (await response.Content.ReadFromJsonAsync<AcceptedLog>(ServiceJson.Exact, cancel))!;
    }

    public async Task<ClusterStatus> StatusAsync(CancellationToken cancel = default)
    {
        using HttpResponseMessage response = await SendAsync(HttpMethod.Get, "status", () => null, cancel);
        return (await response.Content.ReadFromJsonAsync<ClusterStatus>(ServiceJson.Exact, cancel))!;
    }

    public void Dispose() => _http.Dispose();

    private static async Task<string> ReasonAsync(HttpResponseMessage response, CancellationToken cancel)
    {
        bool problem = response.Content.Headers.ContentType?.MediaType == "application/problem+json";
        return
            problem
            && (await response.Content.ReadFromJsonAsync<JsonElement>(cancel)).TryGetProperty(
                "detail",
                out JsonElement detail
            )
            ? detail.ToString()
            : $"{(int)response.StatusCode} {response.ReasonPhrase}";
    }

    private async Task<HttpResponseMessage> SendAsync(
        HttpMethod method,
        string route,
        Func<HttpContent?> content,
        CancellationToken cancel
    )
    {
        for (int attempt = 0; ; attempt++)
        {
            using var request = new HttpRequestMessage(method, route) { Content = content() };
            HttpResponseMessage response;
            try
            {
                response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancel);
            }
            catch (HttpRequestException error)
            {
                throw new IOException($"no service answers at {url}: {error.GetBaseException().Message}", error);
            }

            if (response.IsSuccessStatusCode)
            {
                return response;
            }

            using (response)
            {
                string reason = await ReasonAsync(response, cancel);
                if (response.StatusCode != HttpStatusCode.ServiceUnavailable || attempt == MostAttempts)
                {
                    throw response.StatusCode < HttpStatusCode.InternalServerError
                        ? new InputException(url.OriginalString, reason)
                        : new IOException($"{url}: {reason}");
                }

                if (attempt % 30 == 0)
                {
                    Waiting?.Invoke($"waiting for {url}: {reason}");
                }
            }

            await Task.Delay(TimeSpan.FromSeconds(1), cancel);
        }
    }

    private sealed record CountedReceipt(Intake? Observations, IReadOnlyList<string> Notices);
}
