namespace Fusion.Tracking;

/// <summary>One unknown of <see cref="BiasSums"/>: what a station still adds to a quantity in some passes.</summary>
/// <param name="Since">Those passes are no earlier, and the bias is taken to be steady through them.</param>
/// <param name="Applied">What calibration had already taken off them, beyond the declared bias.</param>
internal readonly record struct BiasColumn(StationSetup Setup, BiasKind Kind, Epoch Since, double Applied);

/// <summary>
/// The normal equations N b = r of some stations' biases, with the orbits marginalised. Those of different objects add.
/// Nothing in one is changed once it is made.
/// </summary>
internal sealed record BiasSums(ImmutableArray<BiasColumn> Columns, Matrix Normal, double[] Right)
{
    /// <summary>Evidence fades by 1/e in so many seconds, since no station stays the same for ever.</summary>
    private const double Memory = 30 * Constants.Day;

    public static BiasSums Empty { get; } = new([], new(0, 0), []);

    /// <summary>The weight that is left to evidence of some age, in seconds.</summary>
    public static double Fading(double age) => Math.Exp(-Math.Max(0, age) / Memory);

    /// <summary>
    /// Tells one object's evidence from another's. Two have the same only if the same observations were sent under two
    /// names, and then they are one witness. Zero if there is no evidence.
    /// </summary>
    /// <param name="right">Of the object's sums.</param>
    public static long Signature(IReadOnlyList<double> right)
    {
        long hash = 0;
        for (int i = 0; i < right.Count; i++)
        {
            hash = long.RotateLeft(hash, 7) ^ BitConverter.DoubleToInt64Bits(right[i]);
        }

        return hash;
    }

    public static BiasSums Total(IReadOnlyList<(double Weight, BiasSums Sums)> parts)
    {
        Dictionary<BiasColumn, int> places = [];
        List<BiasColumn> columns = [];
        foreach (BiasColumn column in parts.SelectMany(part => part.Sums.Columns))
        {
            if (places.TryAdd(column, columns.Count))
            {
                columns.Add(column);
            }
        }

        var total = new BiasSums([.. columns], new(columns.Count, columns.Count), new double[columns.Count]);
        foreach (var (weight, sums) in parts)
        {
            int[] to = [.. sums.Columns.Select(column => places[column])];
            for (int i = 0; i < to.Length; i++)
            {
                total.Right[to[i]] += weight * sums.Right[i];
                for (int j = 0; j < to.Length; j++)
                {
                    total.Normal[to[i], to[j]] += weight * sums.Normal[i, j];
                }
            }
        }

        return total;
    }
}

/// <summary>What some passes show of one of a station's quantities, taken alone. Tallies add.</summary>
/// <param name="Score">
/// Over <paramref name="Information"/>, it is the bias that is left, if no other is. Its variance is the information.
/// </param>
/// <param name="Squares">
/// Over <paramref name="Freedom"/>, it is the variance of the noise, whatever the biases. For the clock it is the mean
/// square of the sigmas by which a second moves an observation.
/// </param>
internal readonly record struct BiasTally(
    BiasKind Kind,
    double Score,
    double Information,
    double Squares,
    double Freedom
)
{
    public static BiasTally operator +(BiasTally a, BiasTally b) =>
        new(a.Kind, a.Score + b.Score, a.Information + b.Information, a.Squares + b.Squares, a.Freedom + b.Freedom);
}

/// <summary>One station's part in one pass.</summary>
/// <param name="Transmitter">Empty for a monostatic station.</param>
/// <param name="Start">By the station's own clock, as is <paramref name="End"/>.</param>
/// <param name="Misfit">It was set aside, or fitted only with an impulse, heavy editing or unnatural noise.</param>
/// <param name="Tallies">Empty if it was set aside.</param>
internal sealed record StationPass(
    StationSetup Setup,
    string Transmitter,
    Epoch Start,
    Epoch End,
    bool Misfit,
    ImmutableArray<BiasTally> Tallies
);
