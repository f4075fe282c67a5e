using System.Diagnostics;

namespace Fusion.Pipeline;

/// <summary>
/// Sends messages to a running service's log, through Kafka or HTTP. It writes no marks: those are the service's own.
/// </summary>
internal sealed class Feed : IDisposable
{
    private const int MessagesPerWrite = 20_000;

    /// <summary>At a set speed, messages that fall due within this many seconds go together.</summary>
    private const double Grain = 0.02;

    private readonly IDisposable? _connection;
    private readonly Func<IReadOnlyList<V1.LogMessage>, CancellationToken, Task> _write;

    public Feed(ILog log)
    {
        _connection = log;
        _write = log.AppendAsync;
    }

    public Feed(ServiceClient service)
    {
        _connection = service;
        _write = service.AppendAsync;
        Client = service;
    }

    /// <summary>To a service in this process.</summary>
    public Feed(Service service) => _write = (messages, cancel) => service.AppendAsync(messages, "feed", cancel);

    /// <summary>Null unless it goes through a service's HTTP API.</summary>
    public ServiceClient? Client { get; }

    /// <summary>
    /// How many times faster than real time to send, by the observations' own times. Null is as fast as it goes.
    /// </summary>
    public double? Speed { get; init; }

    /// <summary>
    /// The messages of some inputs: stations and priors first, then the observations in time order, then corrections.
    /// </summary>
    public static IEnumerable<V1.LogMessage> InOrder(IEnumerable<InputItem> inputs) =>
        inputs
            .OrderBy(item =>
                item switch
                {
                    ObservationItem(var observation) => observation.Time.TaiNanoseconds,
                    CorrectionItem => long.MaxValue,
                    _ => long.MinValue,
                }
            )
            .Select(InputWire.ToMessage)
            .OfType<V1.LogMessage>();

    /// <summary>
    /// Completes once all of it is in the log. Marks and settings are left out. The messages are taken as they are
    /// needed, so they may be endless.
    /// </summary>
    /// <returns>How many were sent.</returns>
    public async Task<long> SendAsync(IEnumerable<V1.LogMessage> messages, CancellationToken cancel = default)
    {
        List<V1.LogMessage> due = [];
        (Epoch Time, long Clock)? first = null;
        long sent = 0;
        long written = Stopwatch.GetTimestamp();
        foreach (V1.LogMessage message in messages.Where(MarkRules.IsInput))
        {
            if (Speed is { } speed && message.Observation?.Time.ToEpoch() is { } time)
            {
                var (start, clock) = first ??= (time, Stopwatch.GetTimestamp());
                if (Early() > Grain)
                {
                    await WriteAsync();
                    await Task.Delay(TimeSpan.FromSeconds(Math.Clamp(Early(), 0, 30 * Constants.Day)), cancel);
                }

                double Early() => (time - start) / speed - Stopwatch.GetElapsedTime(clock).TotalSeconds;
            }

            due.Add(message);
            if (
                due.Count == MessagesPerWrite
                || (Speed is not null && Stopwatch.GetElapsedTime(written).TotalSeconds > 10 * Grain)
            )
            {
                await WriteAsync();
            }
        }

        await WriteAsync();
        return sent;

        async Task WriteAsync()
        {
            await (due.Count > 0 ? _write(due, cancel) : Task.CompletedTask);
            sent = sent + due.Count;
            due = [];
            written = Stopwatch.GetTimestamp();
        }
    }

    public void Dispose() => _connection?.Dispose();
}
