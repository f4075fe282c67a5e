namespace Fusion.Cli;

/// <summary>Which Kafka cluster to use, if any.</summary>
internal sealed class KafkaOptions
{
    private const string Section = "kafka:";

    /// <summary>Kafka allows a topic 249 characters, and the rest of each name needs some.</summary>
    private const int LongestPrefix = 200;

    private readonly Option<string> _address = new("--kafka")
    {
        Description = "Use this Kafka cluster as the log.",
        HelpName = "HOST:PORT",
    };
    private readonly Option<string> _prefix = new("--topics")
    {
        Description = "The first word of the topics' names (default fusion).",
        HelpName = "PREFIX",
    };
    private readonly Option<string[]> _client = new("--kafka-setting")
    {
        Description =
            "A librdkafka setting, such as security.protocol=SASL_SSL. "
            + "Repeatable; also the [kafka] section of --config.",
        HelpName = "KEY=VALUE",
    };

    private readonly Option<short?> _replicas = new("--replicas")
    {
        Description = "The replication factor of topics that Fusion makes (default: one a broker, up to 3).",
        HelpName = "N",
    };

    public IEnumerable<Option> All => [_address, _prefix, _client, _replicas];

    /// <param name="terminal">Told what is made or refused. A service has its own log for that.</param>
    public KafkaSettings? Read(ParseResult parsed, Terminal? terminal)
    {
        if (parsed.GetValue(_address) is not { } address)
        {
            return null;
        }

        string prefix = parsed.GetValue(_prefix) ?? "fusion";
        if (
            prefix.Length is 0 or > LongestPrefix
            || !prefix.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' or '_')
        )
        {
            throw new InputException(_prefix.Name, "a topic's name may hold only letters, digits, '.', '-' and '_'");
        }

        ImmutableDictionary<string, string> fromConfig = OptionDefaults
            .ReadConfig(parsed, Environment.GetEnvironmentVariable)
            .Where(entry => entry.Key.StartsWith(Section, StringComparison.OrdinalIgnoreCase))
            .ToImmutableDictionary(entry => entry.Key[Section.Length..], entry => entry.Value);
        string[] fromCommandLine = parsed.GetValue(_client) ?? [];
        short? replicas = parsed.GetValue(_replicas);
        return new(address, prefix)
        {
            Client = fromConfig.SetItems(fromCommandLine.Select(ParseSetting)),
            Replicas = replicas < 1 ? throw new InputException(_replicas.Name, "a topic needs at least one") : replicas,
            Say = (_, text) => terminal?.Notice(text),
        };
    }

    private KeyValuePair<string, string> ParseSetting(string setting) =>
        setting.Split('=', 2, StringSplitOptions.TrimEntries) is [var key, var value]
            ? KeyValuePair.Create(key, value)
            : throw new InputException(_client.Name, "a setting is KEY=VALUE");
}
