namespace Fusion.Clouds;

/// <summary>
/// The group filter exactly as Binz and Healy print it, for comparison. Its extent is a bounding surface, its gate is
/// that surface, and it works in kilometres and degrees. What it keeps lies inside the gate, so each scan can cut the
/// cloud's edge off and hardly restore it.
/// </summary>
internal sealed class PublishedFilter(CloudModel model)
{
    private const double Freedom = 9,
        Kilometre = 1000;
    private static readonly Matrix NoiseRoot = 1e-4 * Matrix.Diagonal(1e-3, 1e-2, 1e-2, 1e-2, 1e-2, 1);

    /// <summary>The paper's equation 16, and X = 6 P.</summary>
    public static CloudShape Start(State<Gcrf> parent)
    {
        Chart chart = Chart.For(parent.Position, parent.Velocity);
        double place = Math.Sqrt(10) * Kilometre;
        Gaussian centroid = chart.FromCartesian(
            Gaussian.Independent(Chart.Flatten(parent), [place, place, place, 100, 100, 100])
        )!;
        return new(parent.Epoch, chart, centroid, 6 * centroid.Covariance());
    }

    /// <returns>The next shape, and the returns that passed the gate.</returns>
    public (CloudShape Shape, Echo[] Gated) Update(CloudShape shape, Scan scan, Random random)
    {
        Station station = scan.Echoes[0].Sighting.Receiver;
        var signal = new SignalPath(model.Forces.Earth, scan.Time, station);
        shape = shape.At(scan.Time, model.Forces);
        shape = shape with { Centroid = shape.Centroid.Widen(NoiseRoot) };
        double bearing = signal.Read(signal.See(shape.Centre()), Quantity.Azimuth),
            angle = station.AngleSigma!.Value / Constants.Degree;
        double[] expected = Measure(shape.Centroid.Mean);
        Matrix slope = Algebra.Slope(Measure, shape.Centroid.Mean, CloudShape.Steps(shape.Centroid.Mean)),
            noise = Matrix.Diagonal(station.RangeSigma!.Value / Kilometre, angle, angle).Gram();
        Matrix gate = slope.Carry(shape.Extent.Plus(shape.Centroid.Covariance())).Add(1, noise).Cholesky();
        Echo[] gated = [.. scan.Echoes.Where(echo => gate.Length2(Matrix.Sum(Seen(echo), -1, expected)) <= 1)];
        if (gated.Length < 4)
        {
            return (shape, gated);
        }

        double[][] points = [.. gated.Select(Seen)];
        var (mean, scatter) = Algebra.Moments(points);
        return (
            shape with
            {
                Centroid = GroupFilter.Correct(shape.Centroid, Measure, mean, 1.0 / gated.Length * scatter.Plus(noise))
                    ?? shape.Centroid,
                Extent = ExtentParticles
                    .Of(model.Particles, Freedom)
                    .UpdateAsPublished(shape.Extent, slope, Ellipsoids.ScaledCovariance(points).Extent, random),
            },
            gated
        );

        double[] Measure(double[] x) =>
            signal.See(shape.Chart.ToState(x, scan.Time)) is var view
                ? Units(view.Range, signal.Read(view, Quantity.Azimuth), signal.Read(view, Quantity.Elevation))
                : [];

        double[] Seen(Echo echo) =>
            echo.Sighting.Observation is var seen
                ? Units(seen.Range!.Value, seen.Azimuth!.Value, seen.Elevation!.Value)
                : [];

        double[] Units(double range, double azimuth, double elevation) =>
            [range / Kilometre, Angles.Signed(azimuth - bearing) / Constants.Degree, elevation / Constants.Degree];
    }
}
