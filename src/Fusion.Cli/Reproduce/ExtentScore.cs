using Fusion.Clouds;
using Fusion.Estimation;
using Fusion.Simulation;

namespace Fusion.Cli;

/// <summary>A cloud's estimated extent against the true fragments, in equinoctial elements.</summary>
internal sealed class ExtentScore
{
    private const int Elements = 6;
    private const int MeanMotion = 0;
    private const int MeanLongitude = 5;

    /// <summary>Fewer points than this do not fix an ellipsoid in six dimensions.</summary>
    private const int FewestForEllipsoid = Elements + 2;

    private const int OutlineSegments = 120;

    private readonly double[] _centre;
    private readonly Matrix _surface;

    /// <param name="scale">What makes a bounding surface of the shape's extent.</param>
    /// <param name="gated">The fragments for the two distances; null for those inside the surface.</param>
    public ExtentScore(GroupExperiment truth, CloudShape shape, double scale, HashSet<long>? gated)
    {
        _centre = shape.Centroid.Mean;
        _surface = scale * shape.Extent;
        Matrix root = _surface.Padded(CloudShape.Thickness).Cholesky();
        double age = shape.Epoch - GroupExperiment.Parent.Epoch;
        var fragments = truth
            .At(shape.Epoch)
            .Select(fragment => (fragment.Index, Point: shape.Unwrap(fragment.State, age)))
            .ToArray();
        Points = [.. fragments.Select(fragment => fragment.Point)];
        ShareInside = Points.Average(point => IsInside(point) ? 1.0 : 0);

        Matrix trueCovariance = Algebra.Moments(Points).Covariance;
        RelativeWidths =
        [
            .. Enumerable.Range(0, Elements).Select(i => Math.Sqrt(shape.Extent[i, i] / trueCovariance[i, i])),
        ];

        double[][] members =
        [
            .. fragments
                .Where(fragment => gated?.Contains(fragment.Index) ?? IsInside(fragment.Point))
                .Select(fragment => fragment.Point),
        ];
        if (members.Length >= FewestForEllipsoid)
        {
            ToScaledCovariance = Ellipsoids.Frobenius(_surface, Ellipsoids.ScaledCovariance(members).Extent);
            ToLoewner = Ellipsoids.Frobenius(_surface, Ellipsoids.Loewner(members).Extent);
        }

        bool IsInside(double[] point) => root.Length2(Matrix.Sum(point, -1, _centre)) <= 1;
    }

    /// <summary>The elements of the fragments that are in orbit.</summary>
    public double[][] Points { get; }

    public double ShareInside { get; }

    /// <summary>For each element, the extent's width over the fragments' true sigma.</summary>
    public double[] RelativeWidths { get; }

    /// <summary>The paper's first metric: the Frobenius distance to the members' scaled sample covariance.</summary>
    public double ToScaledCovariance { get; } = double.NaN;

    /// <summary>The paper's second: that to the least ellipsoid which holds the members.</summary>
    public double ToLoewner { get; } = double.NaN;

    /// <summary>Where a point is drawn: mean motion (µrad/s) and mean longitude (degrees) from the centre.</summary>
    public (double, double) Project(double[] point) => Project(point[MeanMotion], point[MeanLongitude]);

    /// <summary>The surface's projection on mean motion and mean longitude, about another's centre.</summary>
    public IEnumerable<(double, double)> Outline(ExtentScore about)
    {
        double[] block =
        [
            _surface[MeanMotion, MeanMotion],
            _surface[MeanMotion, MeanLongitude],
            _surface[MeanLongitude, MeanMotion],
            _surface[MeanLongitude, MeanLongitude],
        ];
        Matrix root = new Matrix(2, 2, block).Cholesky();
        for (int i = 0; i <= OutlineSegments; i++)
        {
            double angle = i * Math.Tau / OutlineSegments;
            double[] offset = root * [Math.Cos(angle), Math.Sin(angle)];
            yield return about.Project(_centre[MeanMotion] + offset[0], _centre[MeanLongitude] + offset[1]);
        }
    }

    private (double, double) Project(double meanMotion, double meanLongitude) =>
        (1e6 * (meanMotion - _centre[MeanMotion]), (meanLongitude - _centre[MeanLongitude]) / Constants.Degree);
}
