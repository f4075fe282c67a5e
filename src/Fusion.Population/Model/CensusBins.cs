namespace Fusion.Population;

/// <summary>
/// Numbers each standard shell and class from 1, so that a census can count objects without listing them. The numbers
/// are stored, and must not change.
/// </summary>
internal static class CensusBins
{
    /// <summary>The bin of an object that is in no shell.</summary>
    public const int None = 0;

    private static readonly Species?[] Classes = [null, Species.Active, Species.Derelict, Species.Debris];

    /// <param name="species">Null if the catalogue does not say.</param>
    public static int Of(State<Gcrf> state, Species? species) =>
        Shells.Standard.Of(Resident.At(Species.Debris, state).SemiMajorAxis) is { } shell
            ? 1 + shell * Classes.Length + Array.IndexOf(Classes, species)
            : None;

    /// <summary>The census's entry for a bin, once some objects have come to it or, if negative, gone.</summary>
    public static (string Name, CensusEntry? Entry) Add(Census census, int bin, int objects)
    {
        string name = FormattableString.Invariant($"bin {bin}");
        double total = objects + (census.Entries.TryGetValue(name, out CensusEntry before) ? before.Objects : 0);
        var (shell, kind) = Math.DivRem(bin - 1, Classes.Length);
        return (name, total > 0 ? new CensusEntry(shell, Classes[kind], total) : null);
    }

    /// <summary>A cloud's fragments that have no tracker, in each standard shell.</summary>
    public static double[] Untracked(Clouds.CloudEstimate cloud, int tracked)
    {
        Shells shells = Shells.Standard;
        return
        [
            .. Enumerable
                .Range(0, shells.Count)
                .Select(i => Clouds.CloudProducts.Untracked(cloud, tracked, shells.Radius(i), shells.Radius(i + 1))),
        ];
    }

    /// <summary>A cloud's entries: debris in each shell that it reaches.</summary>
    public static IEnumerable<(string Name, CensusEntry? Entry)> OfCloud(string cloud, IEnumerable<double> untracked)
    {
        // The tails of a Gaussian reach every shell.
        const double fewestFragments = 0.01;
        return untracked.Select(
            (count, shell) =>
                (
                    FormattableString.Invariant($"{cloud}\n{shell}"),
                    count < fewestFragments ? default(CensusEntry?) : new CensusEntry(shell, Species.Debris, count)
                )
        );
    }
}
