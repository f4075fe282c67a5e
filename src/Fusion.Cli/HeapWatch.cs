namespace Fusion.Cli;

/// <summary>
/// Keeps a large heap near the size of what is alive in it. A live catalogue leaves much old garbage, and the runtime
/// would let the heap double first. Its own setting against that also collects a small heap again and again.
/// </summary>
internal sealed class HeapWatch : IDisposable
{
    /// <summary>A heap under this many bytes is left to the runtime.</summary>
    private const long SmallHeap = 300_000_000;

    /// <summary>A larger one is collected once it has grown by this factor since the last time.</summary>
    private const double MostGrowth = 1.2;

    /// <summary>It is compacted too if the last collection left more than this share of it in gaps.</summary>
    private const double MostGapShare = 0.2;

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    private readonly PeriodicTimer _timer = new(Interval);

    public HeapWatch() => _ = WatchAsync();

    public void Dispose() => _timer.Dispose();

    private static long Used(GCMemoryInfo heap) => heap.HeapSizeBytes - heap.FragmentedBytes;

    private async Task WatchAsync()
    {
        while (await _timer.WaitForNextTickAsync())
        {
            GCMemoryInfo lastWhole = GC.GetGCMemoryInfo(GCKind.FullBlocking);
            if (Used(GC.GetGCMemoryInfo()) > Math.Max(SmallHeap, MostGrowth * Used(lastWhole)))
            {
                bool compacting = lastWhole.FragmentedBytes > MostGapShare * lastWhole.HeapSizeBytes;
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting);
            }
        }
    }
}
