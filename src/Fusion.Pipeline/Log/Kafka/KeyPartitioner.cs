using System.Buffers.Binary;

namespace Fusion.Pipeline;

/// <summary>
/// Places a key as Kafka's Java client does by default, and librdkafka with <c>partitioner=murmur2_random</c>. So
/// another producer's priors of an object land in the same partition as ours, and keep their order.
/// </summary>
internal static class KeyPartitioner
{
    /// <summary>The seed that Kafka gives to Appleby's MurmurHash2.</summary>
    private const uint Seed = 0x9747b28c;

    /// <summary>MurmurHash2's mixing constant.</summary>
    private const uint Multiplier = 0x5bd1e995;

    public static int PartitionOf(ReadOnlySpan<byte> key, int partitions) =>
        (int)(MurmurHash2(key) & int.MaxValue) % partitions;

    private static uint MurmurHash2(ReadOnlySpan<byte> key)
    {
        uint hash = Seed ^ (uint)key.Length;
        for (; key.Length >= sizeof(uint); key = key[sizeof(uint)..])
        {
            uint word = BinaryPrimitives.ReadUInt32LittleEndian(key) * Multiplier;
            hash = (hash * Multiplier) ^ Fold(word, 24) * Multiplier;
        }

        if (!key.IsEmpty)
        {
            Span<byte> padded = [0, 0, 0, 0];
            key.CopyTo(padded);
            hash = (hash ^ BinaryPrimitives.ReadUInt32LittleEndian(padded)) * Multiplier;
        }

        return Fold(Fold(hash, 13) * Multiplier, 15);
    }

    /// <summary>Mixes a word's high bits into its low ones.</summary>
    private static uint Fold(uint word, int bits) => word ^ (word >> bits);
}
