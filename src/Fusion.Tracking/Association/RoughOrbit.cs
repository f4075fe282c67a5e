using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>
/// An orbit as a mean ellipse that J2 turns: it gives a position in a tenth of a microsecond, with generous bounds on how wrong that may be.
/// It only decides which objects are worth a proper look.
/// </summary>
internal sealed class RoughOrbit
{
    /// <summary>No rough position is trusted to better than this (m): short-period motion is left out.</summary>
    private const double Floor = 40e3;

    private const double BetweenStops = 4 * 3600;

    private Belief? _stop;
    private Epoch? _lastStop;
    private readonly double _a, _e, _inclination, _node, _perigee, _anomaly, _motion, _nodeRate, _perigeeRate, _acrossSigma, _alongSigma, _driftSigma, _pull;

    public RoughOrbit(string name, Belief belief, TrackingModel model)
    {
        (Name, Belief) = (name, belief);
        Gaussian state = belief.Merged();
        State<Gcrf> now = belief.Chart.ToState(state.Mean, belief.Epoch);
        Equinoctial orbit = Chart.Elements(state.Mean);
        (_e, _inclination, _node) = (orbit.Eccentricity, orbit.Inclination, Math.Atan2(orbit.P, orbit.Q));
        (_perigee, _anomaly) = (Math.Atan2(orbit.H, orbit.K) - _node, orbit.Lambda - Math.Atan2(orbit.H, orbit.K));

        // The mean semi-major axis, by taking off its first-order short-period term (Kozai, 1959).
        double a = orbit.SemiMajorAxis, r = now.Position.Length, sin2 = Math.Pow(Math.Sin(_inclination), 2), root = Math.Sqrt(1 - _e * _e);
        _a = a - EarthJ2 * EarthRadius * EarthRadius / a * (Math.Pow(a / r, 3) * (1 - 3 * Math.Pow(now.Position.Z / r, 2)) - (1 - 1.5 * sin2) / Math.Pow(root, 3));
        double n = Equinoctial.MeanMotion(_a), turning = 1.5 * EarthJ2 * n * Math.Pow(EarthRadius / (_a * root * root), 2);
        (_motion, _nodeRate, _perigeeRate) = (n + turning * root * (1 - 1.5 * sin2), -turning * Math.Cos(_inclination), turning * (2 - 2.5 * sin2));

        _acrossSigma = _a * (state.Sigma(1) + state.Sigma(2) + 2 * state.Sigma(3) + 2 * state.Sigma(4) + state.Sigma(Chart.MeanMotion) / n);
        (_alongSigma, _driftSigma) = (state.Sigma(Chart.Longitude), state.Sigma(Chart.MeanMotion));
        double height = orbit.PerigeeRadius - EarthRadius, drag = NoiseBank.DragScale(state);
        double density = drag < 1e-9 || height > 1500e3 ? 0 : model.Forces.Atmosphere.At(belief.Epoch, new(0, 0, height)).Density;
        _pull = 3 * density * drag * EarthMu / orbit.PerigeeRadius + Enumerable.Range(Chart.Thrust, 3).Sum(i => Math.Abs(state.Mean[i]) + 3 * state.Sigma(i));
    }

    public string Name { get; }

    public Belief Belief { get; }

    public double Perigee => _a * (1 - _e);

    public double Apogee => _a * (1 + _e);

    /// <summary>How fast the orbit's normal turns, in rad/s.</summary>
    public double Precession => Math.Abs(_nodeRate * Math.Sin(_inclination));

    /// <summary>
    /// The belief, flown on to the last of a fixed series of stops before a time. The newest stop is remembered, so an object that is often a
    /// candidate and never observed is flown only once; and since the stops are fixed, remembering changes no result.
    /// </summary>
    /// <returns>Null if the object has come down by then.</returns>
    public Belief? Approaching(Epoch time, TrackingModel model)
    {
        for (_stop = _stop is null || _stop.Epoch >= time ? Belief : _stop; time - _stop.Epoch > BetweenStops;)
        {
            if (_stop.Epoch == _lastStop || Forecast.Of(_stop, model, _stop.Epoch + BetweenStops) is var next && next.Epoch != _stop.Epoch + BetweenStops)
            {
                _lastStop = _stop.Epoch;
                return null;
            }

            _stop = next;
        }

        return _stop;
    }

    public Vector3d Normal(Epoch time) => Belief.Chart.Turn(Vector3d.FromSpherical(_node + _nodeRate * (time - Belief.Epoch) - Math.PI / 2, Math.PI / 2 - _inclination));

    /// <param name="lead">The seconds by which the object runs ahead of its prediction.</param>
    public State<Gcrf> At(Epoch time, double lead = 0)
    {
        double elapsed = time - Belief.Epoch;
        State<Gcrf> state = Equinoctial.FromKeplerian(_a, _e, _inclination, _node + _nodeRate * elapsed, _perigee + _perigeeRate * elapsed, _anomaly + _motion * (elapsed + lead)).ToState(time);
        return new(time, Belief.Chart.Turn(state.Position), Belief.Chart.Turn(state.Velocity));
    }

    /// <summary>How far the object may be from the ellipse, in metres. Drag lowers a low one.</summary>
    public double Across(Epoch time) => Aside(time) + 2 * _pull / _motion * Math.Abs(time - Belief.Epoch);

    /// <summary>The angle by which its plane may be wrong. A lower orbit's node turns faster.</summary>
    public double Tilt(Epoch time) => (Aside(time) + 4 * Precession * _pull / _motion * Math.Pow(time - Belief.Epoch, 2)) / Perigee;

    /// <summary>How far it may run ahead or behind, in seconds.</summary>
    /// <param name="impulse">The largest manoeuvre to allow for, in m/s.</param>
    public double Along(Epoch time, double impulse)
    {
        double age = Math.Abs(time - Belief.Epoch), metres = Floor + (3 * impulse + 1 + 2e-4 * _a * _motion * (1 + 10 * _e)) * age + 1.5 * _pull * age * age;
        return Math.Min(Math.PI, 5 * (_alongSigma + _driftSigma * age) + metres / _a) / _motion;
    }

    /// <summary>The Sun and Moon move a high orbit, and the rates of J2 are good to a few percent.</summary>
    private double Aside(Epoch time) => Floor + 5 * _acrossSigma + (0.02 * Precession * _a + 1e-13 * Apogee / _motion + 0.05) * Math.Abs(time - Belief.Epoch);
}
