using System.Collections.Concurrent;
using System.Diagnostics;
using Microsoft.Playwright;

namespace Fusion.Browser.Tests;

/// <summary>
/// The tool as a process that serves on loopback, with its temporary files in a folder of the test's.
/// </summary>
internal sealed class Served : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly Process _process;

    public Served(params string[] arguments)
    {
        string[] line = [Path.Combine(AppContext.BaseDirectory, "fusion.dll"), .. arguments, "--http", "127.0.0.1:0"];
        _process = Process.Start(
            new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", line)
            {
                RedirectStandardOutput = true,
                WorkingDirectory = _scratch.Folder,
                Environment = { ["TMPDIR"] = _scratch.Folder },
            }
        )!;
    }

    public string this[string file] => _scratch[file];

    public async Task<string> UrlAsync() => (await LineAsync("ready http=")).Split(' ', '=')[2];

    public async Task<string> LineAsync(string start)
    {
        while (await _process.StandardOutput.ReadLineAsync().WaitAsync(Stagehand.Patience) is { } line)
        {
            if (line.StartsWith(start, StringComparison.Ordinal))
            {
                return line;
            }
        }

        throw new IOException($"the tool ended before it said \"{start}\"");
    }

    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
        _scratch.Dispose();
    }
}

/// <summary>
/// A page, with all that it logged as an error and all that it asked of anywhere but its own service.
/// </summary>
internal sealed record Tab(IPage Page, ConcurrentQueue<string> Errors) : IAsyncDisposable
{
    public ILocator this[string selector] => Page.Locator(selector);

    public Task ShowsAsync(string text, string within = "body") =>
        Assertions.Expect(this[within]).ToContainTextAsync(text);

    public async Task GoAsync(string address)
    {
        await Page.GotoAsync(address);
        await Assertions.Expect(this["#link"]).ToHaveTextAsync("Live");
        await Assertions.Expect(this[".loading"]).ToHaveCountAsync(0);
    }

    public ValueTask DisposeAsync() => Page.Context.DisposeAsync();
}

/// <summary>
/// Chromium, and a demo that has played to its end. Neither is started unless the browser tests are turned on.
/// </summary>
public sealed class Stagehand : IAsyncLifetime, IDisposable
{
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private static readonly string[] Quiet =
    [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ];

    private IPlaywright? _playwright;
    private IBrowser? _browser;
    private Served? _demo;

    public string Url { get; private set; } = "";

    /// <summary>The folder of the demo's results.</summary>
    public string Results => _demo!["results"];

    public async Task InitializeAsync()
    {
        if (Needs.Value(Needs.Browser) is { Length: > 0 } chromium)
        {
            _demo = new("demo", "--serve", "--speed", "1e9", "--out", "results");
            _playwright = await Playwright.CreateAsync();
            _browser = await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium, Args = Quiet });
            Assertions.SetDefaultExpectTimeout(120_000);
            Url = await _demo.UrlAsync();
            await _demo.LineAsync("The console is still at");
        }
    }

    public async Task DisposeAsync() => await (_browser?.DisposeAsync() ?? default);

    public void Dispose()
    {
        _playwright?.Dispose();
        _demo?.Dispose();
    }

    /// <param name="url">By default the demo's.</param>
    /// <param name="token">What the browser gives when it is asked for a password.</param>
    internal async Task<Tab> OpenAsync(int width = 1400, string? url = null, string? token = null)
    {
        IBrowserContext context = await _browser!.NewContextAsync(
            new()
            {
                BaseURL = url ??= Url,
                ViewportSize = new() { Width = width, Height = 900 },
                HttpCredentials = token is null ? null : new() { Username = "anyone", Password = token },
            }
        );
        context.SetDefaultTimeout(120_000);
        var tab = new Tab(await context.NewPageAsync(), []);
        tab.Page.Console += (_, message) => Note(message.Type is "error" or "warning", message.Text);
        tab.Page.PageError += (_, error) => Note(true, error);
        tab.Page.Request += (_, request) =>
            Note(!request.Url.StartsWith(url, StringComparison.Ordinal), $"asked for {request.Url}");
        return tab;

        void Note(bool wrong, string what)
        {
            if (wrong)
            {
                tab.Errors.Enqueue(what);
            }
        }
    }
}
