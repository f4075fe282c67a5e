using static System.FormattableString;

namespace Fusion.Tracking;

/// <summary>The one impulse that best joins an orbit before a burn to the orbit after it.</summary>
/// <param name="From">With <paramref name="To"/>, the span that holds all but a thousandth of the likelihood.</param>
/// <param name="DeltaV">Radial, along-track and cross-track, in m/s; <paramref name="Sigmas"/> likewise.</param>
internal sealed record BurnEstimate(Epoch Time, Epoch From, Epoch To, Vector3d DeltaV, Vector3d Sigmas)
{
    /// <summary>
    /// A time whose log-likelihood is within this of the best, a factor of a thousand, is in the span.
    /// </summary>
    private const double SpanLogLikelihood = 7;

    /// <summary>A part of a burn that is within this many sigmas of zero does not count toward its size.</summary>
    private const double SignificantSigmas = 3;

    /// <summary>A burn stays hidden until it has moved the object by this many sigmas of its position.</summary>
    private const double HiddenSigmas = 4;

    /// <summary>
    /// Most burns are along the track, the cheap way to change an orbit, and some go any way. These are the two priors'
    /// radial, along-track and cross-track sigmas, as multiples of the detected impulse's sigma.
    /// </summary>
    private static readonly Vector3d[] DirectionPriors = [new(0.15, 1.5, 0.25), new(3, 3, 3)];

    /// <summary>The χ² of the change of the six elements that the burn leaves unexplained.</summary>
    public double Misfit { get; private init; }

    /// <summary>In m/s.</summary>
    public double Size => Significant.Length;

    public double SizeSigma => ByAxis(axis => Significant[axis] * Sigmas[axis]).Length / Math.Max(Size, 1e-12);

    /// <summary>The parts that stand clear of zero, or the clearest if none does.</summary>
    private Vector3d Significant
    {
        get
        {
            Vector3d clearness = ByAxis(axis => Math.Abs(DeltaV[axis]) / Sigmas[axis]);
            double least = Math.Min(SignificantSigmas, Math.Max(clearness.X, Math.Max(clearness.Y, clearness.Z)));
            return ByAxis(axis => clearness[axis] >= least ? DeltaV[axis] : 0);
        }
    }

    /// <param name="size">The sigma of the impulse that was detected, in m/s.</param>
    /// <param name="notBefore">The passes rule out a burn before this.</param>
    public static BurnEstimate Of(OrbitChange change, double size, Epoch? notBefore = null)
    {
        Vector3d[] priors = [.. DirectionPriors.Select(prior => size * prior)];
        List<BurnFit> fits = [.. change.Fits(priors).Where(fit => !(fit.Point.State.Epoch < notBefore))];
        if (fits.Count == 0)
        {
            return new(change.End, change.Start, change.End, new(0, size, 0), new(size, size, size));
        }

        BurnFit best = fits.MaxBy(fit => fit.Score);
        BurnFit[] likely = [.. fits.Where(fit => fit.Score > best.Score - SpanLogLikelihood)];
        Epoch earliest = likely.Min(fit => fit.Point.State.Epoch - 2 * Math.Abs(fit.Point.Duration));
        Epoch latest = likely.Max(fit => fit.Point.State.Epoch + 2 * Math.Abs(fit.Point.Duration));

        // A burn just before the last pass that fitted would not have shown in it.
        double hidden = HiddenSigmas * change.StartSigma / Math.Max(best.DeltaV.Length, 1e-12);
        Epoch from = earliest > change.Start ? earliest : change.Start - Math.Min(hidden, change.Period / 4);
        from = Epoch.Max(from, notBefore ?? from);
        Vector3d sigmas = ByAxis(axis => SigmaOver(likely, best, axis));
        return new(best.Point.State.Epoch, from, Epoch.Min(change.End, latest), best.DeltaV, sigmas)
        {
            Misfit = best.Misfit,
        };
    }

    /// <summary>The log-likelihood of an impulse with these sigmas, in m/s, at each time in the gap.</summary>
    public static IEnumerable<double> Scores(PassUpdate across, IReadOnlyList<PassUpdate> later, Vector3d sigmas) =>
        OrbitChange.Across(across, later).Fits([sigmas]).Select(fit => fit.Score);

    public TrackEvent ToEvent(Epoch noticed, bool confirmed)
    {
        string kind = confirmed ? TrackEvent.Manoeuvre : TrackEvent.PossibleManoeuvre;
        string size = Invariant($"{Rounded(Size, SizeSigma)} m/s");
        string components = $"{Part(0)} radial, {Part(1)} along-track, {Part(2)} cross-track";
        string caveat = confirmed ? "" : "; no later pass confirms it yet";
        string detail = Invariant($"likeliest at {Time.WholeSecond()}: {size}, of which {components}{caveat}");
        return new(noticed, kind, From.WholeSecond(), (To + 1).WholeSecond(), Size, detail);

        string Part(int axis) => Rounded(DeltaV[axis], Sigmas[axis]);
    }

    private static Vector3d ByAxis(Func<int, double> of) => new(of(0), of(1), of(2));

    /// <summary>A value and its sigma, both to the sigma's second digit.</summary>
    private static string Rounded(double value, double sigma)
    {
        string format = Invariant($"F{Math.Clamp(1 - Math.Floor(Math.Log10(Math.Max(sigma, 1e-9))), 0, 6)}");
        IFormatProvider culture = System.Globalization.CultureInfo.InvariantCulture;
        return $"{value.ToString(format, culture)} ± {sigma.ToString(format, culture)}";
    }

    /// <summary>
    /// Of one part's size, over all the times that are likely. Its sign may turn with the time, half a revolution on.
    /// </summary>
    private static double SigmaOver(BurnFit[] likely, BurnFit best, int axis)
    {
        double variance = likely.Sum(fit =>
            Weight(fit)
            * (Math.Pow(fit.Sigmas[axis], 2) + Math.Pow(Math.Abs(fit.DeltaV[axis]) - Math.Abs(best.DeltaV[axis]), 2))
        );
        return Math.Sqrt(variance / likely.Sum(Weight));

        double Weight(BurnFit fit) => Math.Exp(fit.Score - best.Score);
    }
}
