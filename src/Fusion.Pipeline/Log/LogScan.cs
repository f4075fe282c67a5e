using System.Runtime.CompilerServices;

namespace Fusion.Pipeline;

internal static class LogScan
{
    private const int RecordsPerRead = 5000;

    /// <summary>What messages call a partition.</summary>
    public static string Source(this ILog log, int partition) => $"{log.Name}[{partition}]";

    /// <summary>The checked messages of a span of one partition.</summary>
    public static IAsyncEnumerable<V1.LogMessage> ScanAsync(
        this ILog log,
        int partition,
        (long Start, long End) span,
        double? ahead,
        CancellationToken cancel
    ) => log.ScanEntriesAsync(partition, span, ahead, cancel).Select(entry => entry.Message);

    /// <summary>The same, with their offsets.</summary>
    public static async IAsyncEnumerable<Entry> ScanEntriesAsync(
        this ILog log,
        int partition,
        (long Start, long End) span,
        double? ahead,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        using ILogReader? reader = span.Start < span.End ? log.Read(partition, span.Start) : null;
        string source = log.Source(partition);
        while (reader is not null && await reader.ReadAsync(RecordsPerRead, cancel, span.End) is { Count: > 0 } records)
        {
            foreach (LogRecord record in records)
            {
                yield return Decoder.Decode(record, source, ahead);
            }
        }
    }

    /// <summary>The oldest mark that a partition holds now, if any.</summary>
    public static async Task<V1.Mark?> FirstMarkAsync(this ILog log, int partition, CancellationToken cancel)
    {
        var extent = await Blocking.RunAsync(() => log.Extent(partition));
        return await log.ScanAsync(partition, extent, ahead: null, cancel)
            .Select(message => message.Mark)
            .FirstOrDefaultAsync(mark => mark is not null, cancel);
    }
}
