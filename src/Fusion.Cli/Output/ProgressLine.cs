namespace Fusion.Cli;

internal sealed class ProgressLine(Terminal terminal, string task) : IProgress<double>, IDisposable
{
    private readonly System.Diagnostics.Stopwatch _clock = System.Diagnostics.Stopwatch.StartNew();
    private double _due = terminal.Interactive ? 2 : 10;
    private bool _shown;

    public void Report(double value)
    {
        lock (_clock)
        {
            double elapsed = _clock.Elapsed.TotalSeconds;
            if (elapsed >= _due)
            {
                (_due, _shown) = (elapsed + (terminal.Interactive ? 0.2 : 10), true);
                terminal.Error.Write(
                    $"{task}: {100 * value, 3:F0} % after {elapsed:F0} s{(terminal.Interactive ? '\r' : '\n')}"
                );
            }
        }
    }

    public void Dispose() =>
        terminal.Error.Write(_shown && terminal.Interactive ? new string(' ', task.Length + 24) + '\r' : "");
}
