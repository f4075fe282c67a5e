using System.Collections.Concurrent;
using Fusion.Formats;
using Fusion.Tracking;
using Microsoft.Extensions.Logging;

namespace Fusion.Pipeline.Tests;

/// <summary>
/// A stand-in broker, a state folder, and three objects' observations in an earlier and a later half.
/// </summary>
internal sealed class StandInStage : IDisposable, ILogger
{
    private static readonly SmallWorld World = new(3);
    private static readonly List<Observation> Seen = World.Passes(4);

    private readonly Scratch _scratch = new();

    public static IEnumerable<InputItem> Earlier => [.. World.Sources, .. Seen[..(Seen.Count / 2)].Items()];

    public static IEnumerable<InputItem> Later => Seen[(Seen.Count / 2)..].Items();

    public StandInBroker Broker { get; } = new();

    /// <summary>What the services have logged as warnings.</summary>
    public ConcurrentQueue<string> Warnings { get; } = [];

    public string this[string file] => _scratch[file];

    public static async Task AssertHoldsAllAsync(Service service) =>
        Runs.AssertSame(await Runs.UnbrokenAsync([.. Earlier, .. Later]), await Runs.ExportAsync(service));

    public static Task UntilReadyAsync(Service service) =>
        Programs.Until("the node is ready", () => Task.FromResult(service.Monitor.Troubles.Count == 0));

    public static Task UntilTroubleAsync(Service service, string words) =>
        Programs.Until($"a trouble says \"{words}\"", () =>
            Task.FromResult(service.Monitor.Troubles.Values.Any(why => why.Contains(words, StringComparison.Ordinal)))
        );

    /// <param name="idle">In seconds. By default only a settling closes a cycle.</param>
    public Task<Service> ServeAsync(double idle = 600) =>
        Service
            .StartAsync(
                new()
                {
                    Kafka = Broker.Settings,
                    State = _scratch["state"],
                    Idle = TimeSpan.FromSeconds(idle),
                    Model = _ => Runs.Uncoupled.Model.Clone(),
                },
                new(this)
            )
            .WaitAsync(Programs.Patience);

    /// <summary>A service on which the earlier half has taken effect, on a topic of two partitions.</summary>
    public async Task<Service> ServeEarlierAsync()
    {
        Broker.Do(cluster => cluster.Topics.TryAdd("fusion.observations", new(2)));
        Service service = await ServeAsync();
        await SendAsync(Earlier);
        await service.SettleAsync(default).WaitAsync(Programs.Patience);
        return service;
    }

    /// <summary>Straight to the topic, as a sensor's own producer does.</summary>
    public async Task SendAsync(IEnumerable<InputItem> inputs)
    {
        using var feed = new Feed(new KafkaLog(Broker.Settings));
        await feed.SendAsync(Feed.InOrder(inputs)).WaitAsync(Programs.Patience);
    }

    /// <summary>
    /// The later half, and then the radar's definition until every partition is longer than it ever was.
    /// </summary>
    public Task RefillAsync() => SendAsync([.. Later, .. Enumerable.Repeat(World.Sources.First(), Seen.Count)]);

    public void Dispose()
    {
        Broker.Dispose();
        _scratch.Dispose();
    }

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Warning;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    ) => Warnings.Enqueue(formatter(state, exception));
}
