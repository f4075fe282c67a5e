namespace Fusion.Simulation;

/// <summary>
/// An estimate against the truth, in metres and m/s. A sigma is the root of a trace. All are infinite if the filter has
/// lost the object.
/// </summary>
/// <param name="Mahalanobis2">The squared Mahalanobis distance of the position error, eᵀP⁻¹e.</param>
internal readonly record struct OrbitError(
    double Position,
    double Velocity,
    double PositionSigma,
    double VelocitySigma,
    double Mahalanobis2
)
{
    /// <summary>The 99th percentile of χ² with three degrees of freedom.</summary>
    private const double Ellipsoid99 = 11.34;

    private const double Infinite = double.PositiveInfinity;

    public static OrbitError Lost { get; } = new(Infinite, Infinite, Infinite, Infinite, Infinite);

    /// <summary>Whether the true position is inside the estimate's 99 % ellipsoid.</summary>
    public bool InsideEllipsoid => Mahalanobis2 < Ellipsoid99;

    public static OrbitError Of(OrbitEstimate estimate, State<Gcrf> truth) =>
        Of(estimate.State, Triangle.Unpack(estimate.Covariance), truth);

    /// <param name="covariance">Of position and velocity.</param>
    public static OrbitError Of(State<Gcrf> estimate, Matrix covariance, State<Gcrf> truth)
    {
        Gaussian position = new Gaussian(Chart.Flatten(estimate), covariance.Cholesky()).First(3);
        return new(
            Position: (estimate.Position - truth.Position).Length,
            Velocity: (estimate.Velocity - truth.Velocity).Length,
            PositionSigma: Math.Sqrt(covariance[0, 0] + covariance[1, 1] + covariance[2, 2]),
            VelocitySigma: Math.Sqrt(covariance[3, 3] + covariance[4, 4] + covariance[5, 5]),
            Mahalanobis2: position.Distance2(Chart.Flatten(truth).AsSpan(0, 3))
        );
    }
}
