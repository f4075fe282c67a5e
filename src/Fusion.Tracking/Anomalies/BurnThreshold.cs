namespace Fusion.Tracking;

/// <summary>
/// The burns that are too small to be told from drag, from the errors of element sets, or from noise.
/// </summary>
internal static class BurnThreshold
{
    /// <summary>A storm can triple the drag, which adds this many times its usual work.</summary>
    private const double StormExcess = 2;

    /// <summary>A burn shows once it stands this many sigmas clear.</summary>
    private const double Sigmas = 4;

    /// <summary>The error that sets share is large and jumps seldom, so fewer of its sigmas do.</summary>
    private const double SharedSigmas = 2.5;

    /// <summary>Drag, or a change in the errors of element sets, could have done all of it.</summary>
    public static bool CouldBeNatural(BurnEstimate burn, PassUpdate across)
    {
        Vector3d natural = Natural(across, slowing: burn.DeltaV.Y < 0);
        return Enumerable
                .Range(0, 3)
                .All(axis => Math.Abs(burn.DeltaV[axis]) < natural[axis] + (axis == 1 ? 0 : 2 * burn.Sigmas[axis]))
            && Math.Abs(burn.DeltaV.Y) + natural.X > burn.Size / 2;
    }

    /// <summary>
    /// The smallest along-track burn, in m/s, that the pass would have shown had it been made halfway through the gap.
    /// Zero if there was no gap.
    /// </summary>
    public static double Smallest(PassUpdate update, Gaussian predicted)
    {
        if (update.Transition?.Noise is not { Path.Count: > 0 } arc)
        {
            return 0;
        }

        State<Gcrf> halfway = arc.Path[arc.Path.Count / 2].State;
        Span<Vector3d> partials = stackalloc Vector3d[Chart.Orbit];
        arc.ImpulsePartials(halfway, partials);
        double[] signature = new double[predicted.Size];
        for (int i = 0; i < Chart.Orbit; i++)
        {
            signature[i] = partials[i].Dot(halfway.Velocity.Unit());
        }

        // The innovation's χ² per (m/s)²: sᵀ P⁻¹ (P − P⁺) P⁻¹ s, for the covariances before and after the pass.
        double[] whitened = predicted.Root.SolveLower(signature);
        double[] left = update.Fit.Update.Posterior.Root.Transpose() * predicted.Root.SolveLowerTransposed(whitened);
        double information = Matrix.Dot(whitened, whitened) - Matrix.Dot(left, left);
        return information > 0 ? Math.Max(Sigmas / Math.Sqrt(information), Natural(update, slowing: false).Y) : 0;
    }

    /// <summary>Radial, along-track and cross-track, in m/s.</summary>
    private static Vector3d Natural(PassUpdate across, bool slowing)
    {
        Transition transition = across.Transition!;
        double gap = Math.Max(1, Math.Abs(across.Posterior.Epoch - across.Start.Epoch));
        double drag =
            Math.Abs(transition.Propagated.Point[Chart.Ballistic])
            * transition.Noise.Path.Sum(point => point.DragPerBallistic.Length * Math.Abs(point.Duration))
            * (slowing ? StormExcess : 1);
        if (
            across.Start.SetErrors is not { } errors
            || !across.Measurements.Rows.Any(across.Measurements.IsOfElementSet)
        )
        {
            return new(0, drag, 0);
        }

        // A set is fitted over days, so it can take in a day's change of drag at once.
        double meanMotion = transition.Propagated.Point[Chart.MeanMotion];
        return new(
            meanMotion * SharedSigmas * errors.SharedSigma(Quantity.CentreH),
            drag * Math.Max(1, Constants.Day / gap) + meanMotion / 2 * Sigmas * errors.OwnSigma(Quantity.SemiMajorAxis),
            meanMotion * SharedSigmas * errors.SharedSigma(Quantity.TiltP)
        );
    }
}
