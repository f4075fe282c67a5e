using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>
/// An orbit as a mean ellipse that precesses under J2. It gives a position in a tenth of a microsecond, with generous
/// bounds on how wrong that may be. It only decides which objects are worth a full fit.
/// </summary>
internal sealed class CoarseOrbit
{
    /// <summary>No coarse position is trusted to better than this (m): short-period motion is left out.</summary>
    private const double LeastError = 40e3;

    /// <summary>The bounds take in this many of the filter's sigmas.</summary>
    private const double BoundSigmas = 5;

    /// <summary>The secular rates of J2 are good to this share.</summary>
    private const double PrecessionError = 0.02;

    /// <summary>
    /// The tidal acceleration of the Sun and Moon per metre of radius, in 1/s². It moves a high orbit.
    /// </summary>
    private const double LunisolarGradient = 1e-13;

    /// <summary>What other forces may add to the error across and along the track, in m/s.</summary>
    private const double CrossTrackDrift = 0.05,
        AlongTrackDrift = 1;

    /// <summary>The relative error of a near-circular mean ellipse's mean motion. It grows with eccentricity.</summary>
    private const double MeanMotionError = 2e-4;

    /// <summary>Above this perigee altitude (m), drag adds nothing to the bounds.</summary>
    private const double DragCeiling = 1500e3;

    /// <summary>The seconds between the waypoints of <see cref="BeliefBefore"/>.</summary>
    private const double WaypointSpacing = 4 * 3600;

    private readonly MeanEllipse _ellipse;
    private readonly double _a;
    private readonly double _e;
    private readonly double _meanMotion;
    private readonly double _crossTrackSigma;
    private readonly double _longitudeSigma;
    private readonly double _meanMotionSigma;

    /// <summary>A bound on drag and thrust together, in m/s². The ellipse has neither.</summary>
    private readonly double _acceleration;

    private Belief? _waypoint;

    /// <summary>The last waypoint before re-entry, once that has been found.</summary>
    private Epoch? _finalWaypoint;

    public CoarseOrbit(string name, Belief belief, TrackingModel model)
    {
        Name = name;
        Belief = belief;
        Gaussian state = belief.Merged();
        Equinoctial orbit = Chart.Elements(state.Mean);
        _ellipse = new(orbit, belief.Chart.ToState(state.Mean, belief.Epoch));
        _a = _ellipse.SemiMajorAxis;
        _e = _ellipse.Eccentricity;
        _meanMotion = _ellipse.Motion;
        _longitudeSigma = state.Sigma(Chart.Longitude);
        _meanMotionSigma = state.Sigma(Chart.MeanMotion);

        // p and q go with half the inclination, so they count twice.
        double shapeAndPlaneSigma =
            state.Sigma(Chart.H) + state.Sigma(Chart.K) + 2 * state.Sigma(Chart.P) + 2 * state.Sigma(Chart.Q);
        _crossTrackSigma = _a * (shapeAndPlaneSigma + _meanMotionSigma / Equinoctial.MeanMotion(_a));
        _acceleration = AccelerationBound(state, orbit, belief.Epoch, model.Forces.Atmosphere);
    }

    public string Name { get; }

    public Belief Belief { get; }

    /// <inheritdoc cref="KnownOrbit.AsElementSet"/>
    public Func<CataloguedObject?>? AsElementSet { get; init; }

    public double Perigee => _a * (1 - _e);

    public double Apogee => _a * (1 + _e);

    /// <summary>How fast the orbit's normal turns, in rad/s.</summary>
    public double Precession => _ellipse.Precession;

    /// <summary>
    /// The belief, propagated to the last of a fixed series of waypoints before a time. The newest waypoint is cached,
    /// so an object that is often a candidate and never observed is propagated only once. Since the waypoints are
    /// fixed, the cache changes no result.
    /// </summary>
    /// <returns>Null if the object has re-entered by then.</returns>
    public Belief? BeliefBefore(Epoch time, TrackingModel model)
    {
        if (_waypoint is null || _waypoint.Epoch >= time)
        {
            _waypoint = Belief;
        }

        while (time - _waypoint.Epoch > WaypointSpacing)
        {
            if (_waypoint.Epoch == _finalWaypoint)
            {
                return null;
            }

            Epoch target = _waypoint.Epoch + WaypointSpacing;
            Belief next = Forecast.Of(_waypoint, model, target);
            if (next.Epoch != target)
            {
                _finalWaypoint = _waypoint.Epoch;
                return null;
            }

            _waypoint = next;
        }

        return _waypoint;
    }

    public Vector3d Normal(Epoch time) => Belief.Chart.Turn(_ellipse.Normal(time));

    /// <param name="lead">The seconds by which the object runs ahead of its prediction.</param>
    public State<Gcrf> At(Epoch time, double lead = 0)
    {
        State<Gcrf> state = _ellipse.At(time, lead);
        return new(time, Belief.Chart.Turn(state.Position), Belief.Chart.Turn(state.Velocity));
    }

    /// <summary>How far the object may be from the ellipse, in metres. Drag lowers a low one.</summary>
    public double CrossTrackError(Epoch time) =>
        DragFreeError(time) + 2 * _acceleration / _meanMotion * Math.Abs(time - Belief.Epoch);

    /// <summary>
    /// The angle by which its plane may be wrong. The node of an orbit that drag has lowered turns faster.
    /// </summary>
    public double PlaneError(Epoch time)
    {
        double fromDecay = 4 * Precession * _acceleration / _meanMotion * Math.Pow(time - Belief.Epoch, 2);
        return (DragFreeError(time) + fromDecay) / Perigee;
    }

    /// <summary>How far it may run ahead or behind, in seconds: at most half a revolution.</summary>
    /// <param name="deltaV">The largest manoeuvre to allow for, in m/s.</param>
    public double TimingError(Epoch time, double deltaV)
    {
        // Along the track, an impulse Δv drifts by 3 Δv t, and an acceleration f by 1.5 f t².
        double age = Math.Abs(time - Belief.Epoch);
        double driftSpeed = 3 * deltaV + AlongTrackDrift + MeanMotionError * _a * _meanMotion * (1 + 10 * _e);
        double modelError = LeastError + driftSpeed * age + 1.5 * _acceleration * age * age;
        double angle = BoundSigmas * (_longitudeSigma + _meanMotionSigma * age) + modelError / _a;
        return Math.Min(Math.PI, angle) / _meanMotion;
    }

    /// <summary>Six times the drag at perigee, ½ ρ (Cd·A/m) v², plus the thrust on each axis at three sigmas.</summary>
    private static double AccelerationBound(Gaussian state, Equinoctial orbit, Epoch epoch, IAtmosphere atmosphere)
    {
        double altitude = orbit.PerigeeRadius - EarthRadius;
        double ballistic = ProcessNoiseImm.DragScale(state);
        bool dragFree = ballistic < OrbitFunction.NegligibleCoefficient || altitude > DragCeiling;
        double density = dragFree ? 0 : atmosphere.At(epoch, new(0, 0, altitude)).Density;
        double drag = 3 * density * ballistic * EarthMu / orbit.PerigeeRadius;
        double thrust = Enumerable.Range(Chart.Thrust, 3).Sum(i => Math.Abs(state.Mean[i]) + 3 * state.Sigma(i));
        return drag + thrust;
    }

    /// <summary>The part of <see cref="CrossTrackError"/> that owes nothing to drag or thrust.</summary>
    private double DragFreeError(Epoch time)
    {
        double driftSpeed =
            PrecessionError * Precession * _a + LunisolarGradient * Apogee / _meanMotion + CrossTrackDrift;
        return LeastError + BoundSigmas * _crossTrackSigma + driftSpeed * Math.Abs(time - Belief.Epoch);
    }
}
