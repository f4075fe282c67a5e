using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Prometheus;

namespace Fusion.Pipeline;

/// <summary>What one node tells its operator: a log, metrics, and what it is waiting for.</summary>
internal sealed partial class NodeMonitor
{
    private readonly CollectorRegistry _registry = Metrics.NewCustomRegistry();
    private readonly ConcurrentDictionary<string, string> _troubles = [];
    private readonly TaskCompletionSource _faulted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Counter _faults;
    private readonly Counter _steps;
    private readonly ILogger _logger;

    public NodeMonitor(ILogger? logger = null)
    {
        _logger = logger ?? NullLogger.Instance;
        MetricFactory metrics = Metrics.WithCustomRegistry(_registry);
        Records = metrics.CreateCounter(
            "fusion_records_total",
            "Records that this node's readers have worked through, by kind.",
            "kind"
        );
        Lag = metrics.CreateGauge(
            "fusion_lag",
            "How far each partition's reader is behind the log's end: records on Kafka, bytes on the local log.",
            "partition"
        );
        Delivery = metrics.CreateHistogram(
            "fusion_delivery_seconds",
            "From reading a batch until its effect is durable.",
            new HistogramConfiguration { Buckets = Histogram.ExponentialBuckets(0.005, 2, 14) }
        );
        Consistency = metrics.CreateHistogram(
            "fusion_filter_consistency",
            "Each update's normalised innovation squared per degree of freedom: about 1 while the filters are honest.",
            new HistogramConfiguration { Buckets = [0.25, 0.5, 0.8, 1, 1.25, 2, 4, 10] }
        );
        Gauges = metrics.CreateGauge(
            "fusion_cluster",
            "The closed cycle, and the numbers of objects, nodes, and waiting and rejected observations.",
            "of"
        );
        Conjunctions = metrics.CreateGauge(
            "fusion_conjunctions",
            "With --screen: the open encounters, the warnings, the greatest probability, and the unscreened objects.",
            "of"
        );
        Stations = metrics.CreateGauge("fusion_stations", "The number of stations in each state of health.", "health");
        _steps = metrics.CreateCounter(
            "fusion_step_seconds_total",
            "The time that each step at the marks has taken. "
                + "The step \"all\" is the time for which the readers have waited.",
            "step"
        );
        _faults = metrics.CreateCounter(
            "fusion_faults_total",
            "Steps that failed and were left out, damaged rows, and results too large to publish."
        );
        Gauge troubles = metrics.CreateGauge(
            "fusion_troubles",
            "The parts that this node is waiting for: zero when it is ready."
        );
        _registry.AddBeforeCollectCallback(() => troubles.Set(_troubles.Count));
    }

    /// <summary>Each part that is not working, with why.</summary>
    public IReadOnlyDictionary<string, string> Troubles => _troubles;

    internal Counter Records { get; }

    internal Gauge Lag { get; }

    internal Gauge Gauges { get; }

    internal Gauge Conjunctions { get; }

    internal Gauge Stations { get; }

    internal Histogram Delivery { get; }

    internal Histogram Consistency { get; }

    /// <summary>Fails at the first fault. A finite job ends on that, and a service goes on.</summary>
    internal Task Faulted => _faulted.Task;

    /// <summary>In Prometheus's text format.</summary>
    public Task WriteMetricsAsync(Stream into, CancellationToken cancel) =>
        _registry.CollectAndExportAsTextAsync(into, cancel);

    /// <summary>
    /// One line of the node's log. These are rare, so nothing is saved by asking first whether it is wanted.
    /// </summary>
    public void Say(LogLevel level, string part, string detail) => Write(level, part, detail);

    /// <summary>Counts the time until it is disposed toward one step of the cycle.</summary>
    internal IDisposable Timing(string step) => _steps.WithLabels(step).NewTimer();

    /// <summary>Tries something each second until it works or is cancelled. Meanwhile the part is a trouble.</summary>
    internal async Task<T> WaitForAsync<T>(string part, Func<Task<T>> attempt, CancellationToken cancel)
    {
        while (true)
        {
            try
            {
                T result = await attempt();
                Clear(part);
                return result;
            }
            catch (Exception error)
                when (error
                        is IOException
                            or System.Data.Common.DbException
                            or TimeoutException
                            or System.Net.Sockets.SocketException
                )
            {
                Trouble(part, error.Message);
                await Task.Delay(TimeSpan.FromSeconds(1), cancel);
            }
        }
    }

    /// <summary>A wait that is in the usual course of things: the node is not ready, but nothing is logged.</summary>
    internal void Await(string part, string reason) => _troubles[part] = reason;

    internal void Trouble(string part, string reason)
    {
        if (_troubles.TryAdd(part, reason))
        {
            Say(LogLevel.Warning, part, reason);
        }

        _troubles[part] = reason;
    }

    internal void Clear(string part, string? news = "working again")
    {
        if (_troubles.TryRemove(part, out _) && news is not null)
        {
            Say(LogLevel.Information, part, news);
        }
    }

    internal void Fault(string part, string detail)
    {
        _faults.Inc();
        Say(LogLevel.Error, part, detail);
        _faulted.TrySetException(new InvalidOperationException($"{part}: {detail}"));
    }

    [LoggerMessage("{Part}: {Detail}")]
    private partial void Write(LogLevel level, string part, string detail);
}
