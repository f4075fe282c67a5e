namespace Fusion.Clouds;

/// <summary>A radar return that fixes a place: it has a range and a direction.</summary>
/// <param name="Position">In GCRF, where the object was when the signal left it.</param>
/// <param name="Direction">The unit vector from the receiver.</param>
internal sealed record Echo(Sighting Sighting, Vector3d Position, Vector3d Direction, double Distance)
{
    /// <summary>The seconds by which <see cref="Position"/> is older than the reception.</summary>
    public double Delay => Distance / Constants.SpeedOfLight;

    /// <summary>
    /// The variance along the line of sight. Biases are not solved for here, so they count as noise, as does the air's
    /// delay.
    /// </summary>
    public double Along =>
        Square(Receiver.RangeSigma ?? 0)
        + Square(Receiver.RangeBiasSigma)
        + (Receiver.Refraction == Refraction.None ? 4 : 200);

    /// <summary>The variance on each axis across the line of sight.</summary>
    public double Across => Square(Distance) * (Square(Receiver.AngleSigma ?? 0) + Square(Receiver.AngleBiasSigma));

    private Station Receiver => Sighting.Receiver;

    /// <summary>The covariance of <see cref="Position"/>.</summary>
    public Matrix Noise()
    {
        var noise = new Matrix(3, 3);
        double across = Across,
            excess = Along - across;
        for (int i = 0; i < 9; i++)
        {
            noise.Values[i] = (i % 4 == 0 ? across : 0) + excess * Direction[i / 3] * Direction[i % 3];
        }

        return noise;
    }

    private static double Square(double x) => x * x;
}

/// <summary>What one station received at one instant.</summary>
internal sealed record Scan(Epoch Time, string Station, Site Site, ImmutableArray<Echo> Echoes)
{
    /// <summary>
    /// The scans among some sightings, in order of time and station. A sighting that fixes no place is in none.
    /// </summary>
    public static List<Scan> Of(IEnumerable<Sighting> sightings, Earth earth) =>
        [
            .. sightings
                .Where(sighting => sighting.Observation.Range is not null)
                .Select(sighting => Glimpse.Of(sighting, earth))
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

    /// <summary>The median of the returns' places, axis by axis.</summary>
    public Vector3d Middle() => new(Median(0), Median(1), Median(2));

    private double Median(int axis) => Echoes.Select(echo => echo.Position[axis]).Order().ElementAt(Echoes.Length / 2);
}
