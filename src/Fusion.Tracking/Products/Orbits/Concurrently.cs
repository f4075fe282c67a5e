namespace Fusion.Tracking;

/// <summary>Works on a catalogue's objects on all cores.</summary>
internal static class Concurrently
{
    /// <summary>The results keep the items' order, so they do not depend on the number of cores.</summary>
    public static TResult[] Map<TItem, TResult>(
        IReadOnlyList<TItem> items,
        Func<TItem, TResult> work,
        CancellationToken cancel
    )
    {
        var results = new TResult[items.Count];
        var options = new ParallelOptions
        {
            CancellationToken = cancel,
            MaxDegreeOfParallelism = Environment.ProcessorCount,
        };
        Parallel.For(0, items.Count, options, i => results[i] = work(items[i]));
        return results;
    }
}
