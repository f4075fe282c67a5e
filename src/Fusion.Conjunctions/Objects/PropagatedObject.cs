namespace Fusion.Conjunctions;

/// <summary>
/// An object that is integrated from a filter's belief. Its path is one body under modest forces. The full forecast,
/// with its sigma points and process noise, is made only for the approaches that need it.
/// </summary>
internal sealed class PropagatedObject : ScreenedObject
{
    /// <summary>
    /// The path is integrated in legs that end at multiples of this, in nanoseconds: three hours. So it is the same
    /// whether it was made at once or as the window moved.
    /// </summary>
    private const long Leg = 3 * 3600 * 1_000_000_000L;

    /// <summary>In seconds. A leg is never shorter, so that its states are distinct.</summary>
    private const double ShortestLeg = 60;

    /// <summary>The path's forces are those that a sensor of this precision, in metres, can feel.</summary>
    private const double PathPrecision = 100;

    /// <summary>
    /// A tracked object's path is made again at every pass, so its gravity is cut to this degree, and its tolerance
    /// eased to this many metres. That takes a third of the time, and at a height of 450 km is wrong after a day by
    /// some 25 m across the track and 270 m along it.
    /// </summary>
    private const int TrackedDegree = 16;

    private const double TrackedTolerance = 0.03;

    /// <summary>
    /// Sigmas, in metres, that allow for the path's forces: across the track, and along it after a day.
    /// </summary>
    private const double CrossTrackAllowance = 40,
        AlongTrackAllowance = 400;

    /// <summary>The share of the drag that the coming day's weather may add or take.</summary>
    private const double DragError = 0.5;

    /// <summary>Beside sigmas that are this many times the allowances, the full forecast would add little.</summary>
    private const double Dominant = 2;

    private readonly Belief _belief;
    private readonly ForceModel _forces;
    private readonly ElementGaussian _atEpoch;
    private readonly Body _body;
    private readonly bool _isCatalogueState;

    /// <summary>The sigma of the force along the track, in m/s².</summary>
    private readonly double _forceSigma;

    /// <summary>The density of white acceleration noise, in m²/s³.</summary>
    private readonly double _whiteNoise;

    private StateTable _table = new([]);
    private bool _reentered;

    /// <param name="model">For the path. It has no density analyses, so the path never changes.</param>
    /// <param name="isCatalogueState">
    /// The belief is a catalogue's state, which holds for times before its epoch too, and whose path is to be as good
    /// as its forecast's mean.
    /// </param>
    public PropagatedObject(Prior entry, Belief belief, TrackingModel model, bool isCatalogueState = false)
        : base(entry)
    {
        _belief = belief;
        ForecastModel = model;
        Gaussian state = belief.AgainstBackground().Merged();
        double[] x = state.Mean;
        _atEpoch = new(belief.Epoch, belief.Chart, state.First(Chart.Orbit));
        State<Gcrf> start = belief.Chart.ToState(x, belief.Epoch);
        _body = new(start.Position, start.Velocity, Felt(x[Chart.Ballistic]), Felt(x[Chart.Srp]))
        {
            ExtraBallistic = Felt(x[Chart.ExtraBallistic]),
            Thrust = new(x[Chart.Thrust], x[Chart.Thrust + 1], x[Chart.Thrust + 2]),
        };
        _forces = model.Forces.For(Chart.Elements(x).PerigeeRadius, PathPrecision, model.FixedGravity);
        _forces = isCatalogueState || model.FixedGravity ? _forces : Coarse(_forces);
        _isCatalogueState = isCatalogueState;
        _forceSigma = ForceSigma(state, belief, model);
        _whiteNoise = belief.Hypotheses.Where(Belief.IsSignificant).Sum(h => h.Weight * h.Noise.White);
    }

    /// <summary>For the full forecast.</summary>
    public TrackingModel ForecastModel { get; set; }

    public CovarianceBasis Basis { get; init; }

    public string Doubt { get; init; } = "";

    public Epoch Epoch => _belief.Epoch;

    internal override (double Low, double High) Radii => _table.Radii;

    internal override string WhyAbsent => _reentered ? "it re-enters" : "its orbit begins later";

    /// <summary>Null if the prior holds no bound orbit.</summary>
    public static PropagatedObject? Of(Prior prior, TrackingModel model) =>
        prior.Start(model) is { } belief
            ? new(prior, belief, model, isCatalogueState: true)
            {
                Basis = prior.Covariance.IsEmpty ? CovarianceBasis.Assumed : CovarianceBasis.Estimated,
            }
            : null;

    internal override State<Gcrf>? At(Epoch time) => _table.At(time);

    internal override void Cover(Epoch from, Epoch to)
    {
        var first = new Epoch(from.Floor(Leg) * Leg);
        State<Gcrf>[] known = _table.States;
        bool beginsTooLate = _isCatalogueState && known.Length > 0 && known[0].Epoch > first;
        if (known.Length == 0 || beginsTooLate)
        {
            known = [Start(first)];
            _reentered = false;
        }
        else if (known[0].Epoch >= first && (_reentered || known[^1].Epoch >= to))
        {
            return;
        }

        List<State<Gcrf>> states = [.. known];
        DropPast();
        while (!_reentered && states[^1].Epoch < to)
        {
            AddLeg(states);
            DropPast();
        }

        _table = new([.. states]);

        void DropPast() => states.RemoveRange(0, states.SkipLast(1).Count(state => state.Epoch < first));
    }

    internal override ConjunctionObject Describe(in State<Gcrf> state)
    {
        double age = state.Epoch - Epoch;
        double speedNoise = Math.Sqrt(_whiteNoise * Math.Abs(age));
        double across = CrossTrackAllowance + 2 * speedNoise / _atEpoch.Orbit.N;
        double along = across + Math.Abs(age) * (AlongTrackAllowance / Constants.Day + 2 * speedNoise);
        ElementGaussian? own = _atEpoch.CarriedTo(state);
        ElementGaussian? bound = own?.Widened(0, across, along).WithForceError(_forceSigma, age);
        bool ownSigmasDominate =
            own?.ShapeSigma > Dominant * across
            && own.AlongTrackSigma > Dominant * (along + 1.5 * _forceSigma * age * age);
        return Named(state, bound?.Cartesian() ?? []) with
        {
            OrbitEpoch = Epoch,
            Basis = Basis,
            Doubt = Doubt,
            IsUpperBound = !ownSigmasDominate,
        };
    }

    internal override ConjunctionObject Refine(ConjunctionObject bound)
    {
        Epoch time = bound.State.Epoch;
        if (!bound.IsUpperBound)
        {
            return bound;
        }

        Belief forecast = Forecast.Of(_belief, ForecastModel, time);
        if (forecast.Epoch != time)
        {
            return bound with { Doubt = "it may re-enter first" };
        }

        var orbit = new ElementGaussian(time, forecast.Chart, forecast.Merged().First(Chart.Orbit));
        orbit = _isCatalogueState ? orbit.CarriedTo(bound.State) ?? orbit : orbit;
        return bound with { State = orbit.State, Covariance = orbit.Cartesian(), IsUpperBound = false };
    }

    private static ForceModel Coarse(ForceModel forces) =>
        forces with
        {
            Degree = Math.Min(forces.Degree, TrackedDegree),
            Order = Math.Min(forces.Order, TrackedDegree),
            TidesAndRelativity = false,
            Tolerance = TrackedTolerance,
        };

    private static double Felt(double coefficient) =>
        Math.Abs(coefficient) < OrbitFunction.NegligibleCoefficient ? 0 : coefficient;

    /// <summary>From drag, which an eccentric orbit feels only near perigee, and from thrust.</summary>
    private static double ForceSigma(Gaussian state, Belief belief, TrackingModel model)
    {
        const double scaleHeight = 60e3;
        const double dragCeiling = 1500e3;
        Equinoctial orbit = Chart.Elements(state.Mean);
        double height = Math.Max(orbit.PerigeeRadius - Constants.EarthRadius, Flight.Reentry);
        double density = height > dragCeiling ? 0 : model.Forces.Atmosphere.At(belief.Epoch, new(0, 0, height)).Density;
        double ballistic = DragError * Math.Abs(state.Mean[Chart.Ballistic]) + state.Sigma(Chart.Ballistic);
        double shareNearPerigee = 1 / Math.Sqrt(1 + Math.Tau * orbit.Eccentricity * orbit.SemiMajorAxis / scaleHeight);
        double drag = 0.5 * density * ballistic * Constants.EarthMu / orbit.PerigeeRadius * shareNearPerigee;
        return drag
            + state.Sigma(Chart.Thrust + 1)
            + belief.Hypotheses.Where(Belief.IsSignificant).Max(h => h.Noise.Thrust);
    }

    private State<Gcrf> Start(Epoch first) =>
        (_isCatalogueState && first < Epoch ? Flight.Propagate(_forces, Epoch, _body, first) : null) ?? _body.At(Epoch);

    /// <summary>Adds the states up to the next leg's end, or up to re-entry.</summary>
    private void AddLeg(List<State<Gcrf>> states)
    {
        State<Gcrf> start = states[^1];
        var end = new Epoch(((start.Epoch + ShortestLeg).Floor(Leg) + 1) * Leg);
        double age = Math.Max(0, start.Epoch - Epoch);
        Body body = _body with
        {
            Position = start.Position,
            Velocity = start.Velocity,
            ExtraBallistic = _body.ExtraBallistic * Math.Exp(-age / Body.ExtraBallisticLife),
            Thrust = Math.Exp(-age / Body.ThrustLife) * _body.Thrust,
        };
        Flight flight = Flight.BeginReusing(_forces, start.Epoch, [body]);
        Span<State<Gcrf>> next = [start];
        while (next[0].Epoch < end && !_reentered)
        {
            double left = end - next[0].Epoch;
            double steps = Math.Ceiling(left / (StateTable.FineStep * StateTable.TimeScale(next[0])));
            _reentered = !flight.Sample(steps > 1 ? next[0].Epoch + left / steps : end, end, next);
            if (!_reentered)
            {
                states.Add(next[0]);
            }
        }
    }
}
