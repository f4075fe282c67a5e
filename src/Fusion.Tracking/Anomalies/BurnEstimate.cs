using static System.FormattableString;

namespace Fusion.Tracking;

/// <summary>The one impulse that best joins the orbit before a gap to the orbit after it.</summary>
/// <param name="From">With <paramref name="To"/>, the span that holds all but a thousandth of the likelihood.</param>
/// <param name="Impulse">Radial, along-track and cross-track, in m/s.</param>
internal sealed record BurnEstimate(Epoch Time, Epoch From, Epoch To, Vector3d Impulse)
{
    /// <summary>
    /// Most burns are along the track, the cheap way to change an orbit, and some go any way. These are their sigmas,
    /// in shocks.
    /// </summary>
    private static readonly Vector3d[] Kinds = [new(0.15, 1.5, 0.25), new(3, 3, 3)];

    /// <param name="shocked">The step across the gap.</param>
    /// <param name="later">Steps that sharpen the orbit after it.</param>
    public static BurnEstimate Of(PassUpdate shocked, IReadOnlyList<PassUpdate> later)
    {
        Transition transition = shocked.Transition!;
        Gaussian after = (later.Count > 0 ? Smoother.Back(later) : shocked.Posterior.Merged()).First(Chart.Orbit);
        var (state, hypotheses) = shocked.Hindsight();
        Gaussian coasted = (transition.ModelFor(hypotheses) with { Spread = new(0, 0) })
            .Predict(state, transition.NoiseRoot(hypotheses))
            .First(Chart.Orbit);
        double[] change = Matrix.Sum(after.Mean, -1, coasted.Mean);
        double gap = shocked.Posterior.Epoch - shocked.Start.Epoch;

        // Gauss's equations are good to a few percent here, and each point of the path stands for some minutes of it.
        double size = Math.Sqrt(
            Math.Pow(change[Chart.MeanMotion] / after.Mean[Chart.MeanMotion], 2)
                + Matrix.Dot(change.AsSpan(1, 4), change.AsSpan(1, 4))
        );
        double drift = Math.Abs(change[Chart.MeanMotion] * gap);
        Matrix slack = Matrix.Diagonal(
            0.03 * size * after.Mean[Chart.MeanMotion],
            0.08 * size,
            0.08 * size,
            0.08 * size,
            0.08 * size,
            0.2 * size + 0.01 * drift
        );
        Matrix noise = Matrix.RootOfSum(after.Root, coasted.Root, slack);
        int turns = (int)Math.Min(20, drift / Math.Tau + 0.5);
        var fits = transition
            .Noise.Path.SelectMany(point =>
                Enumerable
                    .Range(-turns, 2 * turns + 1)
                    .SelectMany(turn =>
                        Kinds.Select(kind =>
                            At(
                                point,
                                transition.Noise,
                                [.. change[..Chart.Longitude], change[Chart.Longitude] + turn * Math.Tau],
                                noise,
                                shocked.Shock.Sigma * kind
                            )
                        )
                    )
            )
            .ToList();
        if (fits.Count == 0)
        {
            return new(
                shocked.Posterior.Epoch,
                shocked.Start.Epoch,
                shocked.Posterior.Epoch,
                new(0, shocked.Shock.Sigma, 0)
            );
        }

        var best = fits.MaxBy(fit => fit.Score);
        PathPoint[] likely = [.. fits.Where(fit => fit.Score > best.Score - 7).Select(fit => fit.Point)];
        return new(
            best.Point.State.Epoch,
            Epoch.Max(shocked.Start.Epoch, likely.Min(point => point.State.Epoch - 2 * Math.Abs(point.Duration))),
            Epoch.Min(shocked.Posterior.Epoch, likely.Max(point => point.State.Epoch + 2 * Math.Abs(point.Duration))),
            best.Impulse
        );
    }

    public TrackEvent ToEvent(Epoch noticed, bool confirmed) =>
        new(
            noticed,
            confirmed ? TrackEvent.Manoeuvre : TrackEvent.PossibleManoeuvre,
            ToSecond(From),
            ToSecond(To + 1),
            Impulse.Length,
            Invariant(
                $"likeliest at {ToSecond(Time)}: {Impulse.X:G2} radial, {Impulse.Y:G2} along-track, {Impulse.Z:G2} cross-track m/s"
            ) + (confirmed ? "" : "; no later pass confirms it yet")
        );

    private static Epoch ToSecond(Epoch time) => new(time.Floor(1_000_000_000) * 1_000_000_000);

    private static (PathPoint Point, double Score, Vector3d Impulse) At(
        PathPoint point,
        ArcNoise arc,
        double[] change,
        Matrix noise,
        Vector3d sigmas
    )
    {
        Span<Vector3d> effects = stackalloc Vector3d[Chart.Orbit];
        arc.Effects(point.State, effects);
        Rotation frame = Rotation.OrbitFrame(point.State.Position, point.State.Velocity);
        frame = new(sigmas.X * frame.X, sigmas.Y * frame.Y, sigmas.Z * frame.Z);
        var slope = new Matrix(Chart.Orbit, 3);
        for (int i = 0; i < Chart.Orbit; i++)
        {
            (slope[i, 0], slope[i, 1], slope[i, 2]) = frame * effects[i];
        }

        Matrix root = Matrix.RootOfSum(noise, slope);
        double[] whitened = root.SolveLower(change),
            impulse = slope.Transpose() * root.SolveLowerTransposed(whitened);
        return (
            point,
            -0.5 * Matrix.Dot(whitened, whitened) - root.LogDiagonal(Chart.Orbit),
            new(sigmas.X * impulse[0], sigmas.Y * impulse[1], sigmas.Z * impulse[2])
        );
    }
}
