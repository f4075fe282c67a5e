using Fusion.Clouds;

namespace Fusion.Simulation;

/// <summary>
/// The group filter exactly as Binz and Healy print it, for comparison. Its extent is a bounding surface, its gate is
/// that surface, and it works in kilometres and degrees. What it keeps lies inside the gate, so each scan can cut the
/// cloud's edge off and hardly restore it.
/// </summary>
internal sealed class PublishedFilter(CloudModel model)
{
    private const double DegreesOfFreedom = 9;
    private const double Kilometre = 1000;

    /// <summary>Three dimensions need four points for a sample covariance of full rank.</summary>
    private const int FewestReturns = 4;

    /// <summary>The root of the paper's process noise Q, added at each scan.</summary>
    private static readonly Matrix NoiseRoot = 1e-4 * Matrix.Diagonal(1e-3, 1e-2, 1e-2, 1e-2, 1e-2, 1);

    /// <summary>The paper's equation 16, and X = 6 P.</summary>
    public static CloudShape Start(State<Gcrf> parent)
    {
        Chart chart = Chart.For(parent.Position, parent.Velocity);
        double position = Math.Sqrt(10) * Kilometre;
        Gaussian centroid = chart.FromCartesian(
            Gaussian.Independent(Chart.Flatten(parent), [position, position, position, 100, 100, 100])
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
        double centreAzimuth = signal.Read(signal.See(shape.Centre()), Quantity.Azimuth);
        double angleSigma = station.AngleSigma!.Value / Degree;
        Matrix noise = Matrix.Diagonal(station.RangeSigma!.Value / Kilometre, angleSigma, angleSigma).Gram();
        double[] expected = Predicted(shape.Centroid.Mean);
        Matrix jacobian = Algebra.Jacobian(Predicted, shape.Centroid.Mean, CloudShape.Steps(shape.Centroid.Mean));
        Matrix gate = jacobian.Transform(shape.Extent.Plus(shape.Centroid.Covariance())).Add(1, noise).Cholesky();
        Echo[] gated = [.. scan.Echoes.Where(echo => gate.Length2(Matrix.Sum(Observed(echo), -1, expected)) <= 1)];
        if (gated.Length < FewestReturns)
        {
            return (shape, gated);
        }

        double[][] points = [.. gated.Select(Observed)];
        var (mean, scatter) = Algebra.Moments(points);
        Matrix meanNoise = 1.0 / gated.Length * scatter.Plus(noise);
        Gaussian centroid = GroupFilter.Correct(shape.Centroid, Predicted, mean, meanNoise) ?? shape.Centroid;
        Matrix extent = ExtentParticles
            .Of(model.Particles, DegreesOfFreedom)
            .UpdateAsPublished(shape.Extent, jacobian, Ellipsoids.ScaledCovariance(points).Extent, random);
        return (shape with { Centroid = centroid, Extent = extent }, gated);

        double[] Predicted(double[] elements)
        {
            View view = signal.See(shape.Chart.ToState(elements, scan.Time));
            return InPaperUnits(view.Range, signal.Read(view, Quantity.Azimuth), signal.Read(view, Quantity.Elevation));
        }

        double[] Observed(Echo echo)
        {
            Observation seen = echo.Sighting.Observation;
            return InPaperUnits(seen.Range!.Value, seen.Azimuth!.Value, seen.Elevation!.Value);
        }

        double[] InPaperUnits(double range, double azimuth, double elevation) =>
            [range / Kilometre, Angles.Signed(azimuth - centreAzimuth) / Degree, elevation / Degree];
    }
}
