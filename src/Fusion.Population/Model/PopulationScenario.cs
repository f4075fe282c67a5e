namespace Fusion.Population;

/// <summary>The object that stands for a species: kilograms, metres and square metres.</summary>
public readonly record struct TypicalObject(double Mass, double Radius, double Area);

/// <summary>The world that a population lives in. The defaults are those of MOCAT's three-species model.</summary>
public sealed record PopulationScenario
{
    /// <summary>
    /// The seconds in a year of 365.25 days. Both models count time in these years, each of twelve equal months.
    /// </summary>
    public const double Year = 365.25 * Constants.Day;

    public Shells Shells { get; init; } = Shells.Standard;

    public AirHistory Air { get; init; } = AirHistory.Static;

    public Launches Launches { get; init; } = Launches.None;

    /// <summary>An active or derelict satellite.</summary>
    public TypicalObject Satellite { get; init; } = new(223, 0.745, 1.741);

    public TypicalObject Debris { get; init; } = new(0.64, 0.09, 0.020);

    public double DragCoefficient { get; init; } = 2.2;

    /// <summary>In m/s. The Monte Carlo model finds each collision's own.</summary>
    public double ImpactSpeed { get; init; } = 10e3;

    /// <summary>The smallest fragment that counts, in metres.</summary>
    public double FragmentSize { get; init; } = 0.1;

    /// <summary>The years for which a satellite is active: TOF.</summary>
    public double Lifetime { get; init; } = 5;

    /// <summary>The share of satellites that are removed at the end of their life: PMD.</summary>
    public double Disposal { get; init; } = 0.95;

    /// <summary>The share of its collisions with derelicts and debris that a satellite avoids: 1 − α.</summary>
    public double Avoidance { get; init; } = 0.8;

    /// <summary>The share of collisions between two active satellites that are avoided: 1 − αₐ.</summary>
    public double MutualAvoidance { get; init; } = 0.99;

    /// <summary>
    /// Hits by small debris that disable a satellite, for each encounter with a counted object: δ. The Monte Carlo
    /// model has none.
    /// </summary>
    public double Disabling { get; init; } = 10;

    public TypicalObject Typical(Species species) => species == Species.Debris ? Debris : Satellite;
}

/// <summary>
/// Satellites launched a year into each shell. A year's rates hold until the next that is given, and the first also
/// before it.
/// </summary>
public sealed record Launches(Shells Shells, ImmutableSortedDictionary<int, ImmutableArray<double>> ByYear)
{
    public static Launches None { get; } = Steady(Shells.Standard, new double[Shells.Standard.Count]);

    public static Launches Steady(Shells shells, IEnumerable<double> rates) =>
        new(shells, ImmutableSortedDictionary<int, ImmutableArray<double>>.Empty.Add(0, [.. rates]));

    /// <summary>The rates of one year, shared out among any shells.</summary>
    public double[] Rates(int year, Shells shells)
    {
        ImmutableArray<double> rates = ByYear.LastOrDefault(entry => entry.Key <= year, ByYear.First()).Value;
        return shells == Shells
            ? [.. rates]
            :
            [
                .. Enumerable
                    .Range(0, shells.Count)
                    .Select(to => rates.Select((rate, shell) => rate * Shells.Overlap(shell, shells, to)).Sum()),
            ];
    }
}
