namespace Fusion.Tracking;

/// <summary>What a catalogue says of one object before it is observed. Any part may be missing.</summary>
public sealed record Prior(string Object)
{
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
            (root[row, axis], root[row + 3, axis + 3]) = (
                frame[axis][row] * positionSigmas[axis],
                frame[axis][row] * velocitySigmas[axis]
            );
        }

        return Triangle.Pack(root.Gram());
    }

    /// <summary>This prior with a later one laid over it. Of two states the one with the later epoch is kept.</summary>
    public Prior Merge(Prior later)
    {
        Prior orbit = later.State is null || later.State?.Epoch < State?.Epoch ? this : later;
        Prior drag = later.Ballistic is null ? this : later,
            light = later.Srp is null ? this : later;
        return orbit with
        {
            Ballistic = drag.Ballistic,
            BallisticSigma = drag.BallisticSigma,
            Srp = light.Srp,
            SrpSigma = light.SrpSigma,
            Name = later.Name.Length > 0 ? later.Name : Name,
            Designator = later.Designator.Length > 0 ? later.Designator : Designator,
            Class = later.Class.Length > 0 ? later.Class : Class,
        };
    }

    /// <summary>Why this can be no object in Earth orbit, or null.</summary>
    public string? Fault() =>
        string.IsNullOrWhiteSpace(Object) ? "the object has no name"
        : State is { } low && !(low.Position.Length > 6.35e6) ? "the position is inside the Earth; is it in metres?"
        : State is { } state && !Chart.For(state.Position, state.Velocity).Elements(state).IsBound
            ? "the state is no bound orbit about the Earth"
        : !Covariance.IsEmpty
        && (
            Covariance.Length != 21
            || !Covariance.All(double.IsFinite)
            || Enumerable.Range(0, 6).Any(i => Covariance[i * (i + 3) / 2] < 0)
        )
            ? "the covariance is not 21 finite numbers with no negative variance"
        : !new[] { Math.Abs(Ballistic ?? 0), BallisticSigma ?? 0, Math.Abs(Srp ?? 0), SrpSigma ?? 0 }.All(value =>
            value is >= 0 and < 1e3
        )
            ? "a drag or radiation coefficient is beyond 1,000 m²/kg, or its sigma is negative"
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
        // An unknown coefficient spans everything from a dense sphere to a light fragment. One given without a sigma is
        // good to a fifth.
        double ballisticSigma = Math.Abs(BallisticSigma ?? 0.2 * Ballistic ?? 0.05),
            srpSigma = Math.Abs(SrpSigma ?? 0.2 * Srp ?? 0.03);
        const double exact = Belief.Exact;
        Gaussian state = orbit.Append(
            Gaussian.Independent(
                [Ballistic ?? 0.02, 0, Srp ?? 0.02, 0, 0, 0],
                [Math.Max(exact, ballisticSigma), exact, Math.Max(exact, srpSigma), exact, exact, exact]
            )
        );
        const double coarse = 100;
        Equinoctial elements = Chart.Elements(orbit.Mean);
        double[] priors = NoiseModel.Priors(
            model.Forces.For(elements.PerigeeRadius, coarse, model.FixedGravity),
            elements.SemiMajorAxis
        );
        return new(epoch, chart, NoiseBank.Start(state, priors), [], coarse);
    }
}
