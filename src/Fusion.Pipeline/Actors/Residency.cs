namespace Fusion.Pipeline;

/// <summary>
/// Counts one node's trackers in memory. Beyond a limit each leaves once it has replied, and is woken from its store.
/// </summary>
internal sealed class Residency(int most)
{
    private int _count;

    public int Count => Volatile.Read(ref _count);

    public bool IsCrowded => Count > most;

    public void Enter() => Interlocked.Increment(ref _count);

    public void Leave() => Interlocked.Decrement(ref _count);
}
