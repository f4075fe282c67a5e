using Akka.Actor.Setup;

namespace Fusion.Pipeline;

/// <summary>How a node is run. None of this changes a result. As it stands, it is a finite job's.</summary>
internal sealed record Hosting
{
    /// <summary>What a service changes.</summary>
    public static Hosting Durable => new() { IsDurable = true, Messenger = new(firstWait: TimeSpan.FromSeconds(3)) };

    /// <summary>
    /// The actors store their outcomes, and live in a cluster. A finite job is run again if it fails, so its actors
    /// store nothing, and stay in its one process.
    /// </summary>
    public bool IsDurable { get; init; }

    public Messenger Messenger { get; init; } = new(firstWait: null);

    /// <summary>The trackers that a durable node keeps in memory. Each takes from 30 to 110 kB.</summary>
    public int MostTrackers { get; init; } = 40_000;

    /// <summary>How long an actor that has failed waits before it starts again.</summary>
    public TimeSpan RestartDelay { get; init; } = TimeSpan.FromSeconds(0.5);

    /// <summary>HOCON that overrides <c>fusion.conf</c>.</summary>
    public string Configuration { get; init; } = "";

    public Setup? Setup { get; init; }

    public NodeMonitor Monitor { get; init; } = new();

    /// <summary>A text as a HOCON value.</summary>
    public static string Quote(string text) => System.Text.Json.JsonSerializer.Serialize(text);

    /// <summary>A class as a HOCON value, so that the compiler sees every use of its name.</summary>
    public static string ClassName<T>() => Quote($"{typeof(T).FullName}, {typeof(T).Assembly.GetName().Name}");

    public static string Resource(string name)
    {
        using var text = new StreamReader(typeof(Hosting).Assembly.GetManifestResourceStream(name)!);
        return text.ReadToEnd();
    }
}
