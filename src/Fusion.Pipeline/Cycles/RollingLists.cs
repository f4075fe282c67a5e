namespace Fusion.Pipeline;

/// <summary>Lists that gain at one end and lose at the other, so that an event need hold only what was added.</summary>
internal static class RollingLists
{
    public static ImmutableList<T> Newest<T>(this ImmutableList<T> list, int count) =>
        list.RemoveRange(0, Math.Max(0, list.Count - count));

    /// <summary>How many of the list's first items are the last of its earlier self.</summary>
    public static int KeptFrom<T>(this ImmutableList<T> list, ImmutableList<T> earlier)
        where T : class => earlier.IsEmpty ? 0 : list.FindLastIndex(item => ReferenceEquals(item, earlier[^1])) + 1;
}
