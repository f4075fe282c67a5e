using Microsoft.Win32.SafeHandles;

namespace Fusion.Pipeline;

/// <summary>
/// Temporary files for what is seldom wanted, so that a service's memory does not grow with its history. Nothing
/// durable is here: a file has no name, and goes once nothing refers to it or the process ends.
/// </summary>
internal sealed class SpillFile(string folder)
{
    private const long FileBytes = 64 << 20;

    private readonly Lock _placing = new();
    private SafeFileHandle? _file;
    private long _end;

    /// <summary>Null if it cannot be written, as on a full disk. The caller then keeps it in memory.</summary>
    public Spilled? TryWrite(byte[] bytes)
    {
        try
        {
            var (file, offset) = Place(bytes.Length);
            RandomAccess.Write(file, bytes, offset);
            return new(file, offset, bytes.Length);
        }
        catch (Exception error) when (DiskSpace.IsRefusal(error))
        {
            return null;
        }
    }

    private (SafeFileHandle File, long Offset) Place(int length)
    {
        lock (_placing)
        {
            if (_file is null || _end > FileBytes)
            {
                string path = Path.Combine(folder, $"fusion-{Guid.NewGuid():N}");
                _file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete);
                _end = 0;
                File.Delete(path);
            }

            long offset = _end;
            _end += length;
            return (_file, offset);
        }
    }
}

internal sealed record Spilled(SafeFileHandle File, long Offset, int Length)
{
    public byte[] Read()
    {
        byte[] bytes = new byte[Length];
        return RandomAccess.Read(File, bytes, Offset) == Length
            ? bytes
            : throw new IOException("a temporary file was cut short");
    }
}
