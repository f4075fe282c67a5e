namespace Fusion.Clouds;

/// <summary>
/// How well a trial breakup predicts the second of two scans from the first, by a model linear in Δv.
/// </summary>
/// <param name="parentAtFirst">The parent's state at the time of the first scan, had it stayed whole.</param>
internal sealed class ScanPairLikelihood(
    Chart chart,
    Scan first,
    State<Gcrf> parentAtFirst,
    Scan second,
    State<Gcrf> parentAtSecond
)
{
    /// <summary>The prior variance of a fragment's Δv on each axis: (150 m/s)².</summary>
    private const double DeltaVVariance = 150 * 150;

    /// <summary>
    /// The error of the linear model, and of using one noise for the whole scan: its sigma in metres at the event, and
    /// what that gains each second as the cloud grows.
    /// </summary>
    private const double ModelSigma = 40;
    private const double ModelSigmaRate = 0.03;

    /// <summary>The chance that a return of the first scan is seen again in the second, and that it is not.</summary>
    private const double SeenAgain = 0.6;
    private const double NotSeenAgain = 0.4;

    /// <summary>A return beyond this squared Mahalanobis distance adds nothing worth its exponential.</summary>
    private const double FarthestSquared = 40;

    private readonly RelativeScan _first = new(first, parentAtFirst, chart);
    private readonly RelativeScan _second = new(second, parentAtSecond, chart);

    /// <summary>The returns of the first scan that are scored.</summary>
    public int Returns => _first.Positions.Length;

    /// <summary>The log-likelihood ratio of a breakup at this state of the parent, against chance.</summary>
    public double LogRatio(State<Gcrf> parent)
    {
        var (prediction, root) = Predictor(parent);
        Matrix whitening = Matrix.Identity(3).DivideBy(root);
        Matrix whitenedPrediction = whitening * prediction;
        Vector3d[] observed = [.. _second.Positions.Select(position => Apply(whitening, position))];
        double peakDensity = Math.Exp(-root.LogDiagonal(3)) / Math.Pow(Math.Tau, 1.5);
        double logRatio = 0;
        for (int i = 0; i < _first.Positions.Length; i++)
        {
            Vector3d expected = Apply(whitenedPrediction, _first.Positions[i]);
            double kernelSum = 0;
            foreach (Vector3d position in observed)
            {
                double distance2 = (position - expected).Dot(position - expected);
                if (distance2 < FarthestSquared)
                {
                    kernelSum += Math.Exp(-distance2 / 2);
                }
            }

            logRatio += Math.Log(NotSeenAgain + SeenAgain * peakDensity * kernelSum / _first.Densities[i]);
        }

        return double.IsFinite(logRatio) ? logRatio : double.MinValue;
    }

    private static Vector3d Apply(Matrix a, Vector3d v) => (a * [v.X, v.Y, v.Z]).ToVector();

    /// <summary>
    /// The matrix that takes a fragment's position in the first scan to its position in the second, and the Cholesky
    /// factor of that prediction's covariance.
    /// </summary>
    private (Matrix Prediction, Matrix Root) Predictor(State<Gcrf> parent)
    {
        Matrix elementsPerDeltaV = CloudShape.CartesianJacobian(chart, parent).Block(0, 3, 6, 3);
        Matrix toFirst = PositionPerDeltaV(_first);
        Matrix toSecond = PositionPerDeltaV(_second);

        // The gain estimates Δv from a position in the first scan.
        Matrix firstCovariance = (DeltaVVariance * toFirst.Gram()).Add(1, _first.Noise);
        Matrix gain = (DeltaVVariance * toFirst.Transpose()).TimesInverse(firstCovariance.Cholesky());
        Matrix prediction = toSecond * gain;

        Matrix unobserved = toSecond.Plus(prediction * toFirst, -1);
        double modelSigma = ModelSigma + ModelSigmaRate * (_first.Time - parent.Epoch);
        Matrix covariance = (DeltaVVariance * unobserved.Gram())
            .Add(1, prediction.Transform(_first.Noise))
            .Add(1, _second.Noise)
            .Add(modelSigma * modelSigma, Matrix.Identity(3));
        return (prediction, covariance.Cholesky());

        Matrix PositionPerDeltaV(RelativeScan scan) =>
            scan.Jacobian * CloudShape.KeplerTransition(scan.Time - parent.Epoch) * elementsPerDeltaV;
    }

    /// <summary>A scan in the parent's curvilinear frame.</summary>
    private sealed class RelativeScan
    {
        /// <summary>Only the returns nearest to the parent are kept, where the linear model holds best.</summary>
        private const int MostReturns = 80;

        /// <summary>
        /// The density of returns is that in the sphere out to this nearest neighbour, and 1,000 m more.
        /// </summary>
        private const int Neighbours = 4;
        private const double ExtraRadius = 1000;

        /// <summary>4π/3.</summary>
        private const double UnitSphereVolume = 4.19;

        public RelativeScan(Scan scan, State<Gcrf> parent, Chart chart)
        {
            var frame = new CurvilinearFrame(parent);
            Echo[] nearest =
            [
                .. scan.Echoes.OrderBy(echo => (echo.Position - parent.Position).Length).Take(MostReturns),
            ];
            Time = scan.Time;
            Jacobian = frame.Jacobian(chart, chart.Coordinates(parent));
            Noise = frame.Noise(nearest[0]);
            Positions = [.. nearest.Select(echo => frame.Of(echo.PositionAtReception(parent.Velocity)).ToVector())];
            Densities = [.. Positions.Select(DensityAround)];
        }

        public Epoch Time { get; }

        /// <summary>Of a position with respect to the elements.</summary>
        public Matrix Jacobian { get; }

        public Matrix Noise { get; }

        public Vector3d[] Positions { get; }

        /// <summary>The returns to a cubic metre around each position.</summary>
        public double[] Densities { get; }

        private double DensityAround(Vector3d position)
        {
            double radius =
                ExtraRadius + Positions.Select(other => (other - position).Length).Order().ElementAt(Neighbours);
            return Neighbours / (UnitSphereVolume * Math.Pow(radius, 3));
        }
    }
}
