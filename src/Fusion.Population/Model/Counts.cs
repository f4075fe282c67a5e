namespace Fusion.Population;

/// <summary>The kinds of object that are counted apart.</summary>
public enum Species
{
    /// <summary>A satellite that holds its orbit and avoids most collisions: the paper's S.</summary>
    Active,

    /// <summary>A dead satellite or a rocket body: D.</summary>
    Derelict,

    /// <summary>Everything else: N.</summary>
    Debris,
}

/// <summary>A number for each species in each shell. Nothing else knows how they are laid out.</summary>
public sealed class Counts(Shells shells, double[] values)
{
    public const int SpeciesCount = 3;

    public Counts(Shells shells)
        : this(shells, new double[SpeciesCount * shells.Count]) { }

    public static ImmutableArray<Species> AllSpecies { get; } = [Species.Active, Species.Derelict, Species.Debris];

    public Shells Shells { get; } = shells;

    public double[] Values { get; } =
        values.Length == SpeciesCount * shells.Count
            ? values
            : throw new ArgumentException("not three values for each shell", nameof(values));

    public ref double this[int shell, Species species] => ref Values[Index(shell, species)];

    /// <summary>The place in <see cref="Values"/>. A shell's species stand together.</summary>
    public static int Index(int shell, Species species) => SpeciesCount * shell + (int)species;

    /// <summary>"active", "derelict" or "debris".</summary>
    internal static string Name(Species species) => species.ToString().ToLowerInvariant();

    internal static Species? Parse(string name) =>
        AllSpecies
            .Cast<Species?>()
            .FirstOrDefault(species => Name(species!.Value).Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>Counts the orbits that lie in the shells.</summary>
    public static Counts Of(Shells shells, IEnumerable<(double SemiMajorAxis, Species Species)> objects)
    {
        var counts = new Counts(shells);
        foreach (var (axis, species) in objects)
        {
            if (shells.Of(axis) is { } shell)
            {
                counts[shell, species]++;
            }
        }

        return counts;
    }

    public double Total(Species species) => Enumerable.Range(0, Shells.Count).Sum(shell => this[shell, species]);

    /// <summary>A copy with nothing below zero.</summary>
    internal Counts Clipped() => new(Shells, Array.ConvertAll(Values, value => value < 0 ? 0 : value));

    /// <summary>These counts in other shells, taken as even inside each of their own.</summary>
    public Counts In(Shells other)
    {
        if (other == Shells)
        {
            return this;
        }

        return new(
            other,
            [
                .. from to in Enumerable.Range(0, other.Count)
                from species in AllSpecies
                select Enumerable
                    .Range(0, Shells.Count)
                    .Sum(shell => Shells.Overlap(shell, other, to) * this[shell, species]),
            ]
        );
    }
}

/// <summary>The population at the start of one year: counted, simulated or estimated.</summary>
public sealed record Tally(int Year, Counts Mean)
{
    /// <summary>For each shell, the covariance of its three species. Empty if nothing is known of the error.</summary>
    public ImmutableArray<Matrix> Covariances { get; init; } = [];

    /// <summary>
    /// For each species, the sigma of its total, which takes in the covariance between shells. Empty if that is
    /// unknown.
    /// </summary>
    public ImmutableArray<double> TotalSigmas { get; init; } = [];

    public double Sigma(int shell, Species species) => Math.Sqrt(Covariances[shell][(int)species, (int)species]);

    /// <summary>
    /// The share of the true counts of derelicts and debris that lie in a forecast's 90 % band. Shells that are empty
    /// in truth are left out, since any band holds them.
    /// </summary>
    internal static double ShareInBand(IEnumerable<Tally> forecast, IEnumerable<Tally> truth)
    {
        const double sigmas = 1.645;
        IEnumerable<double> inside =
            from ours in forecast
            join other in truth on ours.Year equals other.Year
            from shell in Enumerable.Range(0, ours.Mean.Shells.Count)
            from species in new[] { Species.Derelict, Species.Debris }
            where other.Mean[shell, species] > 0
            let error = Math.Abs(ours.Mean[shell, species] - other.Mean[shell, species])
            select error <= sigmas * ours.Sigma(shell, species) ? 1.0 : 0;
        return inside.DefaultIfEmpty(double.NaN).Average();
    }

    /// <summary>
    /// The root-mean-square difference in derelicts and debris, over all shells of the years that both hold. NaN if
    /// they share none.
    /// </summary>
    internal static double RmsError(IEnumerable<Tally> forecast, IEnumerable<Tally> truth) =>
        Math.Sqrt(
            (
                from ours in forecast
                join other in truth on ours.Year equals other.Year
                from shell in Enumerable.Range(0, ours.Mean.Shells.Count)
                from species in new[] { Species.Derelict, Species.Debris }
                select Math.Pow(ours.Mean[shell, species] - other.Mean[shell, species], 2)
            )
                .DefaultIfEmpty(double.NaN)
                .Average()
        );
}
