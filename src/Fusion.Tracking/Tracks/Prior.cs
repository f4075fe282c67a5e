namespace Fusion.Tracking;

/// <summary>What a catalogue says of one object before it is observed. Any part may be missing.</summary>
public sealed record Prior(string Object)
{
    /// <summary>Stands for an unknown Cd·A/m or Cr·A/m, in m²/kg.</summary>
    private const double TypicalCoefficient = 0.02;

    /// <summary>In m²/kg. It spans everything from a dense sphere to a light fragment.</summary>
    private const double UnknownBallisticSigma = 0.05;

    /// <summary>The same for Cr·A/m, whose coefficient is nearer 1 than 2.</summary>
    private const double UnknownSrpSigma = 0.03;

    /// <summary>A coefficient given without a sigma is good to a fifth.</summary>
    private const double GivenRelativeSigma = 0.2;

    /// <summary>The precision, in metres, that forces are chosen for until a sensor has seen the object.</summary>
    private const double CoarsePrecision = 100;

    /// <summary>Just under the Earth's polar radius, in metres.</summary>
    private const double LeastRadius = 6.35e6;

    public State<Gcrf>? State { get; init; }

    /// <summary>
    /// The covariance of position and velocity in GCRF: the 21 numbers of its lower triangle, row by row. Empty for 1
    /// km and 1 m/s on each axis.
    /// </summary>
    public ImmutableArray<double> Covariance { get; init; } = [];

    /// <summary>Cd·A/m in m²/kg. Zero means no drag, and null unknown.</summary>
    public double? Ballistic { get; init; }

    public double? BallisticSigma { get; init; }

    /// <summary>Cr·A/m in m²/kg. Zero means no radiation pressure, and null unknown.</summary>
    public double? Srp { get; init; }

    public double? SrpSigma { get; init; }

    /// <summary>The common name, such as "ISS (ZARYA)", or empty.</summary>
    public string Name { get; init; } = "";

    /// <summary>The international designator, such as "1998-067A", or empty.</summary>
    public string Designator { get; init; } = "";

    /// <summary>"active", "derelict", "debris", or empty.</summary>
    public string Class { get; init; } = "";

    public Origin Origin { get; init; } = new("", 0);

    /// <summary>The element set that the state came from, if it did.</summary>
    internal ElementSet? Elements { get; init; }

    /// <summary>The same, unless the state has since been replaced by one of another time.</summary>
    internal ElementSet? CurrentElements => Elements?.Epoch == State?.Epoch ? Elements : null;

    /// <summary>The status that an earlier run gave the object. It stands until the object is observed.</summary>
    internal TrackStatus? Status { get; init; }

    /// <summary>That run's <see cref="Belief.Precision"/>, so that the orbit goes on under the same forces.</summary>
    internal double? Precision { get; init; }

    /// <summary>
    /// <see cref="Ballistic"/> goes with an atmosphere that was this much denser than the background, as a logarithm.
    /// </summary>
    internal double? LogDensityScale { get; init; }

    /// <summary>The magnitude at a range of 1,000 km and a phase angle of 90°.</summary>
    internal double? StandardMagnitude { get; init; }

    /// <summary>
    /// A <see cref="Covariance"/> with one sigma on each axis of position and one on each of velocity.
    /// </summary>
    public static ImmutableArray<double> Isotropic(double positionSigma, double velocitySigma) =>
        Triangle.Pack(
            Matrix
                .Diagonal(positionSigma, positionSigma, positionSigma, velocitySigma, velocitySigma, velocitySigma)
                .Gram()
        );

    /// <summary>A <see cref="Covariance"/> from radial, along-track and cross-track sigmas.</summary>
    public static ImmutableArray<double> InOrbitFrame(
        in State<Gcrf> state,
        Vector3d positionSigmas,
        Vector3d velocitySigmas
    )
    {
        Rotation frame = Rotation.OrbitFrame(state.Position, state.Velocity);
        var root = new Matrix(6, 6);
        for (int i = 0; i < 9; i++)
        {
            var (row, axis) = Math.DivRem(i, 3);
            root[row, axis] = frame[axis][row] * positionSigmas[axis];
            root[row + 3, axis + 3] = frame[axis][row] * velocitySigmas[axis];
        }

        return Triangle.Pack(root.Gram());
    }

    /// <summary>This prior with a later one laid over it. Of two states the one with the later epoch is kept.</summary>
    public Prior Merge(Prior later)
    {
        Prior orbit = later.State is null || later.State?.Epoch < State?.Epoch ? this : later;
        Prior drag = later.Ballistic is null ? this : later;
        Prior radiation = later.Srp is null ? this : later;
        return orbit with
        {
            Ballistic = drag.Ballistic,
            BallisticSigma = drag.BallisticSigma,
            LogDensityScale = drag.LogDensityScale,
            StandardMagnitude = later.StandardMagnitude ?? StandardMagnitude,
            Srp = radiation.Srp,
            SrpSigma = radiation.SrpSigma,
            Name = later.Name.Length > 0 ? later.Name : Name,
            Designator = later.Designator.Length > 0 ? later.Designator : Designator,
            Class = later.Class.Length > 0 ? later.Class : Class,
        };
    }

    /// <summary>Why this can be no object in Earth orbit, or null.</summary>
    public string? Fault() =>
        string.IsNullOrWhiteSpace(Object)
            ? "the object has no name"
            : StateFault() ?? CovarianceFault() ?? CoefficientFault() ?? Elements?.Fault() ?? HandoverFault();

    private string? StateFault() =>
        State is not { } state ? null
        : !(state.Position.Length > LeastRadius) ? "the position is inside the Earth; is it in metres?"
        : !Chart.For(state.Position, state.Velocity).Elements(state).IsBound
            ? "the state is no bound orbit about the Earth"
        : null;

    private string? CovarianceFault()
    {
        IEnumerable<double> variances = Enumerable.Range(0, 6).Select(i => Covariance[i * (i + 3) / 2]);
        bool sound =
            Covariance.IsEmpty
            || (Covariance.Length == 21 && Covariance.All(double.IsFinite) && variances.All(v => v >= 0));
        return sound ? null : "the covariance is not 21 finite numbers with no negative variance";
    }

    private string? CoefficientFault()
    {
        double[] sizes = [Math.Abs(Ballistic ?? 0), BallisticSigma ?? 0, Math.Abs(Srp ?? 0), SrpSigma ?? 0];
        return sizes.All(size => size is >= 0 and < 1e3)
            ? null
            : "a drag or radiation coefficient is beyond 1,000 m²/kg, or its sigma is negative";
    }

    private string? HandoverFault() =>
        Precision is not (null or (> 0 and < 1e9)) ? "the precision is not a length"
        : LogDensityScale is not (null or (> -10 and < 10)) ? "the density's logarithmic scale is beyond 10"
        : StandardMagnitude is not (null or (> -30 and < 40)) ? "the standard magnitude is not between -30 and 40"
        : null;

    /// <summary>A filter's first belief, or null if there is no state.</summary>
    internal Belief? Start(TrackingModel model)
    {
        if (State is not { } state)
        {
            return null;
        }

        // No orbit is known to better than a millimetre, and a singular covariance has no sigma points.
        Chart chart = Chart.For(state.Position, state.Velocity);
        Matrix root = Matrix.RootOfSum(
            Triangle.Unpack(Covariance.IsEmpty ? Isotropic(1000, 1) : Covariance).Cholesky(),
            Matrix.Diagonal(1e-3, 1e-3, 1e-3, 1e-6, 1e-6, 1e-6)
        );
        return chart.FromCartesian(new(Chart.Flatten(state), root)) is { } orbit
            ? Start(model, state.Epoch, chart, orbit)
            : null;
    }

    /// <summary>A filter's first belief from an orbit found some other way, with this prior's coefficients.</summary>
    internal Belief Start(TrackingModel model, Epoch epoch, Chart chart, Gaussian orbit)
    {
        double ballisticSigma = Math.Abs(BallisticSigma ?? GivenRelativeSigma * Ballistic ?? UnknownBallisticSigma);
        double srpSigma = Math.Abs(SrpSigma ?? GivenRelativeSigma * Srp ?? UnknownSrpSigma);
        const double exact = Belief.Exact;
        Gaussian state = orbit.Append(
            Gaussian.Independent(
                [Ballistic ?? TypicalCoefficient, 0, Srp ?? TypicalCoefficient, 0, 0, 0],
                [Math.Max(exact, ballisticSigma), exact, Math.Max(exact, srpSigma), exact, exact, exact]
            )
        );
        Equinoctial elements = Chart.Elements(orbit.Mean);
        double precision = Math.Min(CoarsePrecision, Precision ?? CoarsePrecision);
        double[] priors = NoiseModel.Priors(
            model.Forces.For(elements.PerigeeRadius, precision, model.FixedGravity),
            elements.SemiMajorAxis
        );
        var belief = new Belief(epoch, chart, ProcessNoiseImm.Start(state, priors), [], precision);
        return (belief with { LogScale = LogDensityScale }).AgainstBackground();
    }
}
