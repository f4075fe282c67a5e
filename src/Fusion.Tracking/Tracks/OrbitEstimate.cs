namespace Fusion.Tracking;

/// <summary>An object's orbit at one instant, as users see it.</summary>
/// <param name="Covariance">Of position and velocity in GCRF: the lower triangle, row by row.</param>
public sealed record OrbitEstimate(State<Gcrf> State, ImmutableArray<double> Covariance, TrackStatus Status)
{
    /// <summary>Cd·A/m in m²/kg.</summary>
    public double Ballistic { get; init; }

    public double BallisticSigma { get; init; }

    /// <summary>Cr·A/m in m²/kg.</summary>
    public double Srp { get; init; }

    public double SrpSigma { get; init; }

    /// <summary>The <see cref="Belief.LogScale"/> that <see cref="Ballistic"/> goes with, for a forecast.</summary>
    internal double? LogDensityScale { get; init; }

    /// <summary>A forecast whose place along the orbit is unknown, so that its covariance means nothing.</summary>
    internal bool IsVoid { get; init; }

    /// <param name="state">A filter's state, laid out as <see cref="Chart"/> says.</param>
    internal static OrbitEstimate From(Chart chart, Gaussian state, Epoch epoch, TrackStatus status) =>
        new(chart.ToState(state.Mean, epoch), Triangle.Pack(chart.ToCartesian(state).Covariance()), status)
        {
            Ballistic = Tidy(state.Mean[Chart.Ballistic]),
            BallisticSigma = Tidy(state.Sigma(Chart.Ballistic)),
            Srp = Tidy(state.Mean[Chart.Srp]),
            SrpSigma = Tidy(state.Sigma(Chart.Srp)),
        };

    /// <summary>The radial, along-track and cross-track sigmas of position.</summary>
    public Vector3d OrbitFrameSigmas()
    {
        Rotation frame = Rotation.OrbitFrame(State.Position, State.Velocity);
        ImmutableArray<double> c = Covariance;
        return new(Along(frame.X), Along(frame.Y), Along(frame.Z));

        // √(uᵀCu), from the lower triangle.
        double Along(Vector3d u)
        {
            double diagonal = c[0] * u.X * u.X + c[2] * u.Y * u.Y + c[5] * u.Z * u.Z;
            double offDiagonal = c[1] * u.X * u.Y + c[3] * u.X * u.Z + c[4] * u.Y * u.Z;
            return Math.Sqrt(Math.Max(0, diagonal + 2 * offDiagonal));
        }
    }

    /// <summary>A force that is off shows as zero, and not as the tiny sigma that stands for "exact".</summary>
    private static double Tidy(double coefficient) => Math.Abs(coefficient) < 1e3 * Belief.Exact ? 0 : coefficient;
}
