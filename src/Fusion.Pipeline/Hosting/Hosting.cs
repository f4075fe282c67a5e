using Akka.Actor.Setup;

namespace Fusion.Pipeline;

/// <summary>How a node is run. None of this changes a result.</summary>
internal sealed record Hosting
{
    /// <summary>HOCON that overrides <c>fusion.conf</c>.</summary>
    public string Configuration { get; init; } = "";

    public ActorSystemSetup Setup { get; init; } = ActorSystemSetup.Empty;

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
