namespace Fusion.Conjunctions;

/// <summary>An object that follows its operator's ephemeris, burns and all.</summary>
internal sealed class EphemerisObject : ScreenedObject
{
    /// <summary>
    /// States further apart than this share of r / v, which is 12 minutes in low orbit, have a gap between them.
    /// Interpolation would be wrong by more than some tens of metres.
    /// </summary>
    private const double LongestStep = 0.8;

    /// <summary>
    /// For an ephemeris with no covariance: the sigmas, in metres, of an operator's forecast of a day.
    /// </summary>
    private const double AssumedSizeSigma = 20,
        AssumedShapeSigma = 100,
        AssumedAlongTrackSigma = 1000;

    private readonly StateTable[] _segments;
    private readonly Prior[] _withCovariance;

    private EphemerisObject(Prior entry, StateTable[] segments, Prior[] withCovariance)
        : base(entry)
    {
        _segments = segments;
        _withCovariance = withCovariance;
    }

    internal override (double Low, double High) Radii =>
        (_segments.Min(segment => segment.Radii.Low), _segments.Max(segment => segment.Radii.High));

    internal override string WhyAbsent => "its ephemeris does not cover the whole window";

    /// <summary>
    /// A state that is not later than the one before begins a new segment, as after a burn or in a newer file. Where
    /// segments overlap the later one holds. Null if no segment has two states.
    /// </summary>
    /// <param name="entry">Its names and class; by default the first state's.</param>
    public static EphemerisObject? Of(IEnumerable<Prior> priors, Prior? entry = null)
    {
        List<List<Prior>> runs = [];
        State<Gcrf>? last = null;
        foreach (Prior prior in priors)
        {
            if (prior.State is not { } state)
            {
                continue;
            }

            double step = state.Epoch - (last?.Epoch ?? state.Epoch);
            if (step <= 0 || step > LongestStep * StateTable.TimeScale(state))
            {
                runs.Add([]);
            }

            runs[^1].Add(prior);
            last = state;
        }

        runs.RemoveAll(run => run.Count < 2);
        runs.Reverse();
        return runs.Count == 0
            ? null
            : new(
                entry ?? runs[0][0],
                [.. runs.Select(run => new StateTable(run.Select(prior => prior.State!.Value).ToArray()))],
                [.. runs.SelectMany(run => run).Where(prior => !prior.Covariance.IsEmpty)]
            );
    }

    public bool Overlaps(Epoch from, Epoch to) =>
        _segments.Any(segment => segment.States[0].Epoch < to && segment.States[^1].Epoch > from);

    internal override State<Gcrf>? At(Epoch time)
    {
        foreach (StateTable segment in _segments)
        {
            if (segment.At(time) is { } state)
            {
                return state;
            }
        }

        return null;
    }

    /// <summary>The nearest covariance, carried along the orbit. Interpolating its numbers would smear it.</summary>
    internal override ConjunctionObject Describe(in State<Gcrf> state)
    {
        Epoch time = state.Epoch;
        if (_withCovariance.MinBy(prior => Math.Abs(prior.State!.Value.Epoch - time)) is { } nearest)
        {
            return Named(state, ElementGaussian.Of(nearest)?.CarriedTo(state)?.Cartesian() ?? []);
        }

        ElementGaussian? assumed = ElementGaussian
            .Of(state, Prior.Isotropic(0, 0))
            ?.Widened(AssumedSizeSigma, AssumedShapeSigma, AssumedAlongTrackSigma);
        return Named(state, assumed?.Cartesian() ?? []) with { Basis = CovarianceBasis.Assumed };
    }
}
