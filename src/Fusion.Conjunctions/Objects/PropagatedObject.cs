using System.Numerics;

namespace Fusion.Conjunctions;

/// <summary>
/// An object that is integrated from a filter's belief. Its path is one body under modest forces. The full forecast,
/// with its sigma points and process noise, is made only for the approaches that need it.
/// </summary>
internal sealed class PropagatedObject : ScreenedObject
{
    /// <summary>The path's forces are those that a sensor of this precision, in metres, can feel.</summary>
    private const double PathPrecision = 100;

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
    private readonly IntegratedPath _path;
    private readonly ElementGaussian _atEpoch;
    private readonly bool _isCatalogueState;

    /// <summary>The sigma of the force along the track, in m/s².</summary>
    private readonly double _forceSigma;

    /// <summary>The density of white acceleration noise, in m²/s³.</summary>
    private readonly double _whiteNoise;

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
        var body = new Body(start.Position, start.Velocity, Felt(x[Chart.Ballistic]), Felt(x[Chart.Srp]))
        {
            ExtraBallistic = Felt(x[Chart.ExtraBallistic]),
            Thrust = new(x[Chart.Thrust], x[Chart.Thrust + 1], x[Chart.Thrust + 2]),
        };
        ForceModel forces =
            isCatalogueState || model.FixedGravity
                ? model.Forces.For(Chart.Elements(x).PerigeeRadius, PathPrecision, model.FixedGravity)
                : IntegratedPath.Coarse(model.Forces);
        _path = new(forces, belief.Epoch, body)
        {
            ReachesBack = isCatalogueState,
            IsCoarse = !isCatalogueState && forces.Degree <= Convoy.HighestDegree,
        };
        _isCatalogueState = isCatalogueState;
        _forceSigma = ForceSigma(state, belief, model);
        _whiteNoise = belief.Hypotheses.Where(Belief.IsSignificant).Sum(h => h.Weight * h.Noise.White);
    }

    /// <summary>For the full forecast.</summary>
    public TrackingModel ForecastModel { get; set; }

    public CovarianceBasis Basis { get; init; }

    public string Doubt { get; init; } = "";

    public Epoch Epoch => _belief.Epoch;

    internal override (double Low, double High) Radii => _path.Table.Radii;

    internal override string WhyAbsent => _path.Reenters ? "it re-enters" : "its orbit begins later";

    /// <summary>Null if the prior holds no bound orbit.</summary>
    public static PropagatedObject? Of(Prior prior, TrackingModel model) =>
        prior.Start(model) is { } belief
            ? new(prior, belief, model, isCatalogueState: true)
            {
                Basis = prior.Covariance.IsEmpty ? CovarianceBasis.Assumed : CovarianceBasis.Estimated,
            }
            : null;

    /// <summary>The same as <see cref="Cover"/> of each, at less cost.</summary>
    public static void CoverTogether(IEnumerable<PropagatedObject> objects, Epoch from, Epoch to) =>
        IntegratedPath.Cover(objects.Select(body => body._path), from, to);

    /// <summary>Takes over the memory of the object that it replaces, which is left with no path.</summary>
    public void Succeed(PropagatedObject former) => _path.Succeed(former._path);

    internal override State<Gcrf>? At(Epoch time) => _path.Table.At(time);

    internal override void Positions(NodeRun run, Span<Vector3> positions) => _path.Table.Positions(run, positions);

    internal override void Cover(Epoch from, Epoch to) => CoverTogether([this], from, to);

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
}
