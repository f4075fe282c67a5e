namespace Fusion.Clouds;

/// <summary>What made a cloud.</summary>
public enum CloudKind
{
    /// <summary>Every member left one place at one time.</summary>
    Breakup,

    /// <summary>
    /// The members were let go gently, over some time, and may already be strung out along the carrier's orbit.
    /// </summary>
    Deployment,
}

/// <summary>An operator's notice that an object has become a cloud.</summary>
internal sealed record CloudNotice(string Parent, Epoch Time, CloudKind Kind = CloudKind.Breakup)
{
    public Origin Origin { get; init; } = new("", 0);

    /// <summary>Why the notice is not valid, or null.</summary>
    public string? Fault() =>
        this switch
        {
            _ when string.IsNullOrWhiteSpace(Parent) => "the notice names no parent",
            { Parent.Length: > 180 } => "the parent's name is longer than 180 characters",
            _ when !Enum.IsDefined(Kind) => "the kind of cloud is unknown",
            _ => null,
        };
}

/// <summary>How a cloud began.</summary>
/// <param name="Parent">Its name is the cloud's too.</param>
/// <param name="State">The parent at the event.</param>
/// <param name="PositionSigma">Of that state, on each axis.</param>
public sealed record CloudOrigin(string Parent, CloudKind Kind, State<Gcrf> State, double PositionSigma)
{
    /// <summary>The sigma of the event's time, in seconds: notices are often given to the minute.</summary>
    internal const double TimeSigma = 30;

    /// <summary>
    /// After this many seconds a cloud takes no more returns, and its fragments are objects like any other.
    /// </summary>
    public const double Life = 14 * Constants.Day;

    /// <summary>The event's position is never taken as known better than this, in metres.</summary>
    private const double LeastPositionSigma = 100;

    /// <summary>It was found in the returns, with no notice.</summary>
    public bool Detected { get; init; }

    /// <summary>For a breakup that was found in the returns: its time, as first known.</summary>
    internal BreakupDate? Date { get; init; }

    /// <summary>Whether the time is known well enough for fragments' orbits to be started from the event.</summary>
    internal bool IsWellDated => Date is not { Span: > 6 * TimeSigma };

    /// <summary>A hash of the cloud's name that is the same in every process.</summary>
    internal int Seed => Parent.Aggregate(17, (hash, c) => unchecked(31 * hash + c));

    public Epoch Time => State.Epoch;

    internal Chart Chart => Chart.For(State.Position, State.Velocity);

    /// <summary>The prior sigma of a member's velocity about the parent's, on each axis, in m/s.</summary>
    internal double VelocitySpread => Kind == CloudKind.Breakup ? 100 : 10;

    /// <summary>What the names of its fragments begin with.</summary>
    internal string Prefix => Parent + "-F";

    /// <summary>The orbit that the parent would have kept. Its velocity is as well known as its position.</summary>
    internal LightOrbit ParentOrbit()
    {
        const double ballistic = 0.02;
        double position = PositionSigma;
        double velocity = PositionSigma * Chart.Elements(State).N;
        Matrix sigmas = Matrix.Diagonal(position, position, position, velocity, velocity, velocity);
        return LightOrbit.Of(State, sigmas.Gram(), ballistic, ballisticSigma: ballistic);
    }

    /// <summary>Whether the cloud takes returns of this time.</summary>
    internal bool IsActiveAt(Epoch time) => time - Time is > 0 and < Life;

    /// <summary>Whether a member could have this velocity relative to the cloud's stream.</summary>
    internal bool IsPlausibleRelativeVelocity(Vector3d velocity)
    {
        // Fragments' speeds have a heavy tail, and a velocity from a few returns is itself in error (m/s).
        const double mostSigmas = 10;
        const double measurementError = 100;
        return velocity.Length < mostSigmas * VelocitySpread + measurementError;
    }

    /// <summary>Null if the parent re-enters before the notice's time.</summary>
    internal static CloudOrigin? Of(CloudNotice notice, Belief parent, TrackingModel model)
    {
        Belief atEvent = Forecast.Of(parent, model, notice.Time);
        if (atEvent.Epoch != notice.Time)
        {
            return null;
        }

        Gaussian elements = atEvent.Merged();
        Gaussian cartesian = atEvent.Chart.ToCartesian(elements);
        double positionSigma = Math.Max(LeastPositionSigma, Enumerable.Range(0, 3).Max(cartesian.Sigma));
        return new(notice.Parent, notice.Kind, atEvent.Chart.ToState(elements.Mean, atEvent.Epoch), positionSigma);
    }
}

/// <summary>The forces on a cloud, and the size of its extent filter.</summary>
/// <param name="Particles">Of the extent's filter; zero for the closed-form update.</param>
public sealed record CloudModel(TrackingModel Tracking, int Particles = CloudModel.UsualParticles)
{
    public const int UsualParticles = 10_000;

    /// <summary>The highest degree and order of the gravity field that a cloud is propagated in.</summary>
    private const int MostDegree = 8;

    /// <summary>Enough to tell fragments apart from pass to pass. Their own trackers use the whole model.</summary>
    public ForceModel Forces { get; } =
        Tracking.Forces with
        {
            Degree = Math.Min(Tracking.Forces.Degree, MostDegree),
            Order = Math.Min(Tracking.Forces.Order, MostDegree),
            SunAndMoon = true,
            TidesAndRelativity = false,
            Tolerance = 0.1,
        };
}
