using System.Collections.Concurrent;

namespace Fusion.Astrodynamics;

/// <summary>One fully normalised pair of coefficients of the Earth's potential.</summary>
public readonly record struct Harmonic(int Degree, int Order, double C, double S);

/// <summary>The Earth's gravity as spherical harmonics, from degree 2 up.</summary>
public sealed class GravityField
{
    /// <summary>
    /// The recursion's unnormalised terms stay inside a double up to here, far beyond what any orbit feels.
    /// </summary>
    public const int HighestDegree = 180;

    private static readonly Lazy<GravityField> BuiltIn = new(() =>
        new(
            "EGM96",
            Constants.EarthMu,
            6378136.3,
            PublishedTable
                .Rows("egm96")
                .Select(row => row.Select(PublishedTable.Number).ToArray())
                .Select(row => new Harmonic((int)row[0], (int)row[1], row[2], row[3]))
        )
    );

    private readonly ConcurrentDictionary<(int Degree, int Order), HarmonicSeries> _series = new();
    private readonly ConcurrentDictionary<(HarmonicSeries Whole, HarmonicSeries LongWaves), ShortWaves> _shortWaves =
        new();

    public GravityField(string name, double mu, double radius, IEnumerable<Harmonic> harmonics)
    {
        Name = name;
        Mu = mu;
        Radius = radius;
        Harmonics = [.. harmonics.Where(term => term.Degree is >= 2 and <= HighestDegree)];
        Degree = Harmonics.IsEmpty ? 0 : Harmonics.Max(term => term.Degree);
    }

    /// <summary>EGM96 to degree and order 36, tide-free.</summary>
    public static GravityField Egm96 => BuiltIn.Value;

    public string Name { get; }

    public double Mu { get; }

    public double Radius { get; }

    public int Degree { get; }

    public ImmutableArray<Harmonic> Harmonics { get; }

    /// <summary>
    /// The rms acceleration of all the harmonics of one degree at a distance from the Earth's centre, by Kaula's rule.
    /// </summary>
    internal static double TypicalAcceleration(int degree, double radius) =>
        Constants.EarthMu
        / (radius * radius)
        * Math.Pow(Constants.EarthRadius / radius, degree)
        * 1e-5
        / (degree * degree)
        * (2 * degree + 1)
        * Math.Sqrt(degree + 1);

    /// <summary>The acceleration beyond that of a point mass. Position and result are Earth-fixed.</summary>
    public Vector3d Acceleration(Vector3d position, int degree, int order)
    {
        HarmonicSeries series = Series(degree, order);
        var lanes = LaneVector<Lanes1>.All(position);
        return (series.Acceleration(lanes) + CentralGravity.Acceleration(lanes, Vector3d.UnitZ, 0, series.Oblateness))[
            0
        ];
    }

    /// <summary>What one of its series has beyond another.</summary>
    internal ShortWaves Beyond(HarmonicSeries whole, HarmonicSeries longWaves) =>
        _shortWaves.GetOrAdd((whole, longWaves), static pair => new(pair.Whole, pair.LongWaves));

    internal HarmonicSeries Series(int degree, int order) =>
        _series.GetOrAdd(
            (Math.Min(degree, Degree), Math.Min(order, Math.Min(degree, Degree))),
            static (size, field) => new(field, size.Degree, size.Order),
            this
        );
}
