using static System.FormattableString;

namespace Fusion.Tracking;

/// <summary>The one impulse that best joins the orbit before a gap to the orbit after it.</summary>
/// <param name="From">With <paramref name="To"/>, the span that holds all but a thousandth of the likelihood.</param>
/// <param name="DeltaV">Radial, along-track and cross-track, in m/s.</param>
internal sealed record BurnEstimate(Epoch Time, Epoch From, Epoch To, Vector3d DeltaV)
{
    /// <summary>
    /// A time whose log-likelihood is within this of the best, a factor of a thousand, is in the span.
    /// </summary>
    private const double SpanLogLikelihood = 7;

    /// <summary>The longitude is known only modulo a revolution. At most this many are tried either way.</summary>
    private const int MostRevolutions = 20;

    /// <summary>
    /// Most burns are along the track, the cheap way to change an orbit, and some go any way. These are the two priors'
    /// radial, along-track and cross-track sigmas, as multiples of the detected impulse's sigma.
    /// </summary>
    private static readonly Vector3d[] DirectionPriors = [new(0.15, 1.5, 0.25), new(3, 3, 3)];

    /// <param name="across">The update across the gap, with an impulse allowed for.</param>
    /// <param name="later">Updates that sharpen the orbit after it.</param>
    public static BurnEstimate Of(PassUpdate across, IReadOnlyList<PassUpdate> later)
    {
        Epoch gapStart = across.Start.Epoch;
        Epoch gapEnd = across.Posterior.Epoch;
        List<BurnFit> fits = [.. Fits(across, later, [.. DirectionPriors.Select(p => across.Impulse.Sigma * p)])];
        if (fits.Count == 0)
        {
            return new(gapEnd, gapStart, gapEnd, new(0, across.Impulse.Sigma, 0));
        }

        BurnFit best = fits.MaxBy(fit => fit.Score);
        PathPoint[] likely =
        [
            .. fits.Where(fit => fit.Score > best.Score - SpanLogLikelihood).Select(fit => fit.Point),
        ];
        Epoch earliest = likely.Min(point => point.State.Epoch - 2 * Math.Abs(point.Duration));
        Epoch latest = likely.Max(point => point.State.Epoch + 2 * Math.Abs(point.Duration));
        return new(best.Point.State.Epoch, Epoch.Max(gapStart, earliest), Epoch.Min(gapEnd, latest), best.DeltaV);
    }

    /// <summary>The log-likelihood of an impulse with these sigmas, in m/s, at each time in the gap.</summary>
    public static IEnumerable<double> Scores(PassUpdate across, IReadOnlyList<PassUpdate> later, Vector3d sigmas) =>
        Fits(across, later, [sigmas]).Select(fit => fit.Score);

    public TrackEvent ToEvent(Epoch noticed, bool confirmed)
    {
        string kind = confirmed ? TrackEvent.Manoeuvre : TrackEvent.PossibleManoeuvre;
        string components = Invariant($"{DeltaV.X:G2} radial, {DeltaV.Y:G2} along-track, {DeltaV.Z:G2} cross-track");
        string caveat = confirmed ? "" : "; no later pass confirms it yet";
        string detail = Invariant($"likeliest at {Time.WholeSecond()}: {components} m/s{caveat}");
        return new(noticed, kind, From.WholeSecond(), (To + 1).WholeSecond(), DeltaV.Length, detail);
    }

    /// <summary>
    /// A fit for each point of the path, each count of revolutions gained, and each prior on direction.
    /// </summary>
    private static IEnumerable<BurnFit> Fits(PassUpdate across, IReadOnlyList<PassUpdate> later, Vector3d[] priors)
    {
        Transition transition = across.Transition!;
        Gaussian after = (later.Count > 0 ? Smoother.Back(later) : across.Posterior.Merged()).First(Chart.Orbit);
        var (before, hypotheses) = across.ReweightedStart();
        LinearModel withoutImpulse = transition.ModelFor(hypotheses) with { Spread = new(0, 0) };
        Gaussian coasted = withoutImpulse.Predict(before, transition.NoiseRoot(hypotheses)).First(Chart.Orbit);

        double[] change = Matrix.Sum(after.Mean, -1, coasted.Mean);
        double longitudeDrift = Math.Abs(change[Chart.MeanMotion] * (across.Posterior.Epoch - across.Start.Epoch));
        Matrix modelError = ModelErrorRoot(change, after.Mean[Chart.MeanMotion], longitudeDrift);
        Matrix noise = Matrix.RootOfSum(after.Root, coasted.Root, modelError);
        int revolutions = (int)Math.Min(MostRevolutions, longitudeDrift / Math.Tau + 0.5);
        foreach (PathPoint point in transition.Noise.Path)
        {
            for (int gained = -revolutions; gained <= revolutions; gained++)
            {
                double[] unwrapped = [.. change[..Chart.Longitude], change[Chart.Longitude] + gained * Math.Tau];
                foreach (Vector3d prior in priors)
                {
                    yield return FitAt(point, transition.Noise, unwrapped, noise, prior);
                }
            }
        }
    }

    /// <summary>
    /// Gauss's variational equations are good to a few percent of the change here, and each point of the path stands
    /// for some minutes of it. These are the sigmas that allow for both.
    /// </summary>
    private static Matrix ModelErrorRoot(double[] change, double meanMotion, double longitudeDrift)
    {
        ReadOnlySpan<double> shapeAndPlane = change.AsSpan(Chart.H..Chart.Longitude);
        double size = Math.Sqrt(
            Math.Pow(change[Chart.MeanMotion] / meanMotion, 2) + Matrix.Dot(shapeAndPlane, shapeAndPlane)
        );
        double meanMotionSigma = 0.03 * size * meanMotion;
        double shapeSigma = 0.08 * size;
        double longitudeSigma = 0.2 * size + 0.01 * longitudeDrift;
        return Matrix.Diagonal(meanMotionSigma, shapeSigma, shapeSigma, shapeSigma, shapeSigma, longitudeSigma);
    }

    /// <summary>The linear least-squares impulse at one point, under a Gaussian prior with these sigmas.</summary>
    private static BurnFit FitAt(PathPoint point, ArcNoise arc, double[] change, Matrix noise, Vector3d sigmas)
    {
        Span<Vector3d> partials = stackalloc Vector3d[Chart.Orbit];
        arc.ImpulsePartials(point.State, partials);
        Rotation frame = Rotation.OrbitFrame(point.State.Position, point.State.Velocity);
        var scaledFrame = new Rotation(sigmas.X * frame.X, sigmas.Y * frame.Y, sigmas.Z * frame.Z);
        var slope = new Matrix(Chart.Orbit, 3);
        for (int i = 0; i < Chart.Orbit; i++)
        {
            (slope[i, 0], slope[i, 1], slope[i, 2]) = scaledFrame * partials[i];
        }

        Matrix root = Matrix.RootOfSum(noise, slope);
        double[] whitened = root.SolveLower(change);
        double[] inSigmas = slope.Transpose() * root.SolveLowerTransposed(whitened);
        double logLikelihood = -0.5 * Matrix.Dot(whitened, whitened) - root.LogDiagonal(Chart.Orbit);
        return new(point, logLikelihood, new(sigmas.X * inSigmas[0], sigmas.Y * inSigmas[1], sigmas.Z * inSigmas[2]));
    }

    private readonly record struct BurnFit(PathPoint Point, double Score, Vector3d DeltaV);
}
