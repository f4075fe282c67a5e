namespace Fusion.Pipeline;

/// <summary>
/// One shard of the catalogue: the newest report of each of its objects, and what changed in the cycles not yet
/// followed.
/// </summary>
internal sealed record ShardState
{
    public ImmutableSortedDictionary<string, V1.CatalogueEntry> Entries { get; init; } =
        ImmutableSortedDictionary.Create<string, V1.CatalogueEntry>(StringComparer.Ordinal);

    /// <summary>
    /// Of the objects that corrections have removed. They are in no list, but their trackers stay, for an undo.
    /// </summary>
    public ImmutableDictionary<string, V1.CatalogueEntry> Removed { get; init; } = [];

    /// <summary>
    /// By cycle and object. A closed cycle's never change, so they are the frozen view that the later steps read.
    /// </summary>
    public ImmutableDictionary<long, ImmutableDictionary<string, V1.CatalogueChange>> Changes { get; init; } = [];

    /// <summary>The highest offset taken from each sender.</summary>
    public ImmutableDictionary<string, long> Offsets { get; init; } = [];

    public static ShardState From(V1.ShardSnapshot w) =>
        new()
        {
            Removed = w
                .Entries.Where(entry => entry.Report.Removed)
                .ToImmutableDictionary(entry => entry.Report.Object),
            Entries = w
                .Entries.Where(entry => !entry.Report.Removed)
                .ToImmutableSortedDictionary(entry => entry.Report.Object, entry => entry, StringComparer.Ordinal),
            Changes = w
                .Changes.GroupBy(change => change.Cycle)
                .ToImmutableDictionary(
                    cycle => cycle.Key,
                    cycle => cycle.ToImmutableDictionary(change => change.Report.Object)
                ),
            Offsets = w.Offsets.ToImmutableDictionary(),
        };

    public V1.ShardSnapshot ToWire() =>
        new()
        {
            Entries = { Entries.Values, Removed.Values },
            Changes = { Changes.Values.SelectMany(cycle => cycle.Values) },
            Offsets = { Offsets },
        };

    /// <summary>An object's entry, even if it has been removed.</summary>
    public V1.CatalogueEntry? Find(string name) => Entries.GetValueOrDefault(name) ?? Removed.GetValueOrDefault(name);

    public IEnumerable<V1.CatalogueChange> ChangesIn(long cycle) => Changes.GetValueOrDefault(cycle, []).Values;

    public ShardState After(V1.ShardOutcome outcome)
    {
        var entries = Entries.ToBuilder();
        var removed = Removed.ToBuilder();
        var changes = Changes.GetValueOrDefault(outcome.Cycle, []).ToBuilder();
        foreach (V1.CatalogueEntry entry in outcome.Entries)
        {
            string name = entry.Report.Object;
            changes[name] = new()
            {
                Cycle = outcome.Cycle,
                Report = entry.Report,
                CensusBinBefore = changes.GetValueOrDefault(name)?.CensusBinBefore
                    ?? Entries.GetValueOrDefault(name)?.CensusBin
                    ?? 0,
                CensusBin = entry.CensusBin,
                OrbitBefore = outcome.KeepsOrbits ? OrbitBefore(name, changes.GetValueOrDefault(name)) : null,
            };
            if (entry.Report.Removed)
            {
                entries.Remove(name);
                removed[name] = entry.WithoutCycleParts();
            }
            else
            {
                removed.Remove(name);
                entries[name] = entry.WithoutCycleParts();
            }
        }

        return new()
        {
            Entries = entries.ToImmutable(),
            Removed = removed.ToImmutable(),
            Changes = Changes
                .SetItem(outcome.Cycle, changes.ToImmutable())
                .RemoveRange(Changes.Keys.Where(cycle => cycle <= outcome.FollowedCycle)),
            Offsets = Offsets.SetItem(outcome.Sender, outcome.LastOffset),
        };
    }

    private V1.TrackReport? OrbitBefore(string name, V1.CatalogueChange? earlierInCycle) =>
        earlierInCycle is not null ? earlierInCycle.OrbitBefore : Find(name)?.OrbitAlone(withElementSet: true);
}
