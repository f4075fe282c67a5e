namespace Fusion.Pipeline;

internal static class LogScan
{
    /// <summary>What messages call a partition.</summary>
    public static string Source(this ILog log, int partition) => $"{log.Name}[{partition}]";

    /// <summary>The checked messages of a span of one partition.</summary>
    public static async IAsyncEnumerable<V1.LogMessage> ScanAsync(
        this ILog log,
        int partition,
        (long Start, long End) span,
        double? ahead,
        [System.Runtime.CompilerServices.EnumeratorCancellation] CancellationToken cancel
    )
    {
        using ILogReader? reader = span.Start < span.End ? log.Read(partition, span.Start) : null;
        string source = log.Source(partition);
        while (reader is not null && await reader.ReadAsync(5000, cancel, span.End) is { Count: > 0 } records)
        {
            foreach (LogRecord record in records)
            {
                yield return Decoder.Decode(record, source, ahead).Message;
            }
        }
    }
}
