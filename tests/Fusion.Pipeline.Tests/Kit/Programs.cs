using System.Diagnostics;

namespace Fusion.Pipeline.Tests;

/// <summary>Runs other programs, and waits for things with the patience that a loaded machine needs.</summary>
internal static class Programs
{
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    public static ProcessStartInfo Start(string program, IEnumerable<string> arguments, string? folder = null) =>
        new(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder ?? Path.GetTempPath(),
        };

    public static ProcessStartInfo Fusion(params string[] arguments) => FusionIn(AppContext.BaseDirectory, arguments);

    public static ProcessStartInfo FusionIn(string folder, string[] arguments) =>
        Start(
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            [Path.Combine(folder, "fusion.dll"), .. arguments]
        );

    /// <returns>Standard output, then standard error.</returns>
    public static async Task<string> RunAsync(ProcessStartInfo start, int expect = 0, TimeSpan? patience = null)
    {
        using Process process = Process.Start(start)!;
        try
        {
            string text = string.Concat(
                await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync())
                    .WaitAsync(patience ?? Patience)
            );
            await process.WaitForExitAsync();
            Assert.True(
                process.ExitCode == expect,
                $"{start.FileName} {string.Join(' ', start.ArgumentList)} ended with {process.ExitCode}:\n{text}"
            );
            return text;
        }
        finally
        {
            process.Kill(entireProcessTree: true);
        }
    }

    /// <summary>A port of loopback that is free just now.</summary>
    public static int FreePort()
    {
        using var probe = new System.Net.Sockets.TcpListener(System.Net.IPAddress.Loopback, 0);
        probe.Start();
        return ((System.Net.IPEndPoint)probe.LocalEndpoint).Port;
    }

    public static async Task Until(string what, Func<Task<bool>> holds)
    {
        for (var waited = Stopwatch.StartNew(); !await holds(); await Task.Delay(200))
        {
            Assert.True(waited.Elapsed < Patience, $"it never came about that {what}");
        }
    }
}
