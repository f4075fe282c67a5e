using System.Buffers.Binary;
using System.Text;
using Akka.Actor;
using Akka.Serialization;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>An event or a snapshot as the database holds it.</summary>
/// <param name="Type">The protobuf name, such as <c>fusion.v1.TrackerOutcome</c>.</param>
/// <param name="Bytes">The message, then its CRC-32C combined with that of the name, little-endian.</param>
internal sealed record SealedRow(string Type, byte[] Bytes)
{
    private const int ChecksumLength = sizeof(uint);

    public static SealedRow SnapshotFollows { get; } = Of(new V1.SnapshotFollows());

    public static SealedRow Of(IMessage message)
    {
        string type = message.Descriptor.FullName;
        byte[] bytes = new byte[message.CalculateSize() + ChecksumLength];
        Span<byte> payload = bytes.AsSpan(..^ChecksumLength);
        message.WriteTo(payload);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(^ChecksumLength), Checksum(type, payload));
        return new(type, bytes);
    }

    /// <exception cref="InvalidDataException">The row is damaged.</exception>
    public IMessage Open()
    {
        bool whole =
            Bytes.Length >= ChecksumLength
            && BinaryPrimitives.ReadUInt32LittleEndian(Bytes.AsSpan(^ChecksumLength))
                == Checksum(Type, Bytes.AsSpan(..^ChecksumLength));
        return whole
            ? WireSerializer.Parse(Type, Bytes.AsSpan(..^ChecksumLength))
            : throw new InvalidDataException("its checksum is wrong");
    }

    private static uint Checksum(string type, ReadOnlySpan<byte> payload) =>
        LogFormat.Checksum(payload) ^ LogFormat.Checksum(Encoding.UTF8.GetBytes(type));
}

/// <summary>
/// Passes rows to and from the database as they are. It never fails, so damage is met by the actor that owns the row.
/// </summary>
internal sealed class RowSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    public const int Id = 7402;

    public override int Identifier => Id;

    public override string Manifest(object o) => ((SealedRow)o).Type;

    public override byte[] ToBinary(object obj) => ((SealedRow)obj).Bytes;

    public override object FromBinary(byte[] bytes, string manifest) => new SealedRow(manifest ?? "", bytes ?? []);
}
