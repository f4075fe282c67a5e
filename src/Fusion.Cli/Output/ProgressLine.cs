using System.Diagnostics;

namespace Fusion.Cli;

/// <summary>
/// Shows how far a long task has come: one line that rewrites itself, or for a log file a line now and then.
/// </summary>
internal sealed class ProgressLine(Terminal terminal, string task) : IProgress<double>, IDisposable
{
    /// <summary>A task that ends within this many seconds shows no progress at all.</summary>
    private const double QuietSeconds = 2;

    /// <summary>Seconds between updates on a terminal: often enough to look alive.</summary>
    private const double TerminalInterval = 0.2;

    /// <summary>Seconds between lines in a log file, where each one stays.</summary>
    private const double LogInterval = 10;

    /// <summary>The most characters that follow the task's name, all of which are wiped at the end.</summary>
    private const int FiguresWidth = 24;

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private double _dueSeconds = terminal.Interactive ? QuietSeconds : LogInterval;
    private bool _shown;

    /// <param name="value">The share done, from 0 to 1.</param>
    public void Report(double value)
    {
        lock (_clock)
        {
            double elapsed = _clock.Elapsed.TotalSeconds;
            if (elapsed < _dueSeconds)
            {
                return;
            }

            _dueSeconds = elapsed + (terminal.Interactive ? TerminalInterval : LogInterval);
            _shown = true;
            char ending = terminal.Interactive ? '\r' : '\n';
            terminal.Error.Write($"{task}: {100 * value, 3:F0} % after {elapsed:F0} s{ending}");
        }
    }

    public void Dispose()
    {
        if (_shown && terminal.Interactive)
        {
            terminal.Error.Write(new string(' ', task.Length + FiguresWidth) + '\r');
        }
    }
}
