namespace Fusion.Pipeline;

/// <summary>Finds a full disk before a write does.</summary>
internal static class DiskSpace
{
    /// <summary>Room for a few batches, and their outcomes.</summary>
    private const int LeastFreeBytes = 4 << 20;

    /// <summary>
    /// Whether the system refused a write. .NET reports a file at its size limit as an argument out of range.
    /// </summary>
    public static bool IsRefusal(Exception error) =>
        error
            is IOException
                or UnauthorizedAccessException
                or ArgumentOutOfRangeException { ParamName: "value" or "length" };

    /// <summary>
    /// Reserves some space and gives it back. Unlike a count of free blocks, that meets quotas and limits too.
    /// </summary>
    /// <exception cref="IOException">There is no room.</exception>
    public static void Check(string folder)
    {
        string path = Path.Combine(folder, "room");
        try
        {
            File.OpenHandle(
                    path,
                    FileMode.Create,
                    FileAccess.Write,
                    FileShare.ReadWrite,
                    FileOptions.DeleteOnClose,
                    LeastFreeBytes
                )
                .Dispose();
        }
        catch (Exception error) when (IsRefusal(error))
        {
            throw new IOException($"{folder} has no room for {LeastFreeBytes >> 20} MiB more: {error.Message}", error);
        }
    }
}
