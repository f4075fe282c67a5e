using System.Buffers;
using System.Buffers.Binary;
using System.Numerics;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// The bytes of a local log or a recording: "FUSNLOG\n" and a 32-bit version; then for each record its length, the
/// CRC-32C of that length, the CRC-32C of the payload, and the payload, a <c>fusion.v1.LogMessage</c>. Integers are
/// little-endian.
/// </summary>
internal static class LogFormat
{
    public const int Version = 2;
    public const int HeaderLength = 12;
    public const int FrameLength = 12;
    private const int LargestRecord = 1 << 28;

    private static ReadOnlySpan<byte> Magic => "FUSNLOG\n"u8;

    public static byte[] Header() => [.. Magic, Version, 0, 0, 0];

    /// <returns>The format's version.</returns>
    public static uint CheckHeader(Stream stream, string name)
    {
        Span<byte> header = stackalloc byte[HeaderLength];
        if (
            stream.ReadAtLeast(header, HeaderLength, throwOnEndOfStream: false) < HeaderLength
            || !header.StartsWith(Magic)
        )
        {
            throw new InputException(name, "this is not a Fusion log or recording");
        }

        uint version = BinaryPrimitives.ReadUInt32LittleEndian(header[Magic.Length..]);
        if (version > Version)
        {
            throw new InputException(
                name,
                $"its format is version {version}, from a newer Fusion; this one reads up to version {Version}"
            );
        }

        return version;
    }

    public static void Write(IBufferWriter<byte> buffer, V1.LogMessage message)
    {
        int length = message.CalculateSize();
        Span<byte> record = buffer.GetSpan(FrameLength + length)[..(FrameLength + length)];
        message.WriteTo(record[FrameLength..]);
        BinaryPrimitives.WriteInt32LittleEndian(record, length);
        BinaryPrimitives.WriteUInt32LittleEndian(record[4..], Checksum(record[..4]));
        BinaryPrimitives.WriteUInt32LittleEndian(record[8..], Checksum(record[FrameLength..]));
        buffer.Advance(record.Length);
    }

    /// <summary>
    /// The next record's payload, or null if the stream ends inside it, as after a crash in mid-write.
    /// </summary>
    /// <exception cref="InputException">A checksum is wrong.</exception>
    public static byte[]? Read(Stream stream, string name)
    {
        long offset = stream.Position;
        Span<byte> frame = stackalloc byte[FrameLength];
        if (stream.ReadAtLeast(frame, FrameLength, throwOnEndOfStream: false) < FrameLength)
        {
            return null;
        }

        int length = BinaryPrimitives.ReadInt32LittleEndian(frame);
        byte[] payload = BeginsFrame(frame) ? new byte[length] : throw Damaged();
        return stream.ReadAtLeast(payload, length, throwOnEndOfStream: false) < length ? null
            : Checksum(payload) == BinaryPrimitives.ReadUInt32LittleEndian(frame[8..]) ? payload
            : throw Damaged();

        InputException Damaged() => new(name, $"the record at byte {offset} is damaged");
    }

    /// <summary>
    /// The length of a file up to its torn end. A bad record is part of that only if no record begins anywhere after
    /// it.
    /// </summary>
    /// <exception cref="InputException">The file is damaged in the middle.</exception>
    public static long WholeLength(Stream stream, string name)
    {
        CheckHeader(stream, name);
        long whole = stream.Position;
        try
        {
            while (Read(stream, name) is not null)
            {
                whole = stream.Position;
            }
        }
        catch (InputException)
        {
            var rest = new MemoryStream();
            stream.Position = whole + 1;
            stream.CopyTo(rest);
            if (
                Enumerable
                    .Range(0, (int)Math.Max(0, rest.Length - FrameLength))
                    .Any(at => BeginsFrame(rest.GetBuffer().AsSpan(at)))
            )
            {
                throw;
            }
        }

        return whole;
    }

    public static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        for (; bytes.Length >= 8; bytes = bytes[8..])
        {
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (byte b in bytes)
        {
            crc = BitOperations.Crc32C(crc, b);
        }

        return ~crc;
    }

    private static bool BeginsFrame(ReadOnlySpan<byte> bytes) =>
        BinaryPrimitives.ReadUInt32LittleEndian(bytes) <= LargestRecord
        && Checksum(bytes[..4]) == BinaryPrimitives.ReadUInt32LittleEndian(bytes[4..]);
}
