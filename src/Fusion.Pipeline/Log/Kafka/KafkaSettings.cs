using Microsoft.Extensions.Logging;

namespace Fusion.Pipeline;

/// <summary>Where a Kafka cluster is, and how to talk to it.</summary>
/// <param name="Prefix">The first word of every topic's name.</param>
internal sealed record KafkaSettings(string Bootstrap, string Prefix = "fusion")
{
    /// <summary>Further librdkafka settings, such as those for SASL and TLS.</summary>
    public ImmutableDictionary<string, string> Client { get; init; } = [];

    /// <summary>The copies of each partition of a topic that Fusion makes. Null is one a broker, up to three.</summary>
    public short? Replicas { get; init; }

    /// <summary>How far back the service keeps passes. Its topics must keep their records at least as long.</summary>
    public TimeSpan History { get; init; } = TimeSpan.FromDays(ServiceSettings.HistoryDays);

    /// <summary>Told what was made or refused, and what an operator should put right.</summary>
    public Action<LogLevel, string> Say { get; init; } = (_, _) => { };

    /// <summary>The log's topic.</summary>
    public string Observations => Topic("observations");

    public string Topic(string lastWord) => $"{Prefix}.{lastWord}";

    /// <summary>Makes a client. No client of ours makes a topic merely by asking for it, unless it says so.</summary>
    /// <param name="defaults">What <see cref="Client"/> may override.</param>
    /// <param name="vital">What it may not, since no message may be lost.</param>
    /// <exception cref="InputException">librdkafka refuses a setting.</exception>
    public TClient Build<TClient>(
        Dictionary<string, string> defaults,
        Dictionary<string, string> vital,
        Func<Dictionary<string, string>, TClient> build
    )
    {
        ImmutableDictionary<string, string> config = defaults
            .ToImmutableDictionary()
            .SetItem("reconnect.backoff.max.ms", "1000")
            .SetItems(Client)
            .SetItem("allow.auto.create.topics", "false")
            .SetItems(vital)
            .SetItem("bootstrap.servers", Bootstrap);
        try
        {
            return build(new(config));
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException)
        {
            throw new InputException("the Kafka settings", error.Message);
        }
    }
}
