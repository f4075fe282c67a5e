namespace Fusion.Pipeline;

/// <summary>
/// Finds the objects that the log names by international designator. A reader cannot know them all, so it hands a new
/// one to the coordinator, which finds it at the mark and tells every reader.
/// </summary>
internal static class Designators
{
    /// <summary>
    /// The name under which the node keeps an object, from any spelling of its catalogue number or designator. An
    /// unknown one stays as it is.
    /// </summary>
    public static async Task<string> ObjectNamedAsync(this Node node, string name, CancellationToken cancel) =>
        Names.Designator(name) is null
            ? Names.Object(name)
            : (await node.QueryAsync(new V1.CatalogueQuery { Object = name, Limit = 1 }, cancel))
                .Objects.FirstOrDefault()
                ?.Report.Object
                ?? name;

    internal static string Find(string name, IEnumerable<V1.TrackReport> objects) =>
        Names.Designator(name) is null || objects.Any(report => report.Object == name)
            ? Names.Object(name)
            : NameIndex.OfDesignators(objects.Select(report => (report.Object, report.Designator))).Find(name) ?? name;

    /// <summary>
    /// The designators in use, with those of one more cycle, and the object that each stands for now.
    /// </summary>
    internal static ImmutableDictionary<string, string> After(
        ImmutableDictionary<string, string> before,
        V1.CycleGathered cycle,
        IEnumerable<V1.TrackReport> objects
    )
    {
        V1.Prior[] priors = [.. cycle.Partitions.SelectMany(part => part.UnroutedPriors)];
        string[] used =
        [
            .. cycle
                .Partitions.SelectMany(part =>
                    part.Unrouted.Select(seen => seen.Object).Concat(part.Notices.Select(notice => notice.Parent))
                )
                .Concat(priors.Select(prior => prior.Object))
                .Where(name => Names.Designator(name) is not null)
                .Union(before.Keys)
                .Order(StringComparer.Ordinal),
        ];
        if (used.Length == 0)
        {
            return before;
        }

        NameIndex index = NameIndex.OfDesignators(
            objects.Select(report => (report.Object, report.Designator)).Concat(used.Select(name => (name, "")))
        );
        return used.ToImmutableDictionary(name => name, name => index.Find(name) ?? name);
    }

    /// <summary>For a reader: the object of that name, or null if only the coordinator can tell.</summary>
    internal static string? Known(this V1.Release release, string name) =>
        Names.Designator(name) is null ? name : release.Designators.GetValueOrDefault(name);
}
