namespace Fusion.Conjunctions;

/// <summary>
/// An orbit that is Gaussian in equinoctial elements, where a long arc of uncertainty stays straight. It goes to and
/// from a Cartesian covariance by the Jacobian at the mean, as a conjunction message's does.
/// </summary>
internal sealed record ElementGaussian(Epoch Epoch, Chart Chart, Gaussian Elements)
{
    private const int Size = Chart.Orbit;

    public State<Gcrf> State => Chart.ToState(Elements.Mean, Epoch);

    public Equinoctial Orbit => Chart.Elements(Elements.Mean);

    /// <summary>In metres.</summary>
    public double AlongTrackSigma => Orbit.SemiMajorAxis * Elements.Sigma(Chart.Longitude);

    /// <summary>Of the ellipse's centre, in metres: the lesser of its two.</summary>
    public double ShapeSigma => Orbit.SemiMajorAxis * Math.Min(Elements.Sigma(Chart.H), Elements.Sigma(Chart.K));

    public static ElementGaussian? Of(Prior prior) => prior.State is { } state ? Of(state, prior.Covariance) : null;

    /// <summary>Null if the orbit is not bound, or there is no covariance.</summary>
    public static ElementGaussian? Of(in State<Gcrf> state, ImmutableArray<double> covariance)
    {
        Chart chart = Chart.For(state.Position, state.Velocity);
        double[] mean = chart.Coordinates(state);
        if (covariance.IsEmpty || !Chart.Elements(mean).IsBound)
        {
            return null;
        }

        Matrix jacobian = Algebra.Jacobian(Coordinates, Chart.Flatten(state), [0.1, 0.1, 0.1, 1e-4, 1e-4, 1e-4]);
        var elements = new Gaussian(mean, Matrix.RootOfSum(jacobian * Triangle.Unpack(covariance).Cholesky()));
        return elements.IsFinite ? new(state.Epoch, chart, elements) : null;

        double[] Coordinates(double[] x) =>
            Chart.Near(chart.Coordinates(new(default, new(x[0], x[1], x[2]), new(x[3], x[4], x[5]))), mean);
    }

    /// <summary>The state at some elements, and its Jacobian with respect to them.</summary>
    public static (State<Gcrf> State, Matrix Jacobian) Linearize(Chart chart, ReadOnlySpan<double> elements)
    {
        const double step = 1e-8;
        State<Gcrf> state = chart.ToState(elements, default);
        var jacobian = new Matrix(Size, Size);

        // Position goes as n^(−2/3) and velocity as n^(1/3). The longitude is time, in units of 1 / n.
        double n = elements[Chart.MeanMotion];
        double radius = state.Position.Length;
        SetColumn(Chart.MeanMotion, -2 / (3 * n) * state.Position, state.Velocity / (3 * n));
        SetColumn(
            Chart.Longitude,
            state.Velocity / n,
            -Constants.EarthMu / (n * radius * radius * radius) * state.Position
        );
        Span<double> moved = stackalloc double[Size];
        for (int column = Chart.H; column <= Chart.Q; column++)
        {
            elements.CopyTo(moved);
            moved[column] += step;
            State<Gcrf> other = chart.ToState(moved, default);
            SetColumn(column, (other.Position - state.Position) / step, (other.Velocity - state.Velocity) / step);
        }

        return (state, jacobian);

        void SetColumn(int column, Vector3d position, Vector3d velocity)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                jacobian[axis, column] = position[axis];
                jacobian[axis + 3, column] = velocity[axis];
            }
        }
    }

    /// <summary>The covariance of position and velocity: the lower triangle, row by row.</summary>
    public ImmutableArray<double> Cartesian() =>
        Triangle.Pack((Linearize(Chart, Elements.Mean).Jacobian * Elements.Root).Gram());

    /// <summary>Some seconds later, in Keplerian motion.</summary>
    public ElementGaussian After(double seconds)
    {
        double[] mean = [.. Elements.Mean];
        mean[Chart.Longitude] += seconds * mean[Chart.MeanMotion];
        Matrix root = Elements.Root.Copy();
        Matrix.AddScaled(root.Row(Chart.Longitude), seconds, root.Row(Chart.MeanMotion));
        return new(Epoch + seconds, Chart, new(mean, root));
    }

    /// <summary>Where the mean is then.</summary>
    public Vector3d PositionAfter(double seconds)
    {
        Span<double> mean = [.. Elements.Mean];
        mean[Chart.Longitude] += seconds * mean[Chart.MeanMotion];
        return Chart.ToState(mean, Epoch).Position;
    }

    /// <summary>
    /// The same uncertainty about a state of the object's true path, grown as in Keplerian motion. Null if that state
    /// is not bound.
    /// </summary>
    public ElementGaussian? CarriedTo(in State<Gcrf> state)
    {
        double[] mean = Chart.Coordinates(state);
        return Chart.Elements(mean).IsBound
            ? new(state.Epoch, Chart, new(mean, After(state.Epoch - Epoch).Elements.Root))
            : null;
    }

    /// <summary>
    /// With independent errors added, in metres: of the semi-major axis, across the track and along it.
    /// </summary>
    public ElementGaussian Widened(double size, double across, double along)
    {
        Equinoctial orbit = Orbit;
        double tilt = across * (1 + orbit.P * orbit.P + orbit.Q * orbit.Q) / 2;
        Matrix noise = Matrix.Diagonal(1.5 * orbit.N * size, across, across, tilt, tilt, along);
        return this with { Elements = Elements.Widen(1 / orbit.SemiMajorAxis * noise) };
    }

    /// <summary>
    /// With the error that a steady force along the track, of this sigma in m/s², has made in some seconds.
    /// </summary>
    public ElementGaussian WithForceError(double sigma, double seconds)
    {
        double rate = 3 * sigma / Orbit.SemiMajorAxis;
        var noise = new Matrix(Size, 1, [rate * seconds, 0, 0, 0, 0, rate * seconds * seconds / 2]);
        return this with { Elements = Elements.Widen(noise) };
    }
}
