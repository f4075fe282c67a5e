using System.Buffers.Binary;
using System.Text;

namespace Fusion.Pipeline.Tests;

/// <summary>Reads the primitive types of Apache Kafka's protocol guide.</summary>
internal sealed class FrameReader(ReadOnlyMemory<byte> rest)
{
    /// <summary>
    /// In a flexible version, a length is a varint that is one too high, and tags end each structure.
    /// </summary>
    public bool Flexible { get; set; }

    public bool Flag() => Take(1).Span[0] != 0;

    public short Int16() => BinaryPrimitives.ReadInt16BigEndian(Take(2).Span);

    public int Int32() => BinaryPrimitives.ReadInt32BigEndian(Take(4).Span);

    public long Int64() => BinaryPrimitives.ReadInt64BigEndian(Take(8).Span);

    public string Text() => Encoding.UTF8.GetString(Take(Math.Max(0, Flexible ? Varint() - 1 : Int16())).Span);

    public byte[] Bytes() => Take(Int32()).ToArray();

    /// <summary>Of an array. A null one is empty.</summary>
    public int Count() => Math.Max(0, Flexible ? Varint() - 1 : Int32());

    /// <summary>No client here sends a tagged field.</summary>
    public void Tags() => Assert.Equal(0, Varint());

    public ReadOnlyMemory<byte> Take(int count)
    {
        ReadOnlyMemory<byte> taken = rest[..count];
        rest = rest[count..];
        return taken;
    }

    private int Varint()
    {
        byte low = Take(1).Span[0];
        return low < 128 ? low : low - 128 + 128 * Varint();
    }
}

/// <summary>Writes them.</summary>
internal sealed class FrameWriter
{
    private readonly List<byte> _bytes = [];

    /// <inheritdoc cref="FrameReader.Flexible"/>
    public bool Flexible { get; set; }

    public FrameWriter Flag(bool value) => BigEndian(value ? 1 : 0, 1);

    public FrameWriter Int16(int value) => BigEndian(value, 2);

    public FrameWriter Int32(int value) => BigEndian(value, 4);

    public FrameWriter Int64(long value) => BigEndian(value, 8);

    public FrameWriter Error(Confluent.Kafka.ErrorCode code) => Int16((int)code);

    public FrameWriter Text(string text) =>
        (Flexible ? Count(text.Length) : Int16(text.Length)).Raw(Encoding.ASCII.GetBytes(text));

    /// <summary>Every flexible array and text here is short enough for one byte.</summary>
    public FrameWriter Count(int count) => Flexible ? BigEndian(count + 1, 1) : Int32(count);

    public FrameWriter Tags() => BigEndian(0, 1);

    public FrameWriter Raw(ReadOnlySpan<byte> bytes)
    {
        _bytes.AddRange(bytes);
        return this;
    }

    public byte[] ToArray() => [.. _bytes];

    private FrameWriter BigEndian(long value, int width)
    {
        Span<byte> whole = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(whole, value);
        return Raw(whole[^width..]);
    }
}
