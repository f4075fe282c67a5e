namespace Fusion.Population;

/// <summary>
/// The large breakups to come, as a compound Poisson process: as often and as large as the record's jumps, and at
/// their heights. For one event's worth they may also be wherever the derelicts are.
/// </summary>
internal sealed class BreakupRate
{
    /// <summary>
    /// A record holds few jumps, and one giant would rule its mean. So the rate starts from so many years with none.
    /// </summary>
    private const double QuietYears = 10;

    /// <summary>
    /// The sigma of fragments' heights about their parent's, in metres: that of 50 m/s along the track.
    /// </summary>
    private const double FragmentSpread = 100e3;

    /// <param name="counts">The newest.</param>
    public BreakupRate(IReadOnlyList<Jump> jumps, int recordYears, Counts counts)
    {
        int shells = counts.Shells.Count;
        double derelicts = Math.Max(1, counts.Total(Species.Derelict));
        double fragments = jumps.Sum(jump => jump.Fragments) / (recordYears + QuietYears);
        double variance = jumps.Sum(jump => jump.Fragments * jump.Fragments) / (recordYears + QuietYears);
        double[] mean = new double[shells];
        Root = new(Counts.SpeciesCount * shells, shells);
        for (int parent = 0; parent < shells; parent++)
        {
            double events = jumps.Count(jump => jump.Shell == parent) + counts[parent, Species.Derelict] / derelicts;
            double chance = events / (jumps.Count + 1);
            foreach (var (shell, share) in Spread(parent, counts.Shells).Index())
            {
                mean[shell] += fragments * chance * share;
                Root[Counts.Index(shell, Species.Debris), parent] = Math.Sqrt(variance * chance) * share;
            }
        }

        ByShell = [.. mean];
    }

    /// <summary>The fragments expected in a year.</summary>
    public ImmutableArray<double> ByShell { get; }

    /// <summary>The root of the counts' covariance from one year's breakups.</summary>
    public Matrix Root { get; }

    private static IEnumerable<double> Spread(int parent, Shells shells)
    {
        double[] weights =
        [
            .. Enumerable
                .Range(0, shells.Count)
                .Select(shell => Math.Exp(-0.5 * Math.Pow((shell - parent) * shells.Thickness / FragmentSpread, 2))),
        ];
        double total = weights.Sum();
        return weights.Select(weight => weight / total);
    }
}
