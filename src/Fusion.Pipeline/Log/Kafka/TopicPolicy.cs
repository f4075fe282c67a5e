using System.Globalization;

namespace Fusion.Pipeline;

/// <summary>The settings of a topic that matter to Fusion.</summary>
/// <param name="Retention">Null if records are kept for good.</param>
/// <param name="MostBatchBytes">The largest batch that it takes.</param>
internal sealed record TopicPolicy(bool IsCompacted, TimeSpan? Retention, int MostBatchBytes)
{
    /// <summary>Beyond the history, so that a service that is down over a long weekend misses nothing.</summary>
    private static readonly TimeSpan RetentionMargin = TimeSpan.FromDays(4);

    /// <summary>On these, a key's newest record stands for all its earlier ones.</summary>
    private static readonly ImmutableArray<string> TopicsOfStates =
    [
        "states",
        "modes",
        "clouds",
        "density",
        "population",
    ];

    /// <summary>What Fusion asks for when it makes a topic.</summary>
    /// <param name="lastWord">Of the topic's name.</param>
    public static Dictionary<string, string> For(string lastWord, TimeSpan history)
    {
        double milliseconds = Math.Min(
            history.TotalMilliseconds + RetentionMargin.TotalMilliseconds,
            long.MaxValue / 2
        );
        string kept = ((long)milliseconds).ToString(CultureInfo.InvariantCulture);
        return TopicsOfStates.Contains(lastWord)
            ? new() { ["cleanup.policy"] = "compact", ["min.compaction.lag.ms"] = kept }
            : new() { ["cleanup.policy"] = "delete", ["retention.ms"] = kept };
    }

    /// <param name="setting">A setting's value by its name, or null if the broker gave none.</param>
    public static TopicPolicy From(Func<string, string?> setting)
    {
        bool expires =
            long.TryParse(setting("retention.ms"), CultureInfo.InvariantCulture, out long milliseconds)
            && milliseconds >= 0
            && milliseconds < TimeSpan.MaxValue.TotalMilliseconds;
        bool limited = int.TryParse(setting("max.message.bytes"), CultureInfo.InvariantCulture, out int bytes);
        return new(
            setting("cleanup.policy")?.Contains("compact", StringComparison.Ordinal) ?? false,
            expires ? TimeSpan.FromMilliseconds(milliseconds) : null,
            limited ? bytes : int.MaxValue
        );
    }
}
