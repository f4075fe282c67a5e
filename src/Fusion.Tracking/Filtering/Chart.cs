namespace Fusion.Tracking;

/// <summary>
/// The coordinates in which an orbit is filtered: equinoctial elements, in which a long arc of uncertainty along the
/// orbit stays straight.
/// They fail at an inclination of 180°, so a strongly retrograde orbit is first turned half a circle about the x axis.
/// </summary>
public readonly record struct Chart(bool Retrograde)
{
    /// <summary>Where each part of a filter's state lies, beginning with the equinoctial elements.</summary>
    internal const int MeanMotion = 0;
    internal const int H = 1;
    internal const int K = 2;
    internal const int P = 3;
    internal const int Q = 4;
    internal const int Longitude = 5;

    /// <summary>The number of elements.</summary>
    internal const int Orbit = 6;

    /// <summary>Cd·A/m, its passing excess, and Cr·A/m.</summary>
    internal const int Ballistic = 6;
    internal const int ExtraBallistic = 7;
    internal const int Srp = 8;

    /// <summary>The first of three accelerations: radial, along-track and cross-track.</summary>
    internal const int Thrust = 9;

    /// <summary>The first of the stations' biases, which run to the end of the state.</summary>
    internal const int Biases = 12;

    /// <summary>Beyond an inclination of 120°, whose cosine this is, an orbit counts as strongly retrograde.</summary>
    private const double RetrogradeCosine = -0.5;

    public static Chart For(Vector3d position, Vector3d velocity) =>
        new(position.Cross(velocity).Unit().Z < RetrogradeCosine);

    public static Equinoctial Elements(ReadOnlySpan<double> x) => new(x[0], x[1], x[2], x[3], x[4], x[5]);

    internal static double[] Flatten(in State<Gcrf> state) =>
        [state.Position.X, state.Position.Y, state.Position.Z, state.Velocity.X, state.Velocity.Y, state.Velocity.Z];

    /// <summary>The same state, with its longitude moved by whole turns to lie nearest another's.</summary>
    internal static double[] Near(double[] x, ReadOnlySpan<double> other)
    {
        double[] near = [.. x];
        near[Longitude] = other[Longitude] + Angles.Signed(x[Longitude] - other[Longitude]);
        return near;
    }

    /// <summary>From GCRF to the chart's axes, and back.</summary>
    internal Vector3d Turn(Vector3d v) => Retrograde ? new(v.X, -v.Y, -v.Z) : v;

    public Equinoctial Elements(in State<Gcrf> state) => Equinoctial.From(Turn(state.Position), Turn(state.Velocity));

    public double[] Coordinates(in State<Gcrf> state)
    {
        var (n, h, k, p, q, lambda) = Elements(state);
        return [n, h, k, p, q, lambda];
    }

    public State<Gcrf> ToState(ReadOnlySpan<double> x, Epoch epoch)
    {
        State<Gcrf> turned = Elements(x).ToState(epoch);
        return new(epoch, Turn(turned.Position), Turn(turned.Velocity));
    }

    /// <summary>Takes a distribution of position and velocity into the chart. Null if the orbit is not bound.</summary>
    internal Gaussian? FromCartesian(Gaussian cartesian)
    {
        var change = new CoordinateChange(this, ToElements: true, [1, 1, 1, 1e-3, 1e-3, 1e-3]);
        return Filter.Unscented.Linearize(change, cartesian) is { } model
            ? AboutCentre(model, change, cartesian)
            : null;
    }

    /// <summary>
    /// The position and velocity of the mean elements, with the second moments about them: these include the bend of a
    /// long arc.
    /// </summary>
    internal Gaussian ToCartesian(Gaussian state)
    {
        Gaussian orbit = state.First(Orbit);
        var change = new CoordinateChange(this, ToElements: false, ElementSteps(orbit.Mean));
        return AboutCentre(
            Filter.Unscented.Linearize(change, orbit)
                ?? throw new ArgumentException("the orbit is not bound", nameof(state)),
            change,
            orbit
        );
    }

    /// <summary>Changes of the elements that move an object by about a metre.</summary>
    internal static double[] ElementSteps(ReadOnlySpan<double> x) =>
        [1e-7 * x[MeanMotion], 1e-7, 1e-7, 1e-7, 1e-7, 1e-7];

    private static Gaussian AboutCentre(LinearModel model, CoordinateChange change, Gaussian from)
    {
        double[] centre = change.Evaluate([from.Mean])![0];
        return new(centre, model.Predict(from, new Matrix(Orbit, 1, Matrix.Sum(model.Value, -1, centre))).Root);
    }

    private sealed record CoordinateChange(Chart Chart, bool ToElements, double[] Sizes) : IVectorFunction
    {
        public int Curved => Orbit;

        public ReadOnlySpan<double> Steps => Sizes;

        public double[][]? Evaluate(IReadOnlyList<double[]> points)
        {
            double[][] values = [.. points.Select(Convert)];
            return (ToElements ? values : points).All(x => Elements(x).IsBound) ? values : null;
        }

        public double Difference(int output, double value, double reference) =>
            ToElements && output == Longitude ? Angles.Signed(value - reference) : value - reference;

        private double[] Convert(double[] x) =>
            ToElements
                ? Chart.Coordinates(new(default, new(x[0], x[1], x[2]), new(x[3], x[4], x[5])))
                : Flatten(Chart.ToState(x, default));
    }
}
