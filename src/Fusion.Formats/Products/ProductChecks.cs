namespace Fusion.Formats;

/// <summary>Checks of what a product is asked for, the same for a command and a request.</summary>
internal static class ProductChecks
{
    /// <summary>Beyond this many seconds from its epoch, a low orbit's element set is a minute or more out.</summary>
    private const double FreshSpan = 14 * Constants.Day;

    /// <summary>
    /// The objects that some names, numbers or designators stand for; all of them if there are no names.
    /// </summary>
    /// <param name="source">The option or parameter that gave the names.</param>
    /// <exception cref="InputException">A name is unknown. The message has the nearest.</exception>
    public static IReadOnlyList<CataloguedObject> Objects(
        IReadOnlyList<CataloguedObject> known,
        IReadOnlyList<string> names,
        string source
    )
    {
        return Pick(known, names, target => [target.Object, target.Designator, target.Name], Unknown);

        InputException Unknown(string name, string hint) => new(source, $"no object \"{name}\" is in orbit{hint}");
    }

    /// <inheritdoc cref="Objects"/>
    public static IReadOnlyList<Station> Stations(
        IReadOnlyList<Station> known,
        IReadOnlyList<string> names,
        string source
    )
    {
        return Pick(known, names, station => [station.Name], Unknown);

        InputException Unknown(string name, string hint) => new(source, $"the station \"{name}\" is unknown{hint}");
    }

    /// <summary>A notice of the element sets that are weeks from a time; null if there are none.</summary>
    public static string? Stale(IEnumerable<CataloguedObject> targets, Epoch time) =>
        Stale(
            targets.Where(target => target.Elements is not null).Select(target => (target.Object, target.Epoch)),
            time
        );

    /// <inheritdoc cref="Stale(IEnumerable{CataloguedObject}, Epoch)"/>
    public static string? Stale(IEnumerable<(string Object, Epoch Epoch)> sets, Epoch time)
    {
        (string Object, double Gap)[] stale =
        [
            .. sets.Select(set => (set.Object, Gap: Math.Abs(time - set.Epoch))).Where(set => set.Gap > FreshSpan),
        ];
        if (stale.Length == 0)
        {
            return null;
        }

        var (name, gap) = stale.MaxBy(set => set.Gap);
        string others = stale.Length > 1 ? $", and {stale.Length - 1:N0} more are over two weeks from it" : "";
        return $"the element set of {name} is {gap / Constants.Day:N0} days from {time}{others}; "
            + "such a prediction may be hundreds of kilometres off";
    }

    /// <param name="spellings">An item's own name first, and then its others.</param>
    private static IReadOnlyList<T> Pick<T>(
        IReadOnlyList<T> known,
        IReadOnlyList<string> names,
        Func<T, string[]> spellings,
        Func<string, string, InputException> unknown
    )
    {
        if (names.Count == 0)
        {
            return known;
        }

        HashSet<string> own = [.. known.Select(item => spellings(item)[0])];
        Lazy<NameIndex> index = new(() =>
            new(known.Select(spellings).SelectMany(all => all.Select(spelling => (spelling, all[0]))))
        );
        HashSet<string> wanted = [.. names.Select(Find)];
        return [.. known.Where(item => wanted.Contains(spellings(item)[0]))];

        string Find(string name) =>
            own.Contains(name) ? name : index.Value.Find(name) ?? throw unknown(name, Hint(name));

        string Hint(string name)
        {
            string[] all = [.. known.SelectMany(spellings).Where(spelling => spelling.Length > 0)];
            if (all.Count(spelling => spelling.Equals(name, StringComparison.OrdinalIgnoreCase)) > 1)
            {
                return " under that name alone; give its number";
            }

            string? nearest = Spellings.Nearest(name, all.Distinct())
                ?? all.Where(spelling => spelling.StartsWith(name, StringComparison.OrdinalIgnoreCase))
                    .MinBy(s => s.Length);
            return nearest is null ? "" : $"; did you mean \"{nearest}\"?";
        }
    }
}
