namespace Fusion.Clouds;

/// <summary>
/// An orbit for telling returns apart, far cheaper than a tracker's: an EKF's position, velocity and Cd·A/m in GCRF.
/// </summary>
internal sealed record LightOrbit(Epoch Epoch, double[] Mean, Matrix Covariance)
{
    public const int Size = 7;
    public const int BallisticIndex = 6;

    /// <summary>Fragments' Cd·A/m runs from 0.01 to several m²/kg.</summary>
    internal const double BallisticSigma = 1;

    public State<Gcrf> State => new(Epoch, new(Mean[0], Mean[1], Mean[2]), new(Mean[3], Mean[4], Mean[5]));

    public Body Body => new(State.Position, State.Velocity, Mean[BallisticIndex]);

    /// <summary>The root of the summed variances of position.</summary>
    public double PositionSigma => Math.Sqrt(Covariance[0, 0] + Covariance[1, 1] + Covariance[2, 2]);

    internal static LightOrbit Of(
        in State<Gcrf> state,
        Matrix covariance,
        double ballistic = CloudShape.Ballistic,
        double ballisticSigma = BallisticSigma
    )
    {
        Matrix whole = new Matrix(Size, Size).Place(0, 0, covariance);
        whole[BallisticIndex, BallisticIndex] = ballisticSigma * ballisticSigma;
        return new(state.Epoch, [.. Chart.Flatten(state), ballistic], whole);
    }

    internal static LightOrbit Of(Belief belief)
    {
        Gaussian estimate = belief.Merged();
        return Of(
            belief.Chart.ToState(estimate.Mean, belief.Epoch),
            belief.Chart.ToCartesian(estimate).Covariance(),
            estimate.Mean[Chart.Ballistic],
            estimate.Sigma(Chart.Ballistic)
        );
    }

    /// <summary>A return's position less the predicted one, corrected for the light time.</summary>
    internal Vector3d Innovation(Echo echo) => echo.Position - State.Position + echo.Delay * State.Velocity;

    /// <summary>The Cholesky factor of the innovation's covariance.</summary>
    internal Matrix InnovationRoot(Echo echo)
    {
        // An error of σ along the orbit bends away from the straight ellipsoid by about σ²/r.
        double curvatureSigma = PositionSigma * PositionSigma / State.Position.Length;
        Matrix linear = Covariance.Block(0, 0, 3, 3).Add(1, echo.Noise());
        return linear.Add(Math.Pow(curvatureSigma, 2), Matrix.Identity(3)).Cholesky();
    }

    /// <summary>
    /// The Kalman update with a return of this instant. With S = L Lᵀ and W = P Hᵀ L⁻ᵀ, the mean gains W L⁻¹ν and the
    /// covariance loses W Wᵀ.
    /// </summary>
    internal LightOrbit Update(Echo echo)
    {
        Matrix root = InnovationRoot(echo);
        Matrix crossCovariance = Covariance.Block(0, 0, Size, 3);
        var whitenedGain = new Matrix(Size, 3);
        for (int i = 0; i < Size; i++)
        {
            root.SolveLower(crossCovariance.Row(i)).CopyTo(whitenedGain.Row(i));
        }

        double[] correction = whitenedGain * root.SolveLower(Innovation(echo).Values());
        return new(Epoch, Matrix.Sum(Mean, 1, correction), Covariance.Plus(whitenedGain.Gram(), -1));
    }
}
