using Microsoft.Win32.SafeHandles;

namespace Fusion.Formats;

/// <summary>
/// What came through a pipe or out of gzip, kept in a temporary file so that it can be read again. Nothing is left of
/// the file however the process ends.
/// </summary>
internal static class Spool
{
    /// <returns>Opens the copy from its start.</returns>
    public static Func<Stream> Of(Stream pipe, string name)
    {
        string path = Path.GetTempFileName();
        SafeFileHandle file = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete);
        File.Delete(path);
        byte[] block = new byte[1 << 16];
        for (long total = 0; pipe.Read(block) is > 0 and var count; total += count)
        {
            if (total + count > Limits.UnpackedLength)
            {
                throw new InputException(
                    name,
                    $"it gives more than the limit of {Limits.UnpackedLength:N0} bytes; save it as a plain file"
                );
            }

            RandomAccess.Write(file, block.AsSpan(0, count), total);
        }

        return () => new View(file) { Position = 0 };
    }

    /// <summary>Has a position of its own, and leaves the file open.</summary>
    private sealed class View(SafeFileHandle file)
        : FileStream(new SafeFileHandle(file.DangerousGetHandle(), ownsHandle: false), FileAccess.Read)
    {
        private readonly SafeFileHandle _owner = file;

        protected override void Dispose(bool disposing)
        {
            base.Dispose(disposing);
            GC.KeepAlive(_owner);
        }
    }
}
