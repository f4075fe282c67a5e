namespace Fusion.Clouds;

/// <summary>A radar return that fixes a position: it has a range and a direction.</summary>
/// <param name="Position">In GCRF, where the object was when the signal left it.</param>
/// <param name="Direction">The unit vector from the receiver.</param>
internal sealed record Echo(Sighting Sighting, Vector3d Position, Vector3d Direction, double Distance)
{
    /// <summary>
    /// The variance, in m², that a range gets for the tropospheric delay, which is not modelled here; and the floor
    /// that it gets at a station without refraction.
    /// </summary>
    private const double TroposphereVariance = 200;
    private const double LeastRangeVariance = 4;

    /// <summary>The light time: the seconds by which <see cref="Position"/> is older than the reception.</summary>
    public double Delay => Distance / Constants.SpeedOfLight;

    /// <summary>The variance along the line of sight. Biases are not estimated here, so they count as noise.</summary>
    public double RangeVariance =>
        Square(Receiver.RangeSigma ?? 0)
        + Square(Receiver.RangeBiasSigma)
        + (Receiver.Refraction == Refraction.None ? LeastRangeVariance : TroposphereVariance);

    /// <summary>The variance on each axis across the line of sight.</summary>
    public double CrossRangeVariance =>
        Square(Distance) * (Square(Receiver.AngleSigma ?? 0) + Square(Receiver.AngleBiasSigma));

    /// <summary>Whether its station has joined it to others as one pass.</summary>
    public bool HasTrackName => Sighting.Observation.Track.Length > 0;

    private Station Receiver => Sighting.Receiver;

    public bool IsDuplicateOf(Echo other) => Sighting.CompareTo(other.Sighting) == 0;

    /// <summary>Where an object with this velocity is when the return is received.</summary>
    public Vector3d PositionAtReception(Vector3d velocity) => Position + Delay * velocity;

    /// <summary>The covariance of <see cref="Position"/>.</summary>
    public Matrix Noise()
    {
        var noise = new Matrix(3, 3);
        double across = CrossRangeVariance;
        double excessAlong = RangeVariance - across;
        for (int i = 0; i < 3; i++)
        {
            for (int j = 0; j < 3; j++)
            {
                noise[i, j] = (i == j ? across : 0) + excessAlong * Direction[i] * Direction[j];
            }
        }

        return noise;
    }

    private static double Square(double x) => x * x;
}

/// <summary>What one station received at one instant.</summary>
internal sealed record Scan(Epoch Time, string Station, Site Site, ImmutableArray<Echo> Echoes)
{
    /// <summary>
    /// The scans among some sightings, in order of time and station. A sighting that fixes no position is in none.
    /// </summary>
    public static List<Scan> Of(IEnumerable<Sighting> sightings, Earth earth) =>
        [
            .. sightings
                .Where(sighting => sighting.Observation.Range is not null)
                .Select(sighting => LineOfSight.Of(sighting, earth))
                .Where(glimpse => glimpse.Position is { IsFinite: true })
                .GroupBy(glimpse => (glimpse.Time, glimpse.Sighting.Receiver.Name))
                .OrderBy(group => group.Key.Time)
                .ThenBy(group => group.Key.Name, StringComparer.Ordinal)
                .Select(group => new Scan(
                    group.Key.Time,
                    group.Key.Name,
                    group.First().Site,
                    [
                        .. group.Select(g => new Echo(
                            g.Sighting,
                            g.Position!.Value,
                            g.Direction!.Value,
                            g.Distance!.Value
                        )),
                    ]
                )),
        ];

    /// <summary>
    /// Parts the returns from their repeats. The sightings are sorted, so a repeat follows its original.
    /// </summary>
    public (List<Echo> Distinct, List<Echo> Duplicates) SplitDuplicates()
    {
        List<Echo> distinct = [];
        List<Echo> duplicates = [];
        for (int i = 0; i < Echoes.Length; i++)
        {
            bool repeats = i > 0 && Echoes[i].IsDuplicateOf(Echoes[i - 1]);
            (repeats ? duplicates : distinct).Add(Echoes[i]);
        }

        return (distinct, duplicates);
    }

    /// <summary>The median of the returns' positions, axis by axis.</summary>
    public Vector3d MedianPosition() => new(Median(0), Median(1), Median(2));

    private double Median(int axis) => Echoes.Select(echo => echo.Position[axis]).Order().ElementAt(Echoes.Length / 2);
}
