namespace Fusion.Cli;

/// <summary>Where to send messages, and how fast.</summary>
internal sealed class FeedOptions
{
    private readonly KafkaOptions _kafka = new();
    private readonly UrlOptions _url = new();
    private readonly Option<double?> _speed = new("--speed")
    {
        Description = "Send at this many times real time (default: as fast as it goes).",
        HelpName = "X",
    };

    public IEnumerable<Option> All => [.. _url.All, .. _kafka.All, _speed];

    /// <summary>Null if neither <c>--kafka</c> nor <c>--url</c> is given.</summary>
    public Feed? Open(ParseResult parsed, Terminal terminal)
    {
        double? speed = parsed.GetValue(_speed);
        if (speed is not (null or (> 0 and < double.PositiveInfinity)))
        {
            throw new InputException(_speed.Name, "the speed must be above zero");
        }

        return (_kafka.Read(parsed, terminal), _url.Open(parsed, terminal)) switch
        {
            (null, null) => null,
            ({ } kafka, null) => new(new KafkaLog(kafka)) { Speed = speed },
            (null, { } service) => new(service) { Speed = speed },
            _ => throw new InputException("--url", "give either --url or --kafka, not both"),
        };
    }
}
