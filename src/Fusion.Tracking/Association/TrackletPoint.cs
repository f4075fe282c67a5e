namespace Fusion.Tracking;

/// <summary>The fullest thing that an observation measures.</summary>
internal enum MeasuredKind
{
    Position,
    Direction,
    Range,
    RangeRate,
    None,
}

/// <summary>
/// An observation as a vector that changes smoothly along a pass, with bounds on how fast it can change. A range or a
/// range rate is the vector's X.
/// </summary>
/// <param name="sigma">The noise of <paramref name="value"/>, in its own unit.</param>
internal sealed class TrackletPoint(LineOfSight geometry, MeasuredKind kind, Vector3d value, double sigma)
{
    /// <summary>The escape speed (m/s), which no object in orbit exceeds.</summary>
    private const double FastestSpeed = 11.2e3;

    /// <summary>No object in orbit comes nearer to a station than this, in metres.</summary>
    private const double LeastRange = 200e3;

    /// <summary>Two points' difference may be wrong by this many sigmas of one.</summary>
    private const double PairSigmas = 6;

    /// <summary>The share of a position's cross-range noise that an extrapolation leaks into range.</summary>
    private const double CrossRangeLeak = 0.15;

    public LineOfSight Geometry { get; } = geometry;

    public MeasuredKind Kind { get; } = kind;

    public Vector3d Value { get; } = value;

    public Epoch Time { get; } = geometry.Time;

    /// <summary>It belongs to a tracklet already.</summary>
    public bool Taken { get; set; }

    public static TrackletPoint Of(LineOfSight seen)
    {
        Station station = seen.Sighting.Receiver;
        if (seen.Position is { } position)
        {
            double positionSigma = seen.Distance!.Value * seen.AngleSigma + station.RangeSigma!.Value;
            return new(seen, MeasuredKind.Position, position, positionSigma);
        }

        return seen switch
        {
            { Direction: { } direction } => new(seen, MeasuredKind.Direction, direction, seen.AngleSigma),
            { Distance: { } range } => new(seen, MeasuredKind.Range, new(range, 0, 0), station.RangeSigma!.Value),
            { Rate: { } rate } => new(seen, MeasuredKind.RangeRate, new(rate, 0, 0), station.RangeRateSigma!.Value),
            _ => new(seen, MeasuredKind.None, default, 0),
        };
    }

    /// <summary>Whether one object in orbit could give this point and then the next.</summary>
    public bool MayLeadTo(TrackletPoint next)
    {
        double seconds = next.Time - Time;
        double change = (next.Value - Value).Length;
        double largestRangeAcceleration = FastestSpeed * FastestSpeed / Math.Max(Geometry.Distance ?? 0, LeastRange);
        double fastestChange = Kind switch
        {
            MeasuredKind.Direction => FastestSpeed / LeastRange,
            MeasuredKind.RangeRate => largestRangeAcceleration,
            _ => FastestSpeed,
        };
        return Kind != MeasuredKind.None
            && change < fastestChange * seconds + PairSigmas * sigma
            && RangeAgreesWithRate(next, seconds, largestRangeAcceleration);
    }

    /// <summary>
    /// The part of the second derivative that is known: for positions, gravity between the two points.
    /// </summary>
    public Vector3d KnownAcceleration(TrackletPoint earlier)
    {
        if (Kind != MeasuredKind.Position)
        {
            return default;
        }

        Vector3d between = (2 * Value + earlier.Value) / 3;
        return -Constants.EarthMu / Math.Pow(between.Length, 3) * between;
    }

    /// <summary>An empirical bound on the rest of the second derivative.</summary>
    /// <param name="rate">The size of the first derivative.</param>
    /// <param name="seconds">The span of the three points.</param>
    public double UnknownAcceleration(double rate, double seconds) =>
        Kind switch
        {
            // J2, and the turning of gravity along the arc.
            MeasuredKind.Position => 0.03 + 0.004 * seconds,

            // A straight flyby's angular acceleration goes with the square of its angular rate.
            MeasuredKind.Direction => 1.5 * rate * rate + 2e-3 * rate + 1e-8,

            // The square of a low orbit's speed, over the range.
            MeasuredKind.Range => 7e7 / Value.X,
            _ => 0.03 * rate + 0.1,
        };

    /// <summary>
    /// A bound on a direction's acceleration out of its great circle: gravity over the range. The range is the speed
    /// across the line of sight over the angular rate, and that speed is seldom under 2 km/s where gravity is 9 m/s².
    /// </summary>
    public static double Bending(double rate) => 5e-3 * rate + 1e-8;

    /// <summary>Half the width of the gate round an extrapolation.</summary>
    public double GateWidth(double gateSigmas, double modelError) => gateSigmas * sigma + modelError;

    /// <summary>The distance from the expected value, in gate widths: under 1 if this may be the point.</summary>
    public double Miss(Vector3d expected, double gateSigmas, double modelError)
    {
        Vector3d offset = Value - expected;
        double miss = offset.Length / GateWidth(gateSigmas, modelError);
        if (Kind != MeasuredKind.Position || miss > 1)
        {
            return miss;
        }

        // A radar is far more precise along its line of sight than across it.
        double rangeSigma = Geometry.Sighting.Receiver.RangeSigma!.Value + CrossRangeLeak * sigma;
        double rangeMiss = Math.Abs(offset.Dot(Geometry.Direction!.Value)) / (gateSigmas * rangeSigma + modelError);
        return Math.Max(miss, rangeMiss);
    }

    /// <summary>Where both were measured, the range must change by the mean range rate times the interval.</summary>
    private bool RangeAgreesWithRate(TrackletPoint next, double seconds, double largestRangeAcceleration)
    {
        if (
            Geometry.Rate + next.Geometry.Rate is not { } sumOfRates
            || next.Geometry.Distance - Geometry.Distance is not { } rangeChange
        )
        {
            return true;
        }

        Station station = Geometry.Sighting.Receiver;
        double? noise = station.RangeSigma + station.RangeRateSigma * seconds;
        double trapezoidError = 0.1 * largestRangeAcceleration * seconds * seconds;
        return Math.Abs(rangeChange - sumOfRates / 2 * seconds) < PairSigmas * noise + trapezoidError;
    }
}
