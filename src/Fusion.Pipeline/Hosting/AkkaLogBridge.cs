using Akka.Actor;
using Akka.Event;
using LogLevel = Microsoft.Extensions.Logging.LogLevel;

namespace Fusion.Pipeline;

/// <summary>
/// Passes Akka's warnings and errors to the node's log. In an outage the same complaints come thick and fast, so each
/// source has one in ten seconds, and only so many sources.
/// </summary>
internal sealed class AkkaLogBridge : ReceiveActor
{
    private const int MostSources = 20;

    private readonly HashSet<(string Source, bool Error)> _heard = [];
    private long _period;

    public AkkaLogBridge(NodeMonitor monitor)
    {
        // A reader that is handed over cancels its stream, which is no error.
        Receive<LogEvent>(e => e.Cause?.GetBaseException() is OperationCanceledException, _ => { });
        Receive<LogEvent>(e =>
        {
            long period = Environment.TickCount64 / 10_000;
            if (period != _period)
            {
                _period = period;
                _heard.Clear();
            }

            if (_heard.Count < MostSources && _heard.Add((e.LogSource, e is Error)))
            {
                monitor.Say(
                    e is Error ? LogLevel.Error : LogLevel.Warning,
                    e.LogSource,
                    $"{e.Message} {e.Cause?.GetBaseException().Message}".TrimEnd()
                );
            }
        });
        Context.System.EventStream.Subscribe(Self, typeof(Warning));
        Context.System.EventStream.Subscribe(Self, typeof(Error));
    }
}
