namespace Fusion.Simulation;

/// <summary>
/// How wrong the simulated catalogue is, and how wrong it says it is. Vectors are radial, along-track and cross-track.
/// </summary>
public sealed record PriorErrors
{
    public Vector3d PositionSigma { get; init; } = new(200, 200, 200);

    public Vector3d VelocitySigma { get; init; } = new(0.2, 0.2, 0.2);

    /// <summary>If set, the errors are uniform within these bounds, whatever the sigmas say.</summary>
    public Vector3d? PositionBound { get; init; }

    /// <inheritdoc cref="PositionBound"/>
    public Vector3d? VelocityBound { get; init; }

    /// <summary>The relative sigma of the drag and radiation coefficients.</summary>
    public double CoefficientSigma { get; init; } = 0.2;

    internal Prior Of(SimulatedObject body, RandomStream draws)
    {
        var (epoch, position, velocity) = body.State;
        Rotation frame = Rotation.OrbitFrame(position, velocity);
        var state = new State<Gcrf>(
            epoch,
            position + frame.Undo(Draw(PositionSigma, PositionBound)),
            velocity + frame.Undo(Draw(VelocitySigma, VelocityBound))
        );
        var prior = new Prior(body.Name)
        {
            State = state,
            Covariance =
                IsRound(PositionSigma) && IsRound(VelocitySigma)
                    ? Prior.Isotropic(PositionSigma.X, VelocitySigma.X)
                    : Prior.InOrbitFrame(state, PositionSigma, VelocitySigma),
            Class = body.Class,
        };
        if (body.Elements is { } elements)
        {
            // SGP4 has no coefficients to be right about: B* is all that a user would have.
            Prior? told = ElementSetPrior.Of(body.Name, elements, Earth.Nominal);
            return prior with { Ballistic = told?.Ballistic, BallisticSigma = told?.BallisticSigma };
        }

        double ballistic = Stated(body.Ballistic);
        double srp = Stated(body.Srp);
        return prior with
        {
            Ballistic = ballistic,
            BallisticSigma = CoefficientSigma * ballistic,
            Srp = srp,
            SrpSigma = CoefficientSigma * srp,
        };

        static bool IsRound(Vector3d sigmas) => sigmas.X == sigmas.Y && sigmas.Y == sigmas.Z;

        double Stated(double truth) => truth / Math.Max(0.2, 1 + CoefficientSigma * draws.Normal());

        Vector3d Draw(Vector3d sigma, Vector3d? bound) =>
            bound is { } b
                ? new(draws.Within(b.X), draws.Within(b.Y), draws.Within(b.Z))
                : new(sigma.X * draws.Normal(), sigma.Y * draws.Normal(), sigma.Z * draws.Normal());
    }
}
