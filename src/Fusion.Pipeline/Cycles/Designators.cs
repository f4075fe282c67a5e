namespace Fusion.Pipeline;

/// <summary>
/// Finds the objects that the log names by international designator. A reader cannot know them all, so it hands a new
/// one to <see cref="RoutingStep"/>, which finds it at the mark and tells every reader.
/// </summary>
internal static class Designators
{
    /// <summary>
    /// The name under which an object is kept, from any spelling of its number or designator. An unknown one stays as
    /// it is.
    /// </summary>
    public static Task<string> ObjectNamedAsync(this Node node, string name, CancellationToken cancel) =>
        node.Context.ObjectNamedAsync(name, cancel);

    /// <inheritdoc cref="ObjectNamedAsync(Node, string, CancellationToken)"/>
    public static async Task<string> ObjectNamedAsync(this NodeContext node, string name, CancellationToken cancel)
    {
        if (Names.Designator(name) is null)
        {
            return Names.Object(name);
        }

        var holders = await node.Catalogue.HoldersAsync([name], cancel);
        return holders.Any(holder => holder.Object == name)
            ? name
            : NameIndex.OfDesignators(holders).Find(name) ?? name;
    }

    /// <summary>The designators that the log has used as names, with those of one more cycle.</summary>
    public static string[] InUse(V1.Routing before, V1.CycleGathered cycle)
    {
        return
        [
            .. cycle
                .Partitions.SelectMany(NamesIn)
                .Where(name => Names.Designator(name) is not null)
                .Union(before.Designators.Keys)
                .Order(StringComparer.Ordinal),
        ];

        static IEnumerable<string> NamesIn(V1.PartitionReport part) =>
            [
                .. part.Unrouted.Select(seen => seen.Object),
                .. part.Notices.Select(notice => notice.Parent),
                .. part.UnroutedPriors.Select(prior => prior.Object),
            ];
    }

    /// <summary>The object that each stands for.</summary>
    public static Dictionary<string, string> Resolve(
        string[] used,
        IEnumerable<(string Object, string Designator)> holders
    )
    {
        NameIndex index = NameIndex.OfDesignators(holders.Concat(used.Select(name => (name, ""))));
        return used.ToDictionary(name => name, name => index.Find(name) ?? name);
    }

    /// <summary>For a reader: the object of that name, or null if only the routing step can tell.</summary>
    public static string? Known(this V1.Release release, string name) =>
        Names.Designator(name) is null ? name : release.Designators.GetValueOrDefault(name);
}
