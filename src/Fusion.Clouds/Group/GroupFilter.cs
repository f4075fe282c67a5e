namespace Fusion.Clouds;

/// <summary>What the filter of the whole cloud knows.</summary>
/// <param name="Returns">The usual number of returns in a scan that sees all of it; zero before the first.</param>
/// <param name="Weight">The returns that the extent counts for in the closed-form update.</param>
public sealed record GroupState(CloudShape Shape, double Returns = 0, double Weight = 10);

/// <summary>
/// The part of the sky in which a station is known to see: a generous usual one, widened by every return that it gives.
/// </summary>
internal readonly record struct Coverage(double SinElevation, double Distance)
{
    public static Coverage Usual { get; } = new(Math.Sin(20 * Constants.Degree), 1500e3);

    public Coverage With(Scan scan) =>
        new(
            Math.Min(SinElevation, scan.Echoes.Min(echo => echo.Direction.Dot(scan.Site.ToLocal.Z))),
            Math.Max(Distance, scan.Echoes.Max(echo => echo.Distance))
        );

    public bool Holds(in Site site, Vector3d position) =>
        position - site.Position is var line
        && line.Length <= Distance
        && line.Dot(site.ToLocal.Z) >= SinElevation * line.Length;
}

/// <summary>
/// Tracks a cloud without telling its returns apart: a UKF for the centroid, and particles or a closed form for the
/// extent. It follows Binz and Healy, but the extent is a covariance, the gate is wide, the weights are a likelihood,
/// and moments are taken in coordinates that bend with the orbit.
/// </summary>
internal sealed class GroupFilter(CloudModel model)
{
    public const int FewestReturns = 6;

    /// <summary>
    /// The squared gate. Fragments' speeds have a heavy tail, and a tighter gate cuts the extent down scan by scan.
    /// </summary>
    private const double Gate = 100;

    /// <summary>
    /// ν of the particles, and the most returns that a scan counts for in their weights, so that enough of them keep
    /// weight.
    /// </summary>
    private const double Freedom = 100,
        MostReturns = 30;

    private const double InView = 0.95,
        MostWeight = 1000;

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
        if (
            !coverage.Holds(scan.Site, centre.Position)
            || shape.Samples().Select(s => coverage.Holds(scan.Site, s.Position) ? 1 : 0).DefaultIfEmpty().Average()
                < InView
        )
        {
            return group;
        }

        var frame = new Curved(centre);
        Matrix slope = frame.Slope(shape.Chart, shape.Centroid.Mean),
            noise = frame.Noise(scan.Echoes.MinBy(echo => (echo.Position - centre.Position).Length)!);
        Matrix spread = slope.Carry(shape.Extent).Add(1, noise),
            gate = spread.Plus(slope.Carry(shape.Centroid.Covariance())).Padded(CloudShape.Thickness).Cholesky();
        double[][] kept =
        [
            .. scan
                .Echoes.Select(echo => frame.Of(echo.Position + echo.Delay * centre.Velocity))
                .Where(y => gate.Length2(y) <= Gate),
        ];

        // Clutter fills the gate evenly, while most of a cloud lies near its middle.
        if (kept.Length < fewest || kept.Count(y => gate.Length2(y) <= Gate / 9) < 0.4 * kept.Length)
        {
            return group;
        }

        int m = kept.Length;
        var (mean, scatter) = Algebra.Moments(kept);
        scatter = m / (m - 1.0) * scatter;
        Matrix extent =
            model.Particles > 0
                ? ExtentParticles
                    .Of(model.Particles, Freedom)
                    .Update(
                        shape.Extent,
                        slope,
                        noise,
                        scatter,
                        Math.Min(m - 1, MostReturns),
                        new(seed ^ (int)(scan.Time.TaiNanoseconds / 1_000_000))
                    )
                : shape.Extent.Plus(
                    (shape.Extent * slope.Transpose()).Over(spread.Cholesky()).Carry(scatter.Plus(spread, -1)),
                    m / (group.Weight + m)
                );

        // Each scan sees mostly the same fragments again, so the centroid is never let settle far below what one scan
        // can tell.
        Gaussian prior = shape.Centroid.Widen(0.003 * shape.Extent.Padded(CloudShape.Thickness).Cholesky());
        Gaussian? centroid = Correct(
            prior,
            x => frame.Of(shape.Chart.ToState(x, scan.Time).Position),
            mean,
            1.0 / m * spread
        );
        return centroid is null
            ? group
            : new(
                shape with
                {
                    Centroid = centroid,
                    Extent = extent,
                },
                group.Returns == 0 ? m : double.Lerp(group.Returns, m, m > group.Returns ? 0.3 : 0.1),
                Math.Min(group.Weight + m, MostWeight)
            );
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

        Gaussian posterior = model.Smooth(
            prior,
            noise.Cholesky(),
            new(observed, new(observed.Length, observed.Length))
        );
        return posterior.IsFinite && Chart.Elements(posterior.Mean).IsBound ? posterior : null;
    }

    private sealed record Measurement(Func<double[], double[]> Measure, double[] Sizes) : IVectorFunction
    {
        public int Curved => 6;

        public ReadOnlySpan<double> Steps => Sizes;

        public double[][]? Evaluate(IReadOnlyList<double[]> points) =>
            points.All(x => Chart.Elements(x).IsBound) ? [.. points.Select(Measure)] : null;
    }
}
