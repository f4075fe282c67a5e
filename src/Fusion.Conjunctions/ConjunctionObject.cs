namespace Fusion.Conjunctions;

/// <summary>Where a covariance comes from.</summary>
public enum CovarianceBasis
{
    /// <summary>From observations, by Fusion or by whoever gave the orbit.</summary>
    Estimated,

    /// <summary>The orbit came with none, as an element set does, and a typical one stands in.</summary>
    Assumed,

    /// <summary>From a catalogue, and borne out by no observation. It may be an assumed one.</summary>
    Unconfirmed,
}

/// <summary>One of a conjunction's two objects, at the time of closest approach.</summary>
/// <param name="Covariance">
/// Of position and velocity in GCRF: the 21 numbers of its lower triangle, row by row. Empty if there is none.
/// </param>
public sealed record ConjunctionObject(string Name, State<Gcrf> State, ImmutableArray<double> Covariance)
{
    public string CommonName { get; init; } = "";

    public string Designator { get; init; } = "";

    /// <summary>As in <see cref="Prior.Class"/>.</summary>
    public string Class { get; init; } = "";

    /// <summary>The orbit's epoch, or its last observation. Null if that is not known.</summary>
    public Epoch? OrbitEpoch { get; init; }

    public CovarianceBasis Basis { get; init; }

    /// <summary>Why the covariance may be too small, or empty.</summary>
    public string Doubt { get; init; } = "";

    /// <summary>The orbit's age at closest approach, in seconds.</summary>
    public double? Age => OrbitEpoch is { } epoch ? State.Epoch - epoch : null;

    /// <summary>The radial, along-track and cross-track sigmas of position.</summary>
    public Vector3d Sigmas =>
        Covariance.IsEmpty ? default : new OrbitEstimate(State, Covariance, default).OrbitFrameSigmas();

    /// <summary>The covariance is only a generous bound, which was enough to show that there is no risk.</summary>
    internal bool IsUpperBound { get; init; }

    /// <summary>It has a covariance of position, and none of velocity.</summary>
    internal bool LacksVelocityCovariance => !IsExact && Covariance[9] + Covariance[14] + Covariance[20] == 0;

    /// <summary>It has no covariance, or one of zeros.</summary>
    internal bool IsExact => Covariance.All(value => value == 0);

    internal bool MayManoeuvre => Class is not ("debris" or "derelict");

    internal ImmutableArray<double> CovarianceOrZero => Covariance.IsEmpty ? Prior.Isotropic(0, 0) : Covariance;

    internal ElementGaussian? InElements() => ElementGaussian.Of(State, CovarianceOrZero);

    /// <summary>The same object as another orbit has it.</summary>
    internal ConjunctionObject On(ElementGaussian orbit) =>
        this with
        {
            State = orbit.State,
            Covariance = IsExact || LacksVelocityCovariance ? Covariance : orbit.Cartesian(),
        };
}
