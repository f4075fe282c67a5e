using Fusion.Web;

namespace Fusion.Cli;

/// <summary>Where a service keeps things, where it listens, and whom it trusts.</summary>
internal sealed class ServiceOptions
{
    /// <summary>A century, which is as good as no limit.</summary>
    private const double MostDays = 36_500;

    private readonly KafkaOptions _kafka = new();
    private readonly Option<string> _state = new("--state")
    {
        Description = "The folder for the log and the database (default fusion-state).",
        HelpName = "DIR",
    };
    private readonly Option<string> _postgres = new("--postgres")
    {
        Description = "Keep the state in PostgreSQL, as one node of a cluster. Needs --kafka.",
        HelpName = "CONNECTION",
    };
    private readonly Option<string> _http = new("--http")
    {
        Description = "Where the HTTP API listens (default 127.0.0.1:8080).",
        HelpName = "HOST:PORT",
    };
    private readonly Option<string> _token = new("--token")
    {
        Description =
            "What HTTP requests must carry; needed beyond loopback. FUSION_TOKEN keeps it off the command line.",
        HelpName = "TEXT",
    };
    private readonly Option<string> _node = new("--node")
    {
        Description = "Where other nodes reach this one (default 127.0.0.1:0).",
        HelpName = "HOST:PORT",
    };
    private readonly Option<string> _join = new("--join")
    {
        Description = "A node of the cluster to join.",
        HelpName = "HOST:PORT",
    };
    private readonly Option<string[]> _discovery = new("--discovery")
    {
        Description =
            "Find the cluster through Akka.Management: among the pods labelled app=fusion or app=APP, "
            + "or at each node's --management address. Repeatable.",
        HelpName = "kubernetes[:APP]|HOST:PORT",
    };

    private readonly Option<string> _management = new("--management")
    {
        Description = "Where this node answers --discovery (default: port 8558 on --node's host).",
        HelpName = "HOST:PORT",
    };
    private readonly Option<string> _certificate = new("--node-cert")
    {
        Description = "This node's certificate, for mutual TLS between nodes.",
        HelpName = "PEM",
    };
    private readonly Option<string> _key = new("--node-key")
    {
        Description = "That certificate's private key.",
        HelpName = "PEM",
    };
    private readonly Option<string> _authority = new("--node-ca")
    {
        Description = "The authority that issued every node's certificate.",
        HelpName = "PEM",
    };
    private readonly Option<bool> _insecure = new("--node-insecure")
    {
        Description = "Let nodes talk beyond loopback with no TLS.",
    };
    private readonly Option<double?> _history = new("--history")
    {
        Description = "The days of history to keep, and so how late a pass may be (default 10, at least 7).",
        HelpName = "DAYS",
    };
    private readonly Option<double?> _idle = new("--idle")
    {
        Description = "Close the cycle when nothing has come for this long (default 10).",
        HelpName = "SECONDS",
    };
    private readonly Option<double?> _ahead = AheadOption();

    public IEnumerable<Option> All =>
        [
            _state,
            _postgres,
            .. _kafka.All,
            _http,
            _token,
            _node,
            _join,
            _discovery,
            _management,
            _certificate,
            _key,
            _authority,
            _insecure,
            _history,
            _idle,
            _ahead,
        ];

    public static Option<double?> AheadOption() =>
        new("--ahead")
        {
            Description = "Reject an observation whose time is more than this far in the future (default 1).",
            HelpName = "DAYS",
        };

    /// <summary>In seconds.</summary>
    public static double ReadAhead(ParseResult parsed, Option<double?> ahead) =>
        parsed.Within(ahead, least: 0, MostDays) * Constants.Day ?? new ServiceSettings().Ahead;

    public WebSettings ReadHttp(ParseResult parsed) =>
        new(Endpoint.Parse(parsed.GetValue(_http) ?? "127.0.0.1:8080", _http.Name), parsed.GetValue(_token));

    /// <param name="model">Lays the model's options over the stored model.</param>
    public ServiceSettings Read(ParseResult parsed, Func<V1.Model?, V1.Model> model)
    {
        var usual = new ServiceSettings();
        Endpoint node = parsed.GetValue(_node) is { } address ? Endpoint.Parse(address, _node.Name) : usual.Node;
        double? history = parsed.Within(_history, least: 7, MostDays) * Constants.Day;
        string? state = parsed.GetValue(_state);
        string? postgres = parsed.GetValue(_postgres);
        if (state is not null && postgres is not null)
        {
            throw new InputException(_state.Name, "give either --state or --postgres, not both");
        }

        return new()
        {
            State = state ?? usual.State,
            Postgres = postgres,
            Kafka = _kafka.Read(parsed, terminal: null),
            Node = node,
            Join = parsed.GetValue(_join) is { } join ? Endpoint.Parse(join, _join.Name) : null,
            Discovery = ReadDiscovery(parsed, node),
            Tls = ReadTls(parsed),
            Insecure = parsed.GetValue(_insecure),
            Idle = parsed.Within(_idle, least: 0.1, most: Constants.Day) is { } idle
                ? TimeSpan.FromSeconds(idle)
                : usual.Idle,
            Ahead = ReadAhead(parsed, _ahead),
            Model = stored => history is { } seconds ? new(model(stored)) { HistoryS = seconds } : model(stored),
        };
    }

    private NodeTls? ReadTls(ParseResult parsed) =>
        (parsed.GetValue(_certificate), parsed.GetValue(_key), parsed.GetValue(_authority)) switch
        {
            (null, null, null) => null,
            ({ } certificate, { } key, { } authority) => new(certificate, key, authority),
            _ => throw new InputException(
                _certificate.Name,
                "mutual TLS needs all of --node-cert, --node-key and --node-ca"
            ),
        };

    private Discovery? ReadDiscovery(ParseResult parsed, Endpoint node)
    {
        Endpoint? given = parsed.GetValue(_management) is { } address
            ? Endpoint.Parse(address, _management.Name)
            : null;
        var discovery = new Discovery(given ?? node with { Port = Discovery.UsualPort });
        return (parsed.GetValue(_discovery) ?? []) switch
        {
            [] => given is null ? null : throw new InputException(_management.Name, "it is used only with --discovery"),
            ["kubernetes"] => discovery,
            [var one] when one.Split(':') is ["kubernetes", var app] => discovery with { App = app },
            var peers => discovery with { Peers = [.. peers.Select(peer => Endpoint.Parse(peer, _discovery.Name))] },
        };
    }
}
