using MathNet.Numerics.Statistics;

namespace Fusion.Tracking;

/// <summary>Where an object really was, in GCRF.</summary>
internal sealed record TruePosition(string Object, Epoch Epoch, ImmutableArray<double> PositionM);

/// <summary>An estimate less the truth.</summary>
/// <param name="Error">Radial, along-track and cross-track, in metres.</param>
/// <param name="Mahalanobis">The error's length in sigmas of the estimate's covariance of position.</param>
/// <param name="Warning">What the run said against this estimate, or empty.</param>
internal sealed record TruthError(Vector3d Error, double Sigma, double Mahalanobis, string Warning)
{
    /// <summary>The 99th percentile of χ² with three degrees of freedom.</summary>
    private const double Ellipsoid99 = 11.345;

    /// <summary>An honest covariance is this many sigmas off once in 65,000 times.</summary>
    private const double WrongSigmas = 5;

    public bool IsInside => Mahalanobis * Mahalanobis < Ellipsoid99;

    public bool IsWrongInSilence => Mahalanobis > WrongSigmas && Warning.Length == 0;

    /// <param name="doubt">The track's <see cref="TrackQuality.Doubt"/>.</param>
    public static TruthError Of(OrbitEstimate orbit, Vector3d truth, string doubt)
    {
        var (_, position, velocity) = orbit.State;
        Rotation frame = Rotation.OrbitFrame(position, velocity);
        Vector3d error = position - truth;
        Matrix root = Triangle.Unpack(orbit.Covariance[..6]).Cholesky();
        double[] whitened = root.SolveLower([error.X, error.Y, error.Z]);
        return new(
            new(frame.X.Dot(error), frame.Y.Dot(error), frame.Z.Dot(error)),
            orbit.OrbitFrameSigmas().Length,
            Math.Sqrt(Matrix.Dot(whitened, whitened)),
            doubt.Length > 0 ? doubt
                : orbit.IsVoid ? "its covariance means nothing"
                : orbit.Status is TrackStatus.Tracking or TrackStatus.Prior ? ""
                : $"it is {orbit.Status.ToString().ToLowerInvariant()}"
        );
    }
}

/// <summary>A run against a known truth.</summary>
/// <param name="Missing">True positions for which the run has no estimate.</param>
/// <param name="Inside">Inside the 99 % ellipsoid.</param>
/// <param name="MedianSigmas">The median Mahalanobis distance: 1.54 if the covariances are just right.</param>
internal sealed record TruthScore(
    int Scored,
    int Missing,
    int Inside,
    int WrongInSilence,
    double? MedianErrorM,
    double? WorstErrorM,
    double? MedianSigmas
)
{
    /// <summary>A tenth or more are outside, beyond three standard deviations of chance.</summary>
    public bool IsRefuting => Scored - Inside - 3 * Math.Sqrt(0.01 * Scored) > 0.1 * Scored;

    public static TruthScore Of(IReadOnlyList<TruthError> errors, int missing) =>
        new(
            errors.Count,
            missing,
            errors.Count(error => error.IsInside),
            errors.Count(error => error.IsWrongInSilence),
            errors.Count == 0 ? null : errors.Select(error => error.Error.Length).Median(),
            errors.Count == 0 ? null : errors.Max(error => error.Error.Length),
            errors.Count == 0 ? null : errors.Select(error => error.Mahalanobis).Median()
        );
}
