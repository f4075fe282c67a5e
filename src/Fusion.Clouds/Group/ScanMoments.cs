namespace Fusion.Clouds;

/// <summary>
/// What one scan's returns say of the members' elements, with no return tied to any member. A return counts by its
/// chance of not being clutter. Its position fixes three combinations of the elements, and the extent fills in the
/// rest. This is the expectation step of Dempster, Laird and Rubin (1977).
/// </summary>
internal sealed class ScanMoments(CloudShape shape, ScaleMixture mixture)
{
    /// <summary>Returns within this many radians along the orbit share one linear model.</summary>
    private const double SectorAngle = 0.02;

    /// <summary>The share of the extent's diagonal that stands for what the linear model leaves out.</summary>
    private const double CurvatureShare = 1e-3;

    /// <summary>
    /// J2 bends the orbit off the centroid's ellipse by about this, in metres, a radian away from it.
    /// </summary>
    private const double EllipseError = 10e3;

    /// <summary>Sidelobes and ghosts lie around real returns with this sigma, in metres.</summary>
    private const double GhostSigma = 60e3;

    /// <summary>The first guess of a scan's share of ghosts, and of clutter from anywhere in view.</summary>
    private const double UsualClutterShare = 0.03;

    /// <summary>That guess counts for so many returns, beside the scan's own.</summary>
    private const double ClutterPriorReturns = 20;

    /// <summary>
    /// Ghosts are never taken for more than this share, or they would explain a cloud that is too narrow.
    /// </summary>
    private const double MostGhostShare = 0.2;

    private const int ShareIterations = 5;

    private readonly State<Gcrf> _centre = shape.Centre();
    private readonly Dictionary<int, Sector> _sectors = [];

    /// <summary>
    /// The sums over the returns of the cloud. Their count is that of the returns that are not clutter.
    /// </summary>
    /// <param name="shareInView">Of the cloud's members.</param>
    public MomentSum Of(Scan scan, Coverage coverage, double shareInView)
    {
        var frame = new CurvilinearFrame(_centre);
        Explained[] returns = [.. scan.Echoes.Select(Explain)];
        var (ghosts, strays) = (UsualClutterShare, UsualClutterShare);
        for (int i = 0; i < ShareIterations; i++)
        {
            (ghosts, strays) = (
                Math.Min(MostGhostShare, Share(ghosts, one => one.Ghost)),
                Share(strays, one => one.Stray)
            );
        }

        var sum = new MomentSum();
        foreach (Explained one in returns)
        {
            foreach (var (k, part) in one.Sector.Parts.Index())
            {
                double chance = (1 - ghosts - strays) * one.Real[k] / Total(one);
                double[] offset = part.Gain * one.Offset;
                if (CloudShape.StaysInOrbit(Matrix.Sum(shape.Centroid.Mean, 1, offset)))
                {
                    sum.Add(chance, offset);
                    sum.Second.Add(chance, part.Unseen);
                }
            }
        }

        return sum;

        double Total(Explained one) => (1 - ghosts - strays) * one.Real.Sum() + ghosts * one.Ghost + strays * one.Stray;

        double Share(double share, Func<Explained, double> density) =>
            (ClutterPriorReturns * UsualClutterShare + returns.Sum(one => share * density(one) / Total(one)))
            / (ClutterPriorReturns + returns.Length);

        Explained Explain(Echo echo)
        {
            int index = (int)
                Math.Round(frame.Of(echo.Position)[CurvilinearFrame.AlongTrack] / frame.Radius / SectorAngle);
            if (!_sectors.TryGetValue(index, out Sector? sector))
            {
                sector = _sectors[index] = new(shape, mixture, echo);
            }

            double[] offset = sector.Offset(echo);
            return new(
                sector,
                offset,
                [.. sector.Parts.Select(part => part.Share * Density(part.Root, offset) / shareInView)],
                sector.Parts.Sum(part => part.Share * Density(part.GhostRoot, offset)) / shareInView,
                coverage.ClutterDensity(echo.Distance)
            );
        }
    }

    private static double Density(Matrix root, double[] offset) =>
        Math.Exp(-root.Length2(offset) / 2) / (root[0, 0] * root[1, 1] * root[2, 2] * Math.Pow(Math.Tau, 1.5));

    /// <summary>
    /// A return's density, to the cubic metre: as a member of each scale, as a ghost, and as other clutter.
    /// </summary>
    private sealed record Explained(Sector Sector, double[] Offset, double[] Real, double Ghost, double Stray);

    /// <summary>The members of one scale, as a sector sees them.</summary>
    /// <param name="Root">Of their returns' covariance.</param>
    /// <param name="Gain">From a return's offset to its member's likeliest elements.</param>
    /// <param name="Unseen">The covariance of the elements that a return leaves.</param>
    private sealed record Part(double Share, Matrix Root, Matrix GhostRoot, Matrix Gain, Matrix Unseen);

    /// <summary>The cloud made linear where its orbit passes a return, so that it may be long and curved.</summary>
    private sealed class Sector
    {
        private readonly CurvilinearFrame _frame;
        private readonly Vector3d _velocity;

        /// <summary>Where the linear model puts the sector, from the centroid.</summary>
        private readonly double[] _origin;

        public Sector(CloudShape shape, ScaleMixture mixture, Echo first)
        {
            var (nearest, lead) = shape.NearestOnOrbit(first.Position);
            double[] elements = [.. shape.Centroid.Mean];
            elements[CloudShape.Longitude] += lead;
            _frame = new(nearest);
            _velocity = nearest.Velocity;
            Matrix jacobian = _frame.Jacobian(shape.Chart, elements);
            _origin = Matrix.Sum(new double[3], lead, jacobian.Column(CloudShape.Longitude));

            Matrix cross = shape.Extent * jacobian.Transpose();
            Matrix spread = jacobian.Transform(shape.Extent.Padded(CurvatureShare));
            Matrix noise = jacobian
                .Transform(shape.Centroid.Covariance())
                .Add(1, _frame.Noise(first))
                .Add(Math.Pow(EllipseError * Math.Min(1, Math.Abs(lead)), 2), Matrix.Identity(3));
            Parts = [.. mixture.Parts.Select(part => PartOf(part.Share, part.Variance))];

            Part PartOf(double share, double variance)
            {
                Matrix covariance = noise.Plus(spread, variance);
                Matrix root = covariance.Cholesky();
                Matrix gain = (variance * cross).TimesInverse(root);
                return new(
                    share,
                    root,
                    covariance.Add(GhostSigma * GhostSigma, Matrix.Identity(3)).Cholesky(),
                    gain,
                    variance * shape.Extent.Plus(gain * cross.Transpose(), -1)
                );
            }
        }

        public Part[] Parts { get; }

        public double[] Offset(Echo echo) => Matrix.Sum(_frame.Of(echo.PositionAtReception(_velocity)), 1, _origin);
    }
}
