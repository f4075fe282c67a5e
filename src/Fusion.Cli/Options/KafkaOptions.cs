namespace Fusion.Cli;

/// <summary>Which Kafka cluster to use, if any.</summary>
internal sealed class KafkaOptions
{
    private readonly Option<string> _address = new("--kafka") { Description = "Use this Kafka cluster as the log.", HelpName = "HOST:PORT" };
    private readonly Option<string> _prefix = new("--topics") { Description = "The first word of the topics' names (default fusion).", HelpName = "PREFIX" };

    public IEnumerable<Option> All => [_address, _prefix];

    public KafkaSettings? Read(ParseResult parsed) => parsed.GetValue(_address) is { } address ? new(address, parsed.GetValue(_prefix) ?? "fusion") : null;
}
