using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>
/// The range rate of a radio link that is more than an instant's echo: one-way, or integrated over an interval. An
/// integrated Doppler is the change of the range over its interval, divided by the interval.
/// </summary>
internal sealed class DopplerModel
{
    /// <summary>Over fewer seconds than this, the mean rate is within 0.2 mm/s of the rate at the middle.</summary>
    private const double ShortestInterval = 0.05;

    /// <summary>In seconds. A Runge-Kutta step this long misplaces a low orbit by under a millimetre.</summary>
    private const double LongestStep = 20;

    private readonly Observation _observation;
    private readonly SignalPath _middle;
    private readonly (SignalPath Start, SignalPath End)? _ends;
    private readonly Vector3d _pole;

    private DopplerModel(Earth earth, Sighting sighting, SignalPath middle)
    {
        _observation = sighting.Observation;
        _middle = middle;
        _pole = earth.At(sighting.Time).Spin.Unit();
        double half = _observation.IntegrationInterval / 2;
        _ends = _observation.IntegrationInterval < ShortestInterval ? null : (PathAt(-half), PathAt(half));

        SignalPath PathAt(double seconds) =>
            new(earth, sighting.Time + seconds, sighting.Receiver, sighting.Transmitter);
    }

    /// <summary>Null where <see cref="View.RangeRate"/> is the model.</summary>
    /// <param name="path">At the observation's own time.</param>
    public static DopplerModel? For(Earth earth, Sighting sighting, SignalPath path) =>
        sighting.Observation is { RangeRate: not null } and ({ OneWay: true } or { IntegrationInterval: > 0 })
            ? new(earth, sighting, path)
            : null;

    /// <param name="target">At the observation's time, which is the middle of its interval.</param>
    /// <param name="view">Of that state.</param>
    public double RangeRate(in State<Gcrf> target, in View view)
    {
        bool fromOwnOscillator = _observation is { OneWay: true, RestFrequency: > 0 };
        double clocks = fromOwnOscillator ? ClockRate(target) : 0;
        if (_ends is not var (start, end))
        {
            return clocks + (_observation.OneWay ? view.DownlinkRate : view.RangeRate);
        }

        double interval = _observation.IntegrationInterval;
        double before = Range(start.See(Carried(target, -interval / 2)));
        double after = Range(end.See(Carried(target, interval / 2)));
        return clocks + (after - before) / interval;
    }

    private double Range(in View view) => _observation.OneWay ? view.DownlinkRange : view.Range;

    /// <summary>
    /// By how much the object's clock runs slower than the station's, times c: about 0.1 m/s in a low orbit. A clock's
    /// rate is 1 − (v²/2 + μ/r)/c².
    /// </summary>
    private double ClockRate(in State<Gcrf> target)
    {
        return (
                Slowing(target.Position, target.Velocity)
                - Slowing(_middle.Receiver.Position, _middle.Receiver.Velocity)
            ) / SpeedOfLight;

        static double Slowing(Vector3d position, Vector3d velocity) =>
            velocity.Dot(velocity) / 2 + EarthMu / position.Length;
    }

    /// <summary>
    /// The state a little later or earlier, under the central force and J₂. What that leaves out moves both ends of the
    /// interval alike, and so nearly cancels.
    /// </summary>
    private State<Gcrf> Carried(in State<Gcrf> state, double seconds)
    {
        int steps = (int)Math.Ceiling(Math.Abs(seconds) / LongestStep);
        double h = seconds / steps;
        Vector3d r = state.Position;
        Vector3d v = state.Velocity;
        for (int step = 0; step < steps; step++)
        {
            // The Runge-Kutta-Nyström method of fourth order.
            Vector3d first = Gravity(r);
            Vector3d middle = Gravity(r + h / 2 * v + h * h / 8 * first);
            Vector3d last = Gravity(r + h * v + h * h / 2 * middle);
            r += h * v + h * h / 6 * (first + 2 * middle);
            v += h / 6 * (first + 4 * middle + last);
        }

        return new(state.Epoch + seconds, r, v);
    }

    private Vector3d Gravity(Vector3d position)
    {
        double radius2 = position.Dot(position);
        double height = position.Dot(_pole);
        double oblateness = 1.5 * EarthJ2 * EarthRadius * EarthRadius / radius2;
        Vector3d bulge = (1 - 5 * height * height / radius2) * position + 2 * height * _pole;
        return -EarthMu / (radius2 * Math.Sqrt(radius2)) * (position + oblateness * bulge);
    }
}
