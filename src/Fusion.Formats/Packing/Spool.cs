using Microsoft.Win32.SafeHandles;

namespace Fusion.Formats;

/// <summary>
/// What came through a pipe or out of an archive, kept in one temporary file so that it can be read again. Nothing is
/// left of the file however the process ends.
/// </summary>
/// <param name="limit">The bytes that it may hold in all.</param>
internal sealed class Spool(long limit)
{
    private readonly Lazy<SafeFileHandle> _file = new(CreateFile);
    private long _length;

    /// <returns>Opens the copy from its start.</returns>
    public static Func<Stream> Of(Stream pipe, string name) => new Spool(Limits.UnpackedLength).Keep(name, pipe);

    /// <inheritdoc cref="Of"/>
    public Func<Stream> Keep(string name, Stream source) => Keep(name, Blocks(source));

    /// <inheritdoc cref="Of"/>
    public Func<Stream> Keep(string name, IEnumerable<ArraySegment<byte>> blocks)
    {
        SafeFileHandle file = _file.Value;
        long start = _length;
        foreach (ArraySegment<byte> block in blocks)
        {
            if (_length + block.Count > limit)
            {
                throw new InputException(
                    name,
                    $"it gives more than the limit of {limit:N0} bytes; save it as plain files"
                );
            }

            RandomAccess.Write(file, block, _length);
            _length += block.Count;
        }

        long length = _length - start;
        return () => new BufferedStream(new Slice(file, start, length));
    }

    /// <summary>A stream's bytes. Each block is valid only until the next is read.</summary>
    public static IEnumerable<ArraySegment<byte>> Blocks(Stream source)
    {
        byte[] block = new byte[1 << 16];
        for (int count = source.Read(block); count > 0; count = source.Read(block))
        {
            yield return new(block, 0, count);
        }
    }

    private static SafeFileHandle CreateFile()
    {
        string path = Path.GetTempFileName();
        SafeFileHandle file = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete);
        File.Delete(path);
        return file;
    }

    /// <summary>Has a position of its own, and leaves the file open.</summary>
    private sealed class Slice(SafeFileHandle file, long start, long length) : Stream
    {
        public override bool CanRead => true;

        public override bool CanSeek => true;

        public override bool CanWrite => false;

        public override long Length => length;

        public override long Position { get; set; }

        public override int Read(byte[] buffer, int offset, int count)
        {
            int wanted = (int)Math.Clamp(length - Position, 0, count);
            int read = RandomAccess.Read(file, buffer.AsSpan(offset, wanted), start + Position);
            Position += read;
            return read;
        }

        public override long Seek(long offset, SeekOrigin origin)
        {
            long from = origin switch
            {
                SeekOrigin.Begin => 0,
                SeekOrigin.Current => Position,
                _ => length,
            };
            Position = from + offset >= 0 ? from + offset : throw new IOException("a place lies before the start");
            return Position;
        }

        public override void Flush() { }

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
    }
}
