namespace Fusion.Clouds;

/// <summary>What the filter of the whole cloud knows.</summary>
/// <param name="Returns">The usual number of returns in a scan that sees all of it; zero before the first.</param>
/// <param name="Weight">The returns that the extent counts for in the closed-form update.</param>
public sealed record GroupState(CloudShape Shape, double Returns = 0, double Weight = 10);

/// <summary>
/// Tracks a cloud without telling its returns apart: a UKF for the centroid, and particles or a closed form for the
/// extent. It follows Binz and Healy, but the extent is a covariance, the gate is wide, the weights are a likelihood,
/// and moments are taken in curvilinear coordinates.
/// </summary>
internal sealed class GroupFilter(CloudModel model)
{
    /// <summary>Fewer returns than this say too little of a 3 × 3 covariance, which has six entries.</summary>
    public const int FewestReturns = 6;

    /// <summary>
    /// The squared gate. Fragments' speeds have a heavy tail, and a tighter gate cuts the extent down scan by scan.
    /// </summary>
    private const double GateSquared = 100;

    /// <summary>
    /// Clutter fills the gate evenly, while most of a cloud lies near its middle. So at least this share of the gated
    /// returns must be within a third of the gate's radius.
    /// </summary>
    private const double LeastCoreShare = 0.4;
    private const double CoreSquared = GateSquared / 9;

    /// <summary>ν of the particles. At the paper's 9, a particle's variance is infinite.</summary>
    private const double DegreesOfFreedom = 100;

    /// <summary>
    /// The most returns that a scan counts for in the particles' weights, so that enough keep weight.
    /// </summary>
    private const double MostEffectiveReturns = 30;

    /// <summary>
    /// A scan must see this share of the cloud, or the extent would close on the radar's field of view.
    /// </summary>
    private const double LeastShareInView = 0.95;

    /// <summary>The most returns that the extent counts for in the closed form, so that it goes on learning.</summary>
    private const double MostWeight = 1000;

    /// <summary>
    /// The centroid's process noise at each scan, as a share of the extent's sigmas. Each scan sees mostly the same
    /// fragments again, so the centroid must not settle far below what one scan can tell.
    /// </summary>
    private const double CentroidNoiseShare = 0.003;

    /// <summary>How fast the usual count of returns follows a fuller scan, and a thinner one.</summary>
    private const double CountRiseGain = 0.3;
    private const double CountFallGain = 0.1;

    /// <summary>
    /// The group after a scan; or the very same group if the scan is old, holds too few of its returns, or sees only a
    /// part of it.
    /// </summary>
    /// <param name="seed">The cloud's own, for the particles.</param>
    public GroupState Update(GroupState group, Scan scan, Coverage coverage, int seed)
    {
        double fewest = Math.Max(FewestReturns, group.Returns / 2);
        if (scan.Echoes.Length < fewest || scan.Time <= group.Shape.Epoch)
        {
            return group;
        }

        CloudShape shape = group.Shape.At(scan.Time, model.Forces);
        State<Gcrf> centre = shape.Centre();
        if (!coverage.Holds(scan.Site, centre.Position) || ShareInView(shape, scan, coverage) < LeastShareInView)
        {
            return group;
        }

        var frame = new CurvilinearFrame(centre);
        Matrix jacobian = frame.Jacobian(shape.Chart, shape.Centroid.Mean);
        Matrix noise = frame.Noise(scan.Echoes.MinBy(echo => (echo.Position - centre.Position).Length)!);
        var predicted = new PredictedScan(jacobian, noise, jacobian.Transform(shape.Extent).Add(1, noise));
        double[][] positions = [.. scan.Echoes.Select(echo => frame.Of(echo.PositionAtReception(centre.Velocity)))];
        if (Gate(positions, shape, predicted, fewest) is not { } gated)
        {
            return group;
        }

        int count = gated.Length;
        var (mean, covariance) = Algebra.Moments(gated);
        Matrix scatter = count / (count - 1.0) * covariance;
        int scanSeed = seed ^ (int)(scan.Time.TaiNanoseconds / 1_000_000);
        Matrix extent =
            model.Particles > 0
                ? ExtentByParticles(shape.Extent, predicted, scatter, count, new Random(scanSeed))
                : ExtentInClosedForm(shape.Extent, predicted, scatter, count / (group.Weight + count));

        Gaussian prior = shape.Centroid.Widen(
            CentroidNoiseShare * shape.Extent.Padded(CloudShape.Thickness).Cholesky()
        );
        if (Correct(prior, Measure, mean, 1.0 / count * predicted.Spread) is not { } centroid)
        {
            return group;
        }

        return new(
            shape with
            {
                Centroid = centroid,
                Extent = extent,
            },
            UsualReturns(group.Returns, count),
            Math.Min(group.Weight + count, MostWeight)
        );

        double[] Measure(double[] elements) => frame.Of(shape.Chart.ToState(elements, scan.Time).Position);
    }

    /// <summary>
    /// The UKF's update of a centroid with one measurement, or null if it would leave no bound orbit.
    /// </summary>
    internal static Gaussian? Correct(Gaussian prior, Func<double[], double[]> measure, double[] observed, Matrix noise)
    {
        if (Filter.Unscented.Linearize(new Measurement(measure, CloudShape.Steps(prior.Mean)), prior) is not { } model)
        {
            return null;
        }

        // Smoothing on a value that is known exactly is the Kalman update.
        var exact = new Gaussian(observed, new Matrix(observed.Length, observed.Length));
        Gaussian posterior = model.Smooth(prior, noise.Cholesky(), exact);
        return posterior.IsFinite && Chart.Elements(posterior.Mean).IsBound ? posterior : null;
    }

    private static double ShareInView(CloudShape shape, Scan scan, Coverage coverage) =>
        shape.Samples().Select(sample => coverage.Holds(scan.Site, sample.Position) ? 1 : 0).DefaultIfEmpty().Average();

    /// <summary>The positions inside the gate, or null if they are too few or look like clutter.</summary>
    private static double[][]? Gate(double[][] positions, CloudShape shape, PredictedScan predicted, double fewest)
    {
        Matrix centroidSpread = predicted.Jacobian.Transform(shape.Centroid.Covariance());
        Matrix root = predicted.Spread.Plus(centroidSpread).Padded(CloudShape.Thickness).Cholesky();
        double[][] gated = [.. positions.Where(position => root.Length2(position) <= GateSquared)];
        int inCore = gated.Count(position => root.Length2(position) <= CoreSquared);
        return gated.Length < fewest || inCore < LeastCoreShare * gated.Length ? null : gated;
    }

    private Matrix ExtentByParticles(Matrix extent, PredictedScan predicted, Matrix scatter, int count, Random random)
    {
        double effectiveReturns = Math.Min(count - 1, MostEffectiveReturns);
        return ExtentParticles
            .Of(model.Particles, DegreesOfFreedom)
            .Update(extent, predicted.Jacobian, predicted.Noise, scatter, effectiveReturns, random);
    }

    /// <summary>
    /// X + share · K (Z − Y) Kᵀ with K = X Hᵀ Y⁻¹: the random-matrix update of Feldmann, Fränken and Koch (2011),
    /// carried from measurement space to the six elements.
    /// </summary>
    private static Matrix ExtentInClosedForm(Matrix extent, PredictedScan predicted, Matrix scatter, double share)
    {
        Matrix gain = (extent * predicted.Jacobian.Transpose()).TimesInverse(predicted.Spread.Cholesky());
        return extent.Plus(gain.Transform(scatter.Plus(predicted.Spread, -1)), share);
    }

    private static double UsualReturns(double usual, int count)
    {
        double gain = count > usual ? CountRiseGain : CountFallGain;
        return usual == 0 ? count : double.Lerp(usual, count, gain);
    }

    /// <param name="Jacobian">H, from the elements to a return's coordinates.</param>
    /// <param name="Noise">R, of one return.</param>
    /// <param name="Spread">Y = H X Hᵀ + R, the covariance that the returns should have.</param>
    private readonly record struct PredictedScan(Matrix Jacobian, Matrix Noise, Matrix Spread);

    private sealed record Measurement(Func<double[], double[]> Measure, double[] Sizes) : IVectorFunction
    {
        public int Curved => 6;

        public ReadOnlySpan<double> Steps => Sizes;

        public double[][]? Evaluate(IReadOnlyList<double[]> points) =>
            points.All(x => Chart.Elements(x).IsBound) ? [.. points.Select(Measure)] : null;
    }
}
