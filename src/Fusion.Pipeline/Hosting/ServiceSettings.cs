namespace Fusion.Pipeline;

/// <summary>Where a live service keeps its log and its state, and how it meets other nodes.</summary>
internal sealed record ServiceSettings
{
    /// <summary>The days of history that are kept unless the model says otherwise.</summary>
    public const double HistoryDays = 10;

    /// <summary>The folder for SQLite and the local log. Unused with PostgreSQL.</summary>
    public string State { get; init; } = "fusion-state";

    /// <summary>An Npgsql connection string.</summary>
    public string? Postgres { get; init; }

    public KafkaSettings? Kafka { get; init; }

    /// <summary>Where other nodes reach this one.</summary>
    public Endpoint Node { get; init; } = new("127.0.0.1", 0);

    /// <summary>A node of the cluster to join. With one given, this node never starts a cluster of its own.</summary>
    public Endpoint? Join { get; init; }

    /// <summary>
    /// How to find the cluster through Akka.Management. Without it, a node joins those that the database lists.
    /// </summary>
    internal Discovery? Discovery { get; init; }

    public NodeTls? Tls { get; init; }

    /// <summary>Let nodes talk beyond loopback with no TLS.</summary>
    public bool Insecure { get; init; }

    /// <summary>The open cycle is closed once nothing has come for this long.</summary>
    public TimeSpan Idle { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>The seconds by which an observation's time may lead its arrival.</summary>
    public double Ahead { get; init; } = Constants.Day;

    public Hosting Hosting { get; init; } = Hosting.Durable;

    /// <summary>Makes the model from the one that the state was last run with, which is null at first.</summary>
    public Func<V1.Model?, V1.Model> Model { get; init; } = stored => stored ?? new();

    /// <exception cref="InputException">The settings contradict one another, or are unsafe.</exception>
    public void Check()
    {
        var (option, cause) =
            Postgres is not null && Kafka is null
                ? ("--postgres", "nodes that share a database must share a log too: add --kafka")
            : Join is not null && Postgres is null ? ("--join", "a cluster needs --kafka and --postgres")
            : Discovery is not null && Postgres is null ? ("--discovery", "a cluster needs --kafka and --postgres")
            : Discovery is not null && Join is not null ? ("--discovery", "give either --discovery or --join, not both")
            : Node.Host is "0.0.0.0" or "::" or "*" ? ("--node", "give the address at which other nodes reach this one")
            : !(Node.IsLoopback && Join?.IsLoopback != false) && Tls is null && !Insecure
                ? (
                    "--node",
                    "beyond loopback, nodes need mutual TLS (--node-cert, --node-key and --node-ca), "
                        + "or --node-insecure on a network that you trust"
                )
            : Discovery?.Fault(Node) ?? ("", "");
        if (option.Length > 0)
        {
            throw new InputException(option, cause);
        }
    }
}
