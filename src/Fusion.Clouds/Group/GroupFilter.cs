namespace Fusion.Clouds;

/// <summary>What the filter of the whole cloud knows.</summary>
/// <param name="Returns">The usual number of returns in a scan that sees all of it; zero before the first.</param>
/// <param name="Weight">The returns that the extent counts for.</param>
public sealed record GroupState(CloudShape Shape, double Returns = 0, double Weight = 10)
{
    /// <summary>Of the extent's filter; zero for the closed form.</summary>
    internal int Particles { get; init; }

    /// <summary>Of the pass that is going on, or was the last.</summary>
    internal PassScatter? Pass { get; init; }
}

/// <summary>
/// Tracks a cloud without telling its returns apart: a UKF for the centroid, and particles or a closed form for the
/// extent. It follows Binz and Healy, but the extent is a covariance, the weights are a likelihood, and it allows for
/// clutter and for the part of the cloud that is out of view.
/// </summary>
internal sealed class GroupFilter(CloudModel model)
{
    /// <summary>Fewer returns than this say too little of a 3 × 3 covariance, which has six entries.</summary>
    public const int FewestReturns = 6;

    /// <summary>ν of the particles. At the paper's 9, a particle's variance is infinite.</summary>
    private const double DegreesOfFreedom = 100;

    /// <summary>
    /// A scan must see this share of the members, or little but the filter's own guess would be weighed.
    /// </summary>
    private const double LeastShareInView = 0.1;

    /// <summary>A scan with less than this share of the returns that it should have is not of this cloud.</summary>
    private const double LeastShareOfUsual = 0.3;

    /// <summary>A scan that holds returns has at least this share in view, whatever the draws say.</summary>
    private const double EdgeShareInView = 0.02;

    /// <summary>A pass must have shown the cloud so many times over for its scatter to count.</summary>
    private const double LeastScansInPass = 3;

    /// <summary>It then counts for this share of its returns, since some members never came into view.</summary>
    private const double PassShare = 0.15;

    /// <summary>
    /// A shape that is older than this many seconds is brought forward, even by a scan that says nothing.
    /// </summary>
    private const double LongestCoast = 300;

    /// <summary>Scans closer than this many seconds show the same again.</summary>
    private const double ShortestInterval = 10;

    /// <summary>
    /// A scan counts for its returns, times this power of the share of the variance that it has in view. What is out of
    /// view is filled in by the filter, so whole views are to prevail once there have been some.
    /// </summary>
    private const int ViewPower = 4;

    /// <summary>
    /// A scan's gain is this many times that of a plain mean. Each scan is read by the extent so far, so the first ones
    /// bear a wrong start's mark, and must fade.
    /// </summary>
    private const double Recency = 2;

    /// <summary>The most whole scans that the extent counts for, so that it goes on learning.</summary>
    private const double MostScans = 100;

    /// <summary>
    /// The centroid's process noise at each scan, as a share of the extent's sigmas. Each scan sees mostly the same
    /// fragments again, so the centroid must not settle far below what one scan can tell.
    /// </summary>
    private const double CentroidNoiseShare = 0.003;

    /// <summary>
    /// The group after a scan. Its shape is the very same if the scan is old, holds too few of its returns, or sees too
    /// little of it, unless a pass has ended.
    /// </summary>
    /// <param name="seed">The cloud's own, for the particles.</param>
    public GroupState Update(GroupState group, Scan scan, Coverage coverage, int seed, CloudKind kind = default)
    {
        if (scan.Time - Epoch.Max(group.Shape.Epoch, group.Pass?.Last ?? group.Shape.Epoch) < ShortestInterval)
        {
            return group;
        }

        seed ^= SeedOf(scan.Time);
        group = group.Pass?.HasEndedBy(scan.Time) is true ? AfterPass(group, group.Pass, ~seed) : group;
        CloudShape shape = group.Shape.At(scan.Time, model.Forces);
        var view = CloudView.Of(shape, ScaleMixture.Of(kind), scan.Site, coverage);
        double shareInView = Math.Max(view.Share, EdgeShareInView);
        MomentSum members = new ScanMoments(shape, ScaleMixture.Of(kind)).Of(scan, coverage, shareInView);
        if (!double.IsFinite(members.Count))
        {
            return group;
        }

        group = group with
        {
            Shape = scan.Time - group.Shape.Epoch > LongestCoast ? shape : group.Shape,
            Pass = (group.Pass ?? PassScatter.Begin(scan.Time)).With(scan.Time, members),
        };
        return view.Share < LeastShareInView ? group : AfterScan(group, shape, scan, view, members, seed);
    }

    /// <summary>The extent takes in the scatter of a whole pass, if that has shown the bulk of the cloud.</summary>
    private GroupState AfterPass(GroupState group, PassScatter pass, int seed)
    {
        if (group.Returns == 0 || pass.Returns < LeastScansInPass * group.Returns)
        {
            return group with { Pass = null };
        }

        double weight = PassShare * pass.Returns;
        double gain = weight / (group.Weight + weight);
        Matrix extent = Extent(group.Shape.Extent, pass.ScatterAt(group.Shape.Epoch), gain, model.Particles, seed);
        return group with
        {
            Shape = group.Shape with { Extent = extent },
            Weight = Math.Min(group.Weight + weight, MostScans * group.Returns),
            Pass = null,
        };
    }

    /// <param name="shape">At the time of the scan.</param>
    /// <param name="members">Those that the scan shows. The part that is out of view is added to them.</param>
    private GroupState AfterScan(
        GroupState group,
        CloudShape shape,
        Scan scan,
        CloudView view,
        MomentSum members,
        int seed
    )
    {
        double seen = members.Count;
        if (!(seen >= Math.Max(FewestReturns - 1, LeastShareOfUsual * view.Share * group.Returns)))
        {
            return group;
        }

        members.Add(seen / view.Share, view.Hidden);
        var (offset, scatter) = members.Moments();
        double weight = seen * Math.Pow(view.VarianceShare, ViewPower);

        // The first guess is in the scatter already, for all that the scan does not show.
        double known = group.Returns == 0 ? weight / 2 : group.Weight;
        double gain = Recency * weight / (known + Recency * weight);
        if (CentroidAfter(shape, scan, offset, seen * view.VarianceShare) is not { } centroid)
        {
            return group;
        }

        Matrix extent = Extent(shape.Extent, scatter, gain, model.Particles, seed);
        double returns = group.Returns == 0 ? members.Count : double.Lerp(group.Returns, members.Count, gain);
        return group with
        {
            Shape = shape with { Centroid = centroid, Extent = extent },
            Returns = returns,
            Weight = Math.Min(known + weight, MostScans * returns),
        };
    }

    /// <summary>An extent after some evidence of it: a scan's, or the members' own orbits.</summary>
    /// <param name="share">The evidence's share of all that is then known, under 1.</param>
    /// <param name="particles">Zero for the closed form of the random-matrix filters (Koch, 2008).</param>
    internal static Matrix Extent(Matrix extent, Matrix scatter, double share, int particles, int seed) =>
        particles > 0
            ? ExtentParticles.Of(particles, DegreesOfFreedom).Update(extent, scatter, share, new Random(seed))
            : ((1 - share) * extent).Add(share, scatter);

    internal static int SeedOf(Epoch time) => unchecked((int)(time.TaiNanoseconds / 1_000_000));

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

    /// <summary>The centroid is measured by where the members' mean is, as well as so many returns can tell.</summary>
    private static Gaussian? CentroidAfter(CloudShape shape, Scan scan, double[] meanOffset, double returns)
    {
        var frame = new CurvilinearFrame(shape.Centre());
        Matrix jacobian = frame.Jacobian(shape.Chart, shape.Centroid.Mean);
        Matrix extent = shape.Extent.Padded(CloudShape.Thickness);
        Matrix spread = jacobian.Transform(extent).Add(1, frame.Noise(scan.Echoes[0]));
        Gaussian prior = shape.Centroid.Widen(CentroidNoiseShare * extent.Cholesky());
        return Correct(prior, Measure, jacobian * meanOffset, 1 / returns * spread);

        double[] Measure(double[] elements) => frame.Of(shape.Chart.ToState(elements, scan.Time).Position);
    }

    private sealed record Measurement(Func<double[], double[]> Measure, double[] Sizes) : IVectorFunction
    {
        public int Curved => 6;

        public ReadOnlySpan<double> Steps => Sizes;

        public double[][]? Evaluate(IReadOnlyList<double[]> points) =>
            points.All(x => Chart.Elements(x).IsBound) ? [.. points.Select(Measure)] : null;
    }
}
