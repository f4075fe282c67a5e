using Akka.Actor;
using Akka.Event;
using LogLevel = Microsoft.Extensions.Logging.LogLevel;

namespace Fusion.Pipeline;

/// <summary>Passes Akka's warnings and errors to the node's log. In an outage every tracker has the same complaint, so only a few a second are kept.</summary>
internal sealed class AkkaLogBridge : ReceiveActor
{
    private const int MostASecond = 5;

    private (long Second, int Count) _recent;

    public AkkaLogBridge(NodeMonitor monitor)
    {
        Receive<LogEvent>(e =>
        {
            long second = Environment.TickCount64 / 1000;
            _recent = (second, _recent.Second == second ? _recent.Count + 1 : 1);
            if (_recent.Count <= MostASecond)
            {
                monitor.Log(e is Error ? LogLevel.Error : LogLevel.Warning, e.LogSource, $"{e.Message} {e.Cause?.GetBaseException().Message}".TrimEnd());
            }
        });
        Context.System.EventStream.Subscribe(Self, typeof(Warning));
        Context.System.EventStream.Subscribe(Self, typeof(Error));
    }
}
