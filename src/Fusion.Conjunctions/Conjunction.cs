using System.Globalization;

namespace Fusion.Conjunctions;

/// <summary>A close approach with its probability of collision, and all that the figure rests on.</summary>
public sealed record Conjunction
{
    /// <summary>In metres, where no radius is given: a large satellite and a spent stage.</summary>
    public const double DefaultRadius = 10;

    /// <summary>The probability at which operators commonly plan a burn.</summary>
    public const double DefaultThreshold = 1e-4;

    /// <summary>A conjunction over this probability is worth a message of its own.</summary>
    internal const double Notable = 1e-7;

    /// <summary>
    /// If generous covariances give less than this, the miss is over four of their sigmas, so that the true ones would
    /// give less still, and are not worked out.
    /// </summary>
    private const double NoRisk = Notable / 100;

    /// <summary>States are moved to their own closest approach if it is between these, in seconds, away.</summary>
    private const double ShortestShift = 1e-5,
        LongestShift = 60;

    /// <summary>
    /// A full forecast serves again this many seconds away, where Keplerian motion errs by centimetres.
    /// </summary>
    private const double LongestReuse = 3;

    /// <summary>The 2-D formula is said to fail where it is off by this factor.</summary>
    private const double PlanarFailure = 1.1;

    internal Conjunction(ConjunctionObject first, ConjunctionObject second)
    {
        First = first;
        Second = second;
    }

    public ConjunctionObject First { get; }

    public ConjunctionObject Second { get; }

    /// <summary>The sum of the two bodies' radii, in metres.</summary>
    public double Radius { get; internal init; }

    public bool RadiusIsAssumed { get; internal init; }

    /// <summary>The best figure, which holds for slow and curved encounters too. Null if there can be none.</summary>
    public double? Probability { get; internal init; }

    /// <summary>By the usual formula, which takes the paths for straight.</summary>
    public double? Probability2d { get; internal init; }

    /// <summary>The greatest probability that any scaling of the covariance gives.</summary>
    public double? MaxProbability { get; internal init; }

    /// <summary>A smaller covariance would give a greater probability.</summary>
    public bool IsDiluted { get; internal init; }

    /// <summary>The time of closest approach.</summary>
    public Epoch Time => First.State.Epoch;

    public double Miss => RelativePosition.Length;

    public double Speed => RelativeVelocity.Length;

    /// <summary>Of the second object, on the first one's radial, along-track and cross-track axes.</summary>
    public Vector3d RelativePosition => Axes * (Second.State.Position - First.State.Position);

    /// <summary>On the same axes, which are taken as fixed.</summary>
    public Vector3d RelativeVelocity => Axes * (Second.State.Velocity - First.State.Velocity);

    /// <summary>The plane of the 2-D probability.</summary>
    public EncounterPlane Plane =>
        EncounterPlane.Of(
            Second.State.Position - First.State.Position,
            Second.State.Velocity - First.State.Velocity,
            Triangle.Unpack(First.CovarianceOrZero).Plus(Triangle.Unpack(Second.CovarianceOrZero))
        );

    /// <summary>Why the probability means nothing, or null if it means something.</summary>
    public string? WhyMeaningless =>
        WhyNoProbability()
        ?? Objects.Where(IsLost).Select(body => $"{body.Name} may be anywhere along its orbit").FirstOrDefault();

    internal bool IsSlow => Speed < Approach.SlowSpeed;

    /// <summary>The probability by which it is ranked, and raises a warning.</summary>
    internal double Risk => WhyMeaningless is null ? Probability ?? 0 : 0;

    private ConjunctionObject[] Objects => [First, Second];

    private Rotation Axes => Rotation.OrbitFrame(First.State.Position, First.State.Velocity);

    /// <summary>From two states of one time at or near their closest approach, as a message gives them.</summary>
    /// <param name="radius">The sum of the two radii, in metres. Null assumes <see cref="DefaultRadius"/>.</param>
    /// <exception cref="ArgumentException">The states are of different times.</exception>
    public static Conjunction Assess(ConjunctionObject first, ConjunctionObject second, double? radius = null) =>
        Assess(first, second, radius, roughOver: double.PositiveInfinity);

    /// <summary>From an approach that a <see cref="Screen"/> found.</summary>
    /// <param name="radius">The sum of the two radii, in metres. Null assumes <see cref="DefaultRadius"/>.</param>
    public static Conjunction Assess(Approach approach, double? radius = null) => Assess(approach, radius, []);

    /// <summary>What a reader of the probability should know, a clause each.</summary>
    public IEnumerable<string> Caveats()
    {
        string?[] caveats =
        [
            WhyMeaningless is { } why ? $"the probability means nothing: {why}" : null,
            IsSlow ? "the pair is slow and stays together" : null,
            .. Objects.SelectMany(CaveatsOf),
            RadiusIsAssumed
                ? string.Create(CultureInfo.InvariantCulture, $"the radius of {Radius} m is assumed")
                : null,
            IsDiluted && MaxProbability >= DefaultThreshold && Probability < DefaultThreshold
                ? "the probability is low only because the covariance is wide"
                : null,
            PlanarFails() ? "the encounter is slow or curved, so the 2-D figure does not hold" : null,
        ];
        return caveats.OfType<string>();
    }

    /// <param name="roughOver">A probability over this need only be rough.</param>
    internal static Conjunction Assess(
        ConjunctionObject first,
        ConjunctionObject second,
        double? radius,
        double roughOver
    )
    {
        if (first.State.Epoch != second.State.Epoch)
        {
            throw new ArgumentException("the two states must be of one time", nameof(second));
        }

        // The 2-D formula moves the states along straight lines itself, and leaves their covariances as they are.
        EncounterPlane given = new Conjunction(first, second).Plane;
        (first, second) = AtClosest(first, second);
        return Unassessed(first, second, radius).WithProbabilities(given, roughOver);
    }

    /// <param name="unchanged">Those of an earlier estimate's objects whose orbits still stand.</param>
    internal static Conjunction Assess(Approach approach, double? radius, ConjunctionObject[] unchanged)
    {
        ConjunctionObject first = approach.First.Describe(approach.FirstState);
        ConjunctionObject second = approach.Second.Describe(approach.SecondState);
        Conjunction rough = Unassessed(first, second, radius);
        EncounterPlane plane = rough.Plane;
        bool isBound = first.IsUpperBound || second.IsUpperBound;

        // Where the 2-D figure already shows some risk, the dearer one would only be thrown away.
        bool needsRefining = isBound && rough.WhyNoProbability() is null && plane.Probability(rough.Radius) > NoRisk;
        if (!needsRefining)
        {
            rough = rough.WithProbabilities(plane);
            needsRefining = isBound && rough.Probability > NoRisk;
        }

        return needsRefining ? Assess(Refined(approach.First, first), Refined(approach.Second, second), radius) : rough;

        ConjunctionObject Refined(ScreenedObject body, ConjunctionObject bound) =>
            bound.IsUpperBound
            && Array.Find(unchanged, known => known.Name == body.Name) is { IsUpperBound: false } earlier
            && Math.Abs(approach.Time - earlier.State.Epoch) < LongestReuse
            && earlier.InElements() is { } orbit
                ? earlier.On(orbit.After(approach.Time - earlier.State.Epoch) with { Epoch = approach.Time })
                : body.Refine(bound);
    }

    private static Conjunction Unassessed(ConjunctionObject first, ConjunctionObject second, double? radius)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(radius ?? DefaultRadius, nameof(radius));
        return new(first, second) { Radius = radius ?? DefaultRadius, RadiusIsAssumed = radius is null };
    }

    private static (ConjunctionObject, ConjunctionObject) AtClosest(ConjunctionObject first, ConjunctionObject second)
    {
        Vector3d velocity = second.State.Velocity - first.State.Velocity;
        double shift = -(second.State.Position - first.State.Position).Dot(velocity) / velocity.Dot(velocity);
        bool worthMoving =
            velocity.Length >= Approach.SlowSpeed && Math.Abs(shift) is > ShortestShift and < LongestShift;
        return worthMoving && first.InElements() is { } a && second.InElements() is { } b
            ? (first.On(a.After(shift)), second.On(b.After(shift)))
            : (first, second);
    }

    private static bool IsLost(ConjunctionObject body) =>
        body.Sigmas.Length > Ephemeris.LostSigma * body.State.Position.Length;

    private static IEnumerable<string?> CaveatsOf(ConjunctionObject body) =>
        [
            body.Basis switch
            {
                CovarianceBasis.Assumed => $"the covariance of {body.Name} is assumed",
                CovarianceBasis.Unconfirmed =>
                    $"{body.Name} is unobserved, so its covariance is the catalogue's or an assumed one",
                _ => null,
            },
            body.Doubt.Length > 0 ? $"the covariance of {body.Name} is in doubt: {body.Doubt}" : null,
            body.IsExact ? $"{body.Name} has no covariance, and is taken as exact" : null,
            body.LacksVelocityCovariance
                ? $"{body.Name} has no covariance of velocity, so the figure is the 2-D one"
                : null,
            body.IsUpperBound ? $"the covariance of {body.Name} is a generous bound" : null,
        ];

    internal bool PlanarFails() =>
        Probability is { } general
        && Probability2d is { } planar
        && Math.Max(general, planar) > Math.Max(Notable, PlanarFailure * Math.Min(general, planar));

    private string? WhyNoProbability() =>
        First.IsExact && Second.IsExact ? "neither object has a covariance"
        : IsSlow && Objects.All(body => body.Basis != CovarianceBasis.Estimated)
            ? "objects that fly together share their errors, which assumed covariances do not"
        : null;

    private Conjunction WithProbabilities(EncounterPlane plane, double roughOver = double.PositiveInfinity)
    {
        if (WhyNoProbability() is not null)
        {
            return this;
        }

        double planar = plane.Probability(Radius);
        double general = planar;
        bool planarOnly = Objects.Any(body => body.LacksVelocityCovariance || IsLost(body));
        if (!planarOnly && First.InElements() is { } first && Second.InElements() is { } second)
        {
            (general, EncounterPlane? atPeak) = GeneralProbability.Of(new(first, second), Radius, roughOver);
            plane = atPeak ?? plane;
        }

        var (greatest, scale) = plane.Greatest(Radius);
        return this with
        {
            Probability = general,
            Probability2d = planar,
            MaxProbability = Math.Max(greatest, general),
            IsDiluted = scale < 1,
        };
    }
}
