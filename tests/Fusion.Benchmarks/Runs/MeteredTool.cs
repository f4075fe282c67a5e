using System.Diagnostics;
using Fusion.Pipeline.Tests;

namespace Fusion.Benchmarks;

/// <summary>The tool as a process of its own, whose CPU time and memory are read until it ends.</summary>
internal sealed class MeteredTool : IDisposable
{
    /// <summary>The tool's own build. The copy beside the benchmarks lacks the precompiled libraries.</summary>
    private static readonly string BuiltTool = Path.Combine(
        AppContext.BaseDirectory,
        "../../Fusion.Cli",
        new DirectoryInfo(AppContext.BaseDirectory).Name
    );

    private readonly Process _process;
    private readonly Task<string> _errors;
    private readonly Task _metering;
    private readonly Stopwatch _clock = Stopwatch.StartNew();

    /// <param name="core">The one core that it may use, on Linux.</param>
    public MeteredTool(string[] arguments, int? core = null)
    {
        ProcessStartInfo start = Programs.FusionIn(BuiltTool, arguments);
        _process = Process.Start(
            core is null ? start : Programs.Start("taskset", ["-c", $"{core}", start.FileName, .. start.ArgumentList])
        )!;
        (_errors, _metering) = (_process.StandardError.ReadToEndAsync(), MeterAsync());
    }

    public double Seconds => _clock.Elapsed.TotalSeconds;

    public double CpuSeconds { get; private set; }

    public long Megabytes { get; private set; }

    /// <summary>The most since it was last set.</summary>
    public long PeakMegabytes { get; set; }

    public static async Task<MeteredTool> RunAsync(params string[] arguments)
    {
        using var tool = new MeteredTool(arguments);
        await tool._process.StandardOutput.ReadToEndAsync();
        await tool._process.WaitForExitAsync();
        tool._clock.Stop();
        return tool._process.ExitCode == 0
            ? tool
            : throw new InvalidOperationException(
                $"fusion {string.Join(' ', arguments)} failed:\n{await tool._errors}"
            );
    }

    /// <summary>Waits until a service can take work.</summary>
    public async Task<Uri> ReadyAsync() =>
        (await _process.StandardOutput.ReadLineAsync())?.Split(' ', '=') is ["ready", "http", var url, ..]
            ? new(url)
            : throw new InvalidOperationException($"the service did not start:\n{await _errors}");

    /// <summary>Kills it, if it still runs.</summary>
    public void Dispose()
    {
        _process.Kill();
        _metering.Wait();
        _process.Dispose();
    }

    public override string ToString() => $"{Seconds:F1} s, {CpuSeconds:F1} s of CPU, {PeakMegabytes:N0} MB at most";

    private async Task MeterAsync()
    {
        for (; !_process.HasExited; await Task.Delay(Seconds < 30 ? 20 : 200))
        {
            try
            {
                _process.Refresh();
                (CpuSeconds, Megabytes) = (_process.TotalProcessorTime.TotalSeconds, _process.WorkingSet64 / 1_000_000);
                PeakMegabytes = Math.Max(PeakMegabytes, Megabytes);
            }
            catch (Exception error) when (error is InvalidOperationException or System.ComponentModel.Win32Exception)
            {
                // It has just ended.
            }
        }
    }
}
