using MathNet.Numerics.Distributions;

namespace Fusion.Clouds;

/// <summary>A cloud as a whole, in the equinoctial elements of its chart: n, h, k, p, q and λ.</summary>
/// <param name="Centroid">The mean of the members' elements, and how well that is known.</param>
/// <param name="Extent">The members' covariance, with λ unwrapped along their drift.</param>
public sealed record CloudShape(Epoch Epoch, Chart Chart, Gaussian Centroid, Matrix Extent)
{
    /// <summary>
    /// Three components of velocity fill six dimensions, so the extent is flat. This share of its diagonal stands for
    /// what curvature, J2 and drag add.
    /// </summary>
    internal const double Thickness = 0.01;

    /// <summary>The median Cd·A/m of fragments, in m²/kg.</summary>
    internal const double Ballistic = 0.2;

    /// <summary>The indices of n and λ among the elements.</summary>
    internal const int MeanMotion = 0;
    internal const int Longitude = 5;

    /// <summary>The prior sigma of a deployed member's position about its carrier, in metres.</summary>
    private const double DeploymentPositionSigma = 5e3;

    /// <summary>
    /// Variances of λ, in rad², for how far a deployment may be strung out already: about 2° in the filter's first
    /// extent, and 18° more in the extent within which members are looked for.
    /// </summary>
    private const double DeploymentLongitudeVariance = 1e-3;
    private const double DeploymentSearchVariance = 0.1;

    /// <summary>The sigma of the first centroid, as a share of the first extent's.</summary>
    private const double CentroidSigmaShare = 0.1;

    /// <summary>This share of the diagonal keeps the first extent positive definite against rounding.</summary>
    private const double RoundingShare = 1e-6;

    /// <summary>
    /// No cloud is taken to be thinner than this sigma, in metres, when a position is tested against it.
    /// </summary>
    private const double LeastWidth = 2000;

    /// <summary>A cloud is taken to be wrapped at most this many revolutions ahead and behind.</summary>
    private const int MostRevolutions = 10;

    internal static readonly double[][] UnitPoints = DrawUnitPoints(64);

    /// <summary>The shape at the event: the parent's orbit, spread by the origin's velocities.</summary>
    internal static CloudShape Of(CloudOrigin origin)
    {
        Chart chart = origin.Chart;
        double position = origin.Kind == CloudKind.Breakup ? origin.PositionSigma : DeploymentPositionSigma;
        double velocity = origin.VelocitySpread;
        Matrix cartesian = Matrix.Diagonal(position, position, position, velocity, velocity, velocity).Gram();
        Matrix extent = CartesianJacobian(chart, origin.State).Transform(cartesian);
        if (origin.Kind == CloudKind.Deployment)
        {
            extent[Longitude, Longitude] += DeploymentLongitudeVariance;
        }

        Matrix centroidRoot = CentroidSigmaShare * extent.Padded(RoundingShare).Cholesky();
        return new(origin.Time, chart, new(chart.Coordinates(origin.State), centroidRoot), extent);
    }

    /// <summary>
    /// Where members may be, before any is seen. Those of a deployment may be strung out anywhere along the orbit.
    /// </summary>
    internal static CloudShape PriorExtent(CloudOrigin origin)
    {
        CloudShape shape = Of(origin);
        if (origin.Kind == CloudKind.Breakup)
        {
            return shape;
        }

        return shape with
        {
            Extent = Matrix.Diagonal(0, 0, 0, 0, 0, DeploymentSearchVariance).Add(1, shape.Extent),
        };
    }

    /// <summary>The Jacobian of the elements with respect to position and velocity.</summary>
    internal static Matrix CartesianJacobian(Chart chart, in State<Gcrf> state)
    {
        double[] centre = chart.Coordinates(state);
        return Algebra.Jacobian(Elements, Chart.Flatten(state), steps: [1, 1, 1, 1e-3, 1e-3, 1e-3]);

        double[] Elements(double[] x) =>
            Chart.Near(chart.Coordinates(new(default, new(x[0], x[1], x[2]), new(x[3], x[4], x[5]))), centre);
    }

    /// <summary>The transition matrix of the elements in Keplerian motion: the identity, but for ∂λ/∂n = t.</summary>
    internal static Matrix KeplerTransition(double seconds)
    {
        Matrix transition = Matrix.Identity(6);
        transition[Longitude, MeanMotion] = seconds;
        return transition;
    }

    /// <summary>A fragment that falls within a revolution is no lasting part of a cloud.</summary>
    internal static bool StaysInOrbit(double[] elements) =>
        Chart.Elements(elements) is { IsBound: true, PerigeeRadius: > Constants.EarthRadius + Flight.Reentry };

    public State<Gcrf> Centre() => Chart.ToState(Centroid.Mean, Epoch);

    /// <summary>
    /// The UKF's prediction of the centroid, and X = F X Fᵀ with the transition matrix that it finds. A centroid that
    /// would re-enter follows its Keplerian ellipse instead.
    /// </summary>
    public CloudShape At(Epoch time, ForceModel forces, double ballistic = Ballistic)
    {
        if (time == Epoch)
        {
            return this;
        }

        LinearModel? motion = Filter.Unscented.Linearize(new Motion(this, time, forces, ballistic), Centroid);
        if (motion?.Predict(Centroid) is not { IsFinite: true } centroid)
        {
            return Coast(time);
        }

        return this with
        {
            Epoch = time,
            Centroid = centroid,
            Extent = motion.Slope.Transform(Extent),
        };
    }

    /// <summary>The shape in Keplerian motion: good for some minutes.</summary>
    internal CloudShape Coast(Epoch time)
    {
        Matrix transition = KeplerTransition(time - Epoch);
        return this with
        {
            Epoch = time,
            Centroid = new(transition * Centroid.Mean, Matrix.RootOfSum(transition * Centroid.Root)),
            Extent = transition.Transform(Extent),
        };
    }

    /// <summary>A member's elements, with its longitude on the revolution that its drift has taken it to.</summary>
    /// <param name="age">The seconds since the members were together.</param>
    internal double[] Unwrap(in State<Gcrf> member, double age)
    {
        double[] elements = Chart.Coordinates(member);
        double drift = (elements[MeanMotion] - Centroid.Mean[MeanMotion]) * age;
        double expected = Centroid.Mean[Longitude] + drift;
        elements[Longitude] = expected + Angles.Signed(elements[Longitude] - expected);
        return elements;
    }

    /// <summary>
    /// The centroid's orbit where it passes a position, and how far ahead of the centroid that is in mean longitude,
    /// within ±π.
    /// </summary>
    internal (State<Gcrf> State, double Lead) NearestOnOrbit(Vector3d position)
    {
        double[] elements = [.. Centroid.Mean];
        State<Gcrf> state = Centre();

        // One step as if the orbit were circular, then two of Newton's, with dM/dν = n r² / h.
        for (int step = 0; step < 3; step++)
        {
            Vector3d local = Rotation.OrbitFrame(state.Position, state.Velocity) * position;
            double momentum = state.Position.Cross(state.Velocity).Length;
            double meanPerTrue = elements[MeanMotion] * state.Position.Dot(state.Position) / momentum;
            elements[Longitude] += Math.Atan2(local.Y, local.X) * (step == 0 ? 1 : meanPerTrue);
            state = Chart.ToState(elements, Epoch);
        }

        return (state, Angles.Signed(elements[Longitude] - Centroid.Mean[Longitude]));
    }

    /// <summary>
    /// How far a position is from the cloud: the squared Mahalanobis distance, and that plus the logarithm of the
    /// spread's determinant, by which two clouds can be compared. The cloud is linearized where its orbit passes the
    /// position, and each revolution is tried, so it may be curved and wrapped round the Earth.
    /// </summary>
    public (double Distance2, double Cost) Measure(Vector3d position)
    {
        var (nearest, lead) = NearestOnOrbit(position);
        var frame = new CurvilinearFrame(nearest);
        double[] elementsThere = [.. Centroid.Mean];
        elementsThere[Longitude] += lead;
        Matrix jacobian = frame.Jacobian(Chart, elementsThere);
        Matrix spread = jacobian.Transform(Extent.Padded(Thickness).Plus(Centroid.Covariance()));
        Matrix root = spread.Add(LeastWidth * LeastWidth, Matrix.Identity(3)).Cholesky();
        double[] offset = frame.Of(position);
        double[] alongTrack = jacobian.Column(Longitude);

        // Two revolutions for each radian of sigma reach out to 4π, or about 13, sigmas.
        int revolutions = (int)Math.Min(MostRevolutions, 2 * Math.Sqrt(Extent[Longitude, Longitude]));
        double least = Enumerable
            .Range(-revolutions, 2 * revolutions + 1)
            .Min(revolution => root.Length2(Matrix.Sum(offset, lead + revolution * Math.Tau, alongTrack)));
        return (least, least + 2 * root.LogDiagonal(3));
    }

    /// <summary>States that stand for the members: always the same draws from the extent.</summary>
    public IEnumerable<State<Gcrf>> Samples()
    {
        Matrix root = Extent.Cholesky();
        return UnitPoints
            .Select(point => Matrix.Sum(Centroid.Mean, 1, root * point))
            .Where(elements => Chart.Elements(elements).IsBound)
            .Select(elements => Chart.ToState(elements, Epoch));
    }

    /// <summary>
    /// The centroid and extent in the published elements: a, h, k, p, q and λ in GCRF, whatever the chart.
    /// </summary>
    public (double[] Centroid, Matrix Extent) Published()
    {
        Chart prograde = default;
        double[] centre = Chart.Retrograde ? prograde.Coordinates(Centre()) : [.. Centroid.Mean];
        Matrix toPrograde = Chart.Retrograde
            ? Algebra.Jacobian(Prograde, Centroid.Mean, Steps(centre))
            : Matrix.Identity(6);
        double n = centre[MeanMotion];
        double a = Chart.Elements(centre).SemiMajorAxis;
        Matrix toSemiMajorAxis = Matrix.Diagonal(-2 * a / (3 * n), 1, 1, 1, 1, 1);

        // The mean of a ∝ n^(−2/3) lies above its value at the mean of n, by this second-order term.
        centre[0] = a * (1 + 5.0 / 9 * Extent[MeanMotion, MeanMotion] / (n * n));
        centre[Longitude] = Angles.Signed(centre[Longitude]);
        return (centre, (toSemiMajorAxis * toPrograde).Transform(Extent));

        double[] Prograde(double[] x) => Chart.Near(prograde.Coordinates(Chart.ToState(x, Epoch)), centre);
    }

    /// <summary>Changes of the elements that move an object by about a metre.</summary>
    internal static double[] Steps(double[] x) => [1e-7 * x[0], 1e-7, 1e-7, 1e-7, 1e-7, 1e-7];

    /// <summary>Standard normal draws in opposite pairs, so that their mean is zero.</summary>
    private static double[][] DrawUnitPoints(int count)
    {
        var random = new Random(1);
        return
        [
            .. Enumerable
                .Range(0, count / 2)
                .Select(_ => Normal.Samples(random, 0, 1).Take(6).ToArray())
                .SelectMany(point => new[] { point, [.. point.Select(x => -x)] }),
        ];
    }

    /// <summary>Propagates the centroid's sigma points, with λ running on through whole revolutions.</summary>
    private sealed record Motion(CloudShape Shape, Epoch End, ForceModel Forces, double Drag) : IVectorFunction
    {
        public int Curved => 6;

        public ReadOnlySpan<double> Steps => CloudShape.Steps(Shape.Centroid.Mean);

        public double[][]? Evaluate(IReadOnlyList<double[]> points)
        {
            if (!points.All(x => Chart.Elements(x).IsBound))
            {
                return null;
            }

            IEnumerable<State<Gcrf>> states = points.Select(x => Shape.Chart.ToState(x, Shape.Epoch));
            var propagation = Flight.Begin(
                Forces,
                Shape.Epoch,
                [.. states.Select(s => new Body(s.Position, s.Velocity, Drag))]
            );
            if (!propagation.FlyTo(End))
            {
                return null;
            }

            return [.. points.Select(Unwrapped)];

            double[] Unwrapped(double[] start, int i)
            {
                double keplerLongitude = start[Longitude] + start[MeanMotion] * (End - Shape.Epoch);
                return Chart.Near(Shape.Chart.Coordinates(propagation[i]), [0, 0, 0, 0, 0, keplerLongitude]);
            }
        }

        public double Difference(int output, double value, double reference) => value - reference;
    }
}
