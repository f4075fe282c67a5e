using System.Diagnostics;
using System.Globalization;
using System.Net.Http.Json;
using System.Text.Json;
using Xunit.Abstractions;

namespace Fusion.Pipeline.Tests;

/// <summary><c>fusion serve</c> as a process of its own, on loopback.</summary>
internal sealed class ServeProcess : IDisposable
{
    private readonly Process _process;
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });

    private ServeProcess(Process process) => _process = process;

    public Uri Url { get; private set; } = null!;

    public string Node { get; private set; } = "";

    public static Task<ServeProcess> StartAsync(ITestOutputHelper output, params string[] options) =>
        StartAsync(output, Programs.Fusion(["serve", "--http", "127.0.0.1:0", "--density", "off", .. options]));

    public static async Task<ServeProcess> StartAsync(ITestOutputHelper output, ProcessStartInfo start)
    {
        var serve = new ServeProcess(Process.Start(start)!);
        serve._http.DefaultRequestHeaders.Authorization = start.Environment.TryGetValue(
            "FUSION_TOKEN",
            out string? token
        )
            ? new("Bearer", token)
            : null;
        int id = serve._process.Id;
        serve._process.ErrorDataReceived += (_, line) => output.WriteLine($"{id}: {line.Data}");
        serve._process.BeginErrorReadLine();
        try
        {
            string[] ready = (
                await serve._process.StandardOutput.ReadLineAsync().WaitAsync(Programs.Patience) ?? ""
            ).Split(' ', '=');
            Assert.True(ready is ["ready", "http", _, "node", _], "the service never said ready");
            (serve.Url, serve.Node) = (new(ready[2]), ready[4]);
            return serve;
        }
        catch
        {
            serve.Dispose();
            throw;
        }
    }

    public Task<JsonElement> GetAsync(string route) => _http.GetFromJsonAsync<JsonElement>(new Uri(Url, route));

    public Task<string> GetTextAsync(string route) => _http.GetStringAsync(new Uri(Url, route));

    public async Task<bool> WaitsForAsync(string part) =>
        (await GetAsync("health")).GetProperty("waiting_for").TryGetProperty(part, out _);

    public async Task<bool> IsReadyAsync() => (await _http.GetAsync(new Uri(Url, "ready"))).IsSuccessStatusCode;

    /// <summary>SIGKILL.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    /// <returns>The exit code, after SIGTERM.</returns>
    public async Task<int> TerminateAsync()
    {
        await SignalAsync("TERM");
        return await ExitAsync();
    }

    public Task SignalAsync(string signal) =>
        Programs.RunAsync(
            Programs.Start("sh", ["-c", $"kill -{signal} {_process.Id.ToString(CultureInfo.InvariantCulture)}"])
        );

    public async Task<int> ExitAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(Programs.Patience);
        return _process.ExitCode;
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
        _http.Dispose();
    }
}
