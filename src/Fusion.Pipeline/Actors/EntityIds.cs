using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Akka.Cluster.Sharding;

namespace Fusion.Pipeline;

/// <summary>
/// Names the sharded actors. An id is "SHARD-STORED", such as "7-tracker-25544", where STORED is its persistence id. An
/// object's tracker, its gate and its catalogue shard have one shard number, so they are always on the same node.
/// </summary>
internal static class EntityIds
{
    public const int Shards = 32;

    public const string Tracker = "tracker-";
    public const string Gate = "gate-";
    public const string Catalogue = "catalogue-";
    public const string Cloud = "cloud-";

    /// <summary>A database key holds 255 characters.</summary>
    private const int LongestPlainName = 64;

    public static IMessageExtractor Extractor { get; } = new ByPrefix();

    /// <summary>
    /// The hash is that of the Kafka partition, so each of 8 partitions feeds 4 shards and no other does.
    /// </summary>
    public static int ShardOf(string name) => KeyPartitioner.PartitionOf(Encoding.UTF8.GetBytes(name), Shards);

    /// <summary>A message for the tracker, gate or cloud of a name.</summary>
    public static ShardingEnvelope To(string kind, string name, object message) =>
        new(FormattableString.Invariant($"{ShardOf(name)}-{Stored(kind, name)}"), message);

    public static ShardingEnvelope ToCatalogue(int shard, object message) =>
        new(FormattableString.Invariant($"{shard}-{StoredCatalogue(shard)}"), message);

    /// <summary>Safe in an actor's path and as a database key, for a name of any characters.</summary>
    public static string Stored(string kind, string name)
    {
        bool plain = name.Length <= LongestPlainName && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '-');
        return plain
            ? kind + name
            : $"{kind}_{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)))}";
    }

    public static string StoredCatalogue(int shard) => Catalogue + shard.ToString(CultureInfo.InvariantCulture);

    public static string PersistenceId(string entityId) => entityId[(entityId.IndexOf('-') + 1)..];

    /// <summary>Every message comes in an envelope, which Akka opens itself. Only the shard is left to find.</summary>
    private sealed class ByPrefix : IMessageExtractor
    {
        public string? EntityId(object message) => null;

        public object EntityMessage(object message) => message;

        public string? ShardId(object message) => null;

        public string ShardId(string entityId, object? messageHint = null) => entityId[..entityId.IndexOf('-')];
    }
}
