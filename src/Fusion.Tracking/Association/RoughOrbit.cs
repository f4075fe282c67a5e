using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>
/// An orbit as a mean ellipse that J2 turns: it gives a position in a tenth of a microsecond, with generous bounds on
/// how wrong that may be.
/// It only decides which objects are worth a proper look.
/// </summary>
internal sealed class RoughOrbit
{
    /// <summary>No rough position is trusted to better than this (m): short-period motion is left out.</summary>
    private const double Floor = 40e3;

    private const double BetweenStops = 4 * 3600;

    private Belief? _stop;
    private Epoch? _lastStop;
    private readonly MeanEllipse _ellipse;
    private readonly double _a,
        _e,
        _motion,
        _acrossSigma,
        _alongSigma,
        _driftSigma,
        _pull;

    public RoughOrbit(string name, Belief belief, TrackingModel model)
    {
        (Name, Belief) = (name, belief);
        Gaussian state = belief.Merged();
        State<Gcrf> now = belief.Chart.ToState(state.Mean, belief.Epoch);
        Equinoctial orbit = Chart.Elements(state.Mean);
        _ellipse = new(orbit, now);
        (_a, _e, _motion) = (_ellipse.SemiMajorAxis, _ellipse.Eccentricity, _ellipse.Motion);
        _acrossSigma =
            _a
            * (
                state.Sigma(1)
                + state.Sigma(2)
                + 2 * state.Sigma(3)
                + 2 * state.Sigma(4)
                + state.Sigma(Chart.MeanMotion) / Equinoctial.MeanMotion(_a)
            );
        (_alongSigma, _driftSigma) = (state.Sigma(Chart.Longitude), state.Sigma(Chart.MeanMotion));
        double height = orbit.PerigeeRadius - EarthRadius,
            drag = NoiseBank.DragScale(state);
        double density =
            drag < 1e-9 || height > 1500e3 ? 0 : model.Forces.Atmosphere.At(belief.Epoch, new(0, 0, height)).Density;
        _pull =
            3 * density * drag * EarthMu / orbit.PerigeeRadius
            + Enumerable.Range(Chart.Thrust, 3).Sum(i => Math.Abs(state.Mean[i]) + 3 * state.Sigma(i));
    }

    public string Name { get; }

    public Belief Belief { get; }

    public double Perigee => _a * (1 - _e);

    public double Apogee => _a * (1 + _e);

    /// <summary>How fast the orbit's normal turns, in rad/s.</summary>
    public double Precession => _ellipse.Precession;

    /// <summary>
    /// The belief, flown on to the last of a fixed series of stops before a time. The newest stop is remembered, so an
    /// object that is often a candidate and never observed is flown only once; and since the stops are fixed,
    /// remembering changes no result.
    /// </summary>
    /// <returns>Null if the object has come down by then.</returns>
    public Belief? Approaching(Epoch time, TrackingModel model)
    {
        for (_stop = _stop is null || _stop.Epoch >= time ? Belief : _stop; time - _stop.Epoch > BetweenStops; )
        {
            if (
                _stop.Epoch == _lastStop
                || Forecast.Of(_stop, model, _stop.Epoch + BetweenStops) is var next
                    && next.Epoch != _stop.Epoch + BetweenStops
            )
            {
                _lastStop = _stop.Epoch;
                return null;
            }

            _stop = next;
        }

        return _stop;
    }

    public Vector3d Normal(Epoch time) => Belief.Chart.Turn(_ellipse.Normal(time));

    /// <param name="lead">The seconds by which the object runs ahead of its prediction.</param>
    public State<Gcrf> At(Epoch time, double lead = 0)
    {
        State<Gcrf> state = _ellipse.At(time, lead);
        return new(time, Belief.Chart.Turn(state.Position), Belief.Chart.Turn(state.Velocity));
    }

    /// <summary>How far the object may be from the ellipse, in metres. Drag lowers a low one.</summary>
    public double Across(Epoch time) => Aside(time) + 2 * _pull / _motion * Math.Abs(time - Belief.Epoch);

    /// <summary>The angle by which its plane may be wrong. A lower orbit's node turns faster.</summary>
    public double Tilt(Epoch time) =>
        (Aside(time) + 4 * Precession * _pull / _motion * Math.Pow(time - Belief.Epoch, 2)) / Perigee;

    /// <summary>How far it may run ahead or behind, in seconds.</summary>
    /// <param name="impulse">The largest manoeuvre to allow for, in m/s.</param>
    public double Along(Epoch time, double impulse)
    {
        double age = Math.Abs(time - Belief.Epoch),
            metres = Floor + (3 * impulse + 1 + 2e-4 * _a * _motion * (1 + 10 * _e)) * age + 1.5 * _pull * age * age;
        return Math.Min(Math.PI, 5 * (_alongSigma + _driftSigma * age) + metres / _a) / _motion;
    }

    /// <summary>The Sun and Moon move a high orbit, and the rates of J2 are good to a few percent.</summary>
    private double Aside(Epoch time) =>
        Floor
        + 5 * _acrossSigma
        + (0.02 * Precession * _a + 1e-13 * Apogee / _motion + 0.05) * Math.Abs(time - Belief.Epoch);
}
