namespace Fusion.Clouds;

/// <summary>A return inside an orbit's gate.</summary>
/// <param name="Index">Its index in the scan.</param>
/// <param name="Cost">−2 ln of its likelihood, up to a constant.</param>
/// <param name="Predicted">The orbit at the time of the scan.</param>
internal readonly record struct GatedReturn(int Index, double Cost, LightOrbit Predicted);

/// <summary>Finds the returns of a scan that one orbit could have given.</summary>
internal static class ReturnGating
{
    /// <summary>The squared gate, which the object's own return fails once in 60,000 times.</summary>
    private const double GateSquared = 25;

    /// <summary>The gate's radius in sigmas.</summary>
    private const double GateSigmas = 5;

    /// <summary>The spherical gate leaves out the light time, so it gets (100 m)² more.</summary>
    private const double LightTimeAllowance = 1e4;

    /// <summary>The cheap tests come first, so that a covariance is propagated only if a return is near.</summary>
    /// <param name="echoes">Null for a return that is taken already.</param>
    /// <param name="mostSigma">A prediction whose position sigma is this many metres or more gates nothing.</param>
    public static List<GatedReturn> Candidates(
        CoarsePropagator propagator,
        Scan scan,
        IReadOnlyList<Echo?> echoes,
        double mostSigma
    )
    {
        List<GatedReturn> found = [];
        if (propagator.StateAt(scan.Time) is not { } state)
        {
            return found;
        }

        double heightAboveHorizon = (state.Position - scan.Site.Position).Dot(scan.Site.ToLocal.Z);
        if (heightAboveHorizon < -mostSigma)
        {
            return found;
        }

        LightOrbit? predicted = null;
        for (int i = 0; i < echoes.Count; i++)
        {
            if (echoes[i] is not { } echo)
            {
                continue;
            }

            double distance = (echo.Position - state.Position).Length;
            if (distance < GateSigmas * mostSigma)
            {
                predicted ??= propagator.At(scan.Time);
                if (predicted?.PositionSigma < mostSigma && Cost(predicted, echo, distance) is { } cost)
                {
                    found.Add(new(i, cost, predicted));
                }
            }
        }

        return found;
    }

    /// <summary>Null if the return is outside the gate: first a sphere that holds it, and then the ellipsoid.</summary>
    private static double? Cost(LightOrbit predicted, Echo echo, double distance)
    {
        double sigma = predicted.PositionSigma;
        double variance = sigma * sigma + echo.CrossRangeVariance + echo.RangeVariance;
        bool inSphere = distance * distance < GateSquared * variance + LightTimeAllowance;
        if (!inSphere)
        {
            return null;
        }

        Matrix root = predicted.InnovationRoot(echo);
        double distance2 = root.Length2(predicted.Innovation(echo).Values());
        return distance2 < GateSquared ? distance2 + 2 * root.LogDiagonal(3) : null;
    }
}
