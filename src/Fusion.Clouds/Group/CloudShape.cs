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

    private static readonly double[][] UnitPoints = DrawUnitPoints(64);

    /// <summary>
    /// The parent's orbit, spread by the origin's velocities, with a centroid that is known ten times better than that.
    /// </summary>
    internal static CloudShape Of(CloudOrigin origin)
    {
        Chart chart = origin.Chart;
        double place = origin.Kind == CloudKind.Breakup ? origin.PositionSigma : 5e3,
            speed = origin.Spread;
        Matrix extent = FromCartesian(chart, origin.State)
            .Carry(Matrix.Diagonal(place, place, place, speed, speed, speed).Gram());
        extent[5, 5] += origin.Kind == CloudKind.Deployment ? 1e-3 : 0;
        return new(
            origin.Time,
            chart,
            new(chart.Coordinates(origin.State), 0.1 * extent.Padded(1e-6).Cholesky()),
            extent
        );
    }

    /// <summary>
    /// Where members may be, before any is seen. Those of a deployment may be strung out anywhere along the orbit.
    /// </summary>
    internal static CloudShape Territory(CloudOrigin origin) =>
        Of(origin) is var shape && origin.Kind == CloudKind.Breakup
            ? shape
            : shape with
            {
                Extent = Matrix.Diagonal(0, 0, 0, 0, 0, 0.1).Add(1, shape.Extent),
            };

    /// <summary>How the elements change with position and velocity.</summary>
    internal static Matrix FromCartesian(Chart chart, in State<Gcrf> state)
    {
        double[] centre = chart.Coordinates(state);
        return Algebra.Slope(
            x => Chart.Near(chart.Coordinates(new(default, new(x[0], x[1], x[2]), new(x[3], x[4], x[5]))), centre),
            Chart.Flatten(state),
            [1, 1, 1, 1e-3, 1e-3, 1e-3]
        );
    }

    public State<Gcrf> Centre() => Chart.ToState(Centroid.Mean, Epoch);

    /// <summary>
    /// The UKF's prediction of the centroid, and X = F X Fᵀ with the slope that it finds. A centroid that would come
    /// down coasts on its ellipse.
    /// </summary>
    public CloudShape At(Epoch time, ForceModel forces, double ballistic = Ballistic)
    {
        if (time == Epoch)
        {
            return this;
        }

        return
            Filter.Unscented.Linearize(new Motion(this, time, forces, ballistic), Centroid) is { } motion
            && motion.Predict(Centroid) is { IsFinite: true } centroid
            ? this with
            {
                Epoch = time,
                Centroid = centroid,
                Extent = motion.Slope.Carry(Extent),
            }
            : Coast(time);
    }

    /// <summary>The shape under the central force alone: good for some minutes.</summary>
    internal CloudShape Coast(Epoch time)
    {
        Matrix drift = Matrix.Identity(6);
        drift[5, 0] = time - Epoch;
        return this with
        {
            Epoch = time,
            Centroid = new(drift * Centroid.Mean, Matrix.RootOfSum(drift * Centroid.Root)),
            Extent = drift.Carry(Extent),
        };
    }

    /// <summary>A member's elements, with its longitude on the turn that its drift has taken it to.</summary>
    /// <param name="age">The seconds since the members were together.</param>
    internal double[] Unwrap(in State<Gcrf> member, double age)
    {
        double[] x = Chart.Coordinates(member);
        double expected = Centroid.Mean[5] + (x[0] - Centroid.Mean[0]) * age;
        x[5] = expected + Angles.Signed(x[5] - expected);
        return x;
    }

    /// <summary>
    /// The centroid's orbit where it passes a place, and how far ahead of the centroid that is in mean longitude,
    /// within ±π.
    /// </summary>
    internal (State<Gcrf> State, double Lead) Abreast(Vector3d position)
    {
        double[] x = [.. Centroid.Mean];
        State<Gcrf> state = Centre();
        for (int i = 0; i < 3; i++)
        {
            Vector3d local = Rotation.OrbitFrame(state.Position, state.Velocity) * position;
            double pace = x[0] * state.Position.Dot(state.Position) / state.Position.Cross(state.Velocity).Length;
            x[5] += Math.Atan2(local.Y, local.X) * (i == 0 ? 1 : pace);
            state = Chart.ToState(x, Epoch);
        }

        return (state, Angles.Signed(x[5] - Centroid.Mean[5]));
    }

    /// <summary>
    /// How far a place is from the cloud: the squared Mahalanobis distance, and that plus the logarithm of the spread's
    /// determinant, by which two clouds can be compared. The cloud is made straight where its orbit passes the place,
    /// and each turn of it is tried, so it may be curved and wrapped.
    /// </summary>
    public (double Distance2, double Cost) Measure(Vector3d position)
    {
        const double floor = 2000;
        var (abreast, lead) = Abreast(position);
        var frame = new Curved(abreast);
        double[] there = [.. Centroid.Mean];
        there[5] += lead;
        Matrix slope = frame.Slope(Chart, there);
        Matrix root = slope
            .Carry(Extent.Padded(Thickness).Plus(Centroid.Covariance()))
            .Add(floor * floor, Matrix.Identity(3))
            .Cholesky();
        double[] offset = frame.Of(position),
            along = slope.Column(5);
        int turns = (int)Math.Min(10, 2 * Math.Sqrt(Extent[5, 5]));
        double least = Enumerable
            .Range(-turns, 2 * turns + 1)
            .Min(turn => root.Length2(Matrix.Sum(offset, lead + turn * Math.Tau, along)));
        return (least, least + 2 * root.LogDiagonal(3));
    }

    /// <summary>States that stand for the members: always the same draws from the extent.</summary>
    public IEnumerable<State<Gcrf>> Samples() =>
        Extent.Cholesky() is var root
            ? UnitPoints
                .Select(point => Matrix.Sum(Centroid.Mean, 1, root * point))
                .Where(x => Chart.Elements(x).IsBound)
                .Select(x => Chart.ToState(x, Epoch))
            : [];

    /// <summary>
    /// The centroid and extent in the published elements: a, h, k, p, q and λ in GCRF, whatever the chart.
    /// </summary>
    public (double[] Centroid, Matrix Extent) Published()
    {
        double[] centre = Chart.Retrograde ? default(Chart).Coordinates(Centre()) : [.. Centroid.Mean];
        Matrix slope = !Chart.Retrograde
            ? Matrix.Identity(6)
            : Algebra.Slope(
                x => Chart.Near(default(Chart).Coordinates(Chart.ToState(x, Epoch)), centre),
                Centroid.Mean,
                Steps(centre)
            );
        double n = centre[0],
            a = Chart.Elements(centre).SemiMajorAxis;

        // The mean of a ∝ n^(−2/3) lies above its value at the mean of n.
        (centre[0], centre[5]) = (a * (1 + 5.0 / 9 * Extent[0, 0] / (n * n)), Angles.Signed(centre[5]));
        return (centre, (Matrix.Diagonal(-2 * a / (3 * n), 1, 1, 1, 1, 1) * slope).Carry(Extent));
    }

    /// <summary>Changes of the elements that move an object by about a metre.</summary>
    internal static double[] Steps(double[] x) => [1e-7 * x[0], 1e-7, 1e-7, 1e-7, 1e-7, 1e-7];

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

            var flight = Flight.Begin(
                Forces,
                Shape.Epoch,
                [
                    .. points
                        .Select(x => Shape.Chart.ToState(x, Shape.Epoch))
                        .Select(s => new Body(s.Position, s.Velocity, Drag)),
                ]
            );
            return flight.FlyTo(End)
                ?
                [
                    .. points.Select(
                        (x, i) =>
                            Chart.Near(
                                Shape.Chart.Coordinates(flight[i]),
                                [0, 0, 0, 0, 0, x[5] + x[0] * (End - Shape.Epoch)]
                            )
                    ),
                ]
                : null;
        }

        public double Difference(int output, double value, double reference) => value - reference;
    }
}
