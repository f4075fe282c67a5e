using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>
/// How an orbit's errors grow, by a linear analysis on a near-circular path. It is good to a factor of about two, and
/// costs no propagation, so it can be asked of a whole catalogue.
/// </summary>
internal sealed class ErrorGrowth
{
    /// <summary>Over days, the weather changes an object's drag by this share. Its filter may have seen more.</summary>
    private const double LeastDragVariability = 0.1;

    /// <summary>An element set's B* has soaked up other errors too, and is good to this share.</summary>
    private const double ElementSetDragError = 0.3;

    /// <summary>The density scale height, in metres, by which an eccentric orbit's drag is averaged.</summary>
    private const double ScaleHeight = 50e3;

    /// <summary>Above this perigee height, in metres, drag adds nothing.</summary>
    private const double DragCeiling = 1500e3;

    private readonly Epoch _epoch;
    private readonly double _semiMajorAxis;
    private readonly double _meanMotion;
    private readonly double _longitudeVariance;
    private readonly double _longitudeMotionCovariance;
    private readonly double _motionVariance;
    private readonly double _shapeSigma;
    private readonly double _planeSigma;

    /// <summary>Of a steady acceleration along the track, in m/s².</summary>
    private readonly double _accelerationSigma;

    /// <summary>The part of it that no observation can foretell.</summary>
    private readonly double _variableAcceleration;

    /// <summary>The density of white acceleration noise, in m²/s³.</summary>
    private readonly double _whiteNoise;

    private ErrorGrowth(
        Epoch epoch,
        Gaussian state,
        double accelerationSigma,
        double variableAcceleration,
        double whiteNoise
    )
    {
        Equinoctial orbit = Chart.Elements(state.Mean);
        _epoch = epoch;
        _semiMajorAxis = orbit.SemiMajorAxis;
        _meanMotion = orbit.N;
        _longitudeVariance = Math.Pow(state.Sigma(Chart.Longitude), 2);
        _longitudeMotionCovariance = Matrix.Dot(state.Root.Row(Chart.Longitude), state.Root.Row(Chart.MeanMotion));
        _motionVariance = Math.Pow(state.Sigma(Chart.MeanMotion), 2);
        _shapeSigma = _semiMajorAxis * Rms(Chart.H, Chart.K);
        _planeSigma = 2 * _semiMajorAxis * Rms(Chart.P, Chart.Q) / (1 + orbit.P * orbit.P + orbit.Q * orbit.Q);
        _accelerationSigma = accelerationSigma;
        _variableAcceleration = variableAcceleration;
        _whiteNoise = whiteNoise;

        double Rms(int first, int second) => double.Hypot(state.Sigma(first), state.Sigma(second)) / Math.Sqrt(2);
    }

    public static ErrorGrowth Of(CataloguedObject target, TrackingModel model)
    {
        Equinoctial orbit = target.Orbit;
        if (target.Elements is { } elements)
        {
            double drag = Math.Abs(new Sgp4(elements).DecayRate) * orbit.N / 2;
            return new(
                target.Epoch,
                ElementSetPrior.Errors(elements, target.State),
                ElementSetDragError * drag,
                LeastDragVariability * drag,
                0
            );
        }

        Hypothesis summary = target.Belief.AgainstBackground().Summary().Hypotheses[0];
        Gaussian state = summary.State;
        double perBallistic = DragPerBallistic(orbit, target.Epoch, model.Forces.Atmosphere);
        double variability = Math.Max(LeastDragVariability, summary.Noise.Drag);
        double variable = variability * Math.Abs(state.Mean[Chart.Ballistic]) * perBallistic;
        double unknown = double.Hypot(state.Sigma(Chart.Ballistic) * perBallistic, state.Sigma(Chart.Thrust + 1));
        return new(target.Epoch, state, double.Hypot(unknown, variable), variable, summary.Noise.White);
    }

    /// <summary>
    /// The along-track sigma, in metres, that even a perfectly known orbit would have after some seconds.
    /// </summary>
    public double LeastAlongTrackSigma(double seconds) =>
        Math.Sqrt(
            Math.Pow(1.5 * _variableAcceleration * seconds * seconds, 2) + 3 * _whiteNoise * Math.Pow(seconds, 3)
        );

    /// <summary>The radial, along-track and cross-track sigmas of position, in metres.</summary>
    public Vector3d SigmasAt(Epoch time)
    {
        double t = time - _epoch;
        double age = Math.Abs(t);
        double longitudeVariance = _longitudeVariance + t * (2 * _longitudeMotionCovariance + t * _motionVariance);

        // An acceleration f along the track moves the object by 1.5 f t², and its semi-major axis by 2 f t / n.
        double alongVariance =
            _semiMajorAxis * _semiMajorAxis * Math.Max(0, longitudeVariance)
            + Math.Pow(1.5 * _accelerationSigma * t * t, 2)
            + 3 * _whiteNoise * age * age * age
            + 4 * _shapeSigma * _shapeSigma;
        double wanderVariance = _whiteNoise * age / (_meanMotion * _meanMotion);
        double radialVariance =
            _shapeSigma * _shapeSigma
            + _motionVariance * Math.Pow(2 * _semiMajorAxis / (3 * _meanMotion), 2)
            + Math.Pow(2 * _accelerationSigma * t / _meanMotion, 2)
            + 4 * wanderVariance;
        double crossVariance = _planeSigma * _planeSigma + wanderVariance / 2;
        return new(Math.Sqrt(radialVariance), Math.Sqrt(alongVariance), Math.Sqrt(crossVariance));
    }

    /// <summary>½ ρ v², averaged over the orbit.</summary>
    private static double DragPerBallistic(in Equinoctial orbit, Epoch epoch, IAtmosphere atmosphere)
    {
        double height = orbit.PerigeeRadius - EarthRadius;
        if (height > DragCeiling)
        {
            return 0;
        }

        double density = atmosphere.At(epoch, new(0, 0, height)).Density;
        double shareNearPerigee = 1 / Math.Sqrt(1 + Math.Tau * orbit.Eccentricity * orbit.SemiMajorAxis / ScaleHeight);
        return 0.5 * density * EarthMu / orbit.PerigeeRadius * shareNearPerigee;
    }
}
