namespace Fusion.Tracking;

/// <summary>
/// A belief and the next pass, made ready to be joined. The gap is propagated once, however many impulses are tried
/// in it.
/// </summary>
internal sealed class PassTrial
{
    /// <summary>How often the motion across the gap is linearized again, about the smoothed start.</summary>
    private const int MostRelinearizations = 6;

    /// <summary>
    /// Osculating elements swing by some 10 km twice a revolution. So a linear model errs by this many metres times the
    /// square of the error in longitude.
    /// </summary>
    private const double CurvaturePerRadian2 = 2e4;

    /// <summary>That error does not matter while it is under this share of the sensors' precision.</summary>
    private const double NegligibleCurvature = 0.1;

    /// <summary>A pass this far from the prediction will not be reached by linearizing again.</summary>
    private const double HopelessNis = 1e4;

    private readonly Filter _filter;
    private readonly Epoch _end;
    private readonly Gaussian _merged;
    private readonly double[] _priors;
    private readonly Belief _start;
    private readonly PassMeasurements _measurements;

    /// <summary>About the merged start. Null if that does not reach the pass.</summary>
    private readonly Transition? _coast;

    public PassTrial(TrackingModel model, Belief belief, ImmutableArray<Sighting> pass)
    {
        belief = belief.PreparedFor(pass);
        ForceModel forces = model.For(pass).ForcesFor(belief);
        _filter = model.Filter;
        _end = pass[^1].Time;
        _merged = belief.Merged();
        _priors = NoiseModel.Priors(forces, Chart.Elements(_merged.Mean).SemiMajorAxis);
        _start = belief with { Hypotheses = ProcessNoiseImm.Mix(belief.Hypotheses, _merged, _priors) };
        _measurements = new(forces, _start, _merged, pass);
        _coast = CoastAbout(_merged);
    }

    /// <summary>Null if the orbit does not reach the pass, or the pass cannot be fitted at all.</summary>
    public PassUpdate? Update(Impulse impulse = default)
    {
        Gaussian about = _merged;
        (Transition Transition, BatchFit Fit, Gaussian Predicted)? found = null;
        for (int round = 0; round < MostRelinearizations; round++)
        {
            if ((round == 0 ? _coast : CoastAbout(about)) is not { } coast)
            {
                break;
            }

            Transition transition = coast.With(impulse, _end - _start.Epoch);
            LinearModel motion = transition.Model;
            Matrix noise = transition.NoiseRoot(_start.Hypotheses);
            Gaussian predicted = motion.Predict(_merged, noise);
            double[]? guess = found is var (_, earlier, _)
                ? Chart.Near(earlier.Update.Posterior.Mean, motion.Value)
                : null;
            BatchFit? fit =
                impulse.Sigma > 0
                    ? PassSearch.Fit(_filter, _measurements, predicted, guess)
                    : PassSearch.FitLoosely(_filter, _measurements, predicted, transition, guess);
            if (fit is null)
            {
                break;
            }

            found = (transition, fit, predicted);
            double moved = fit.Update.Posterior.Mean[Chart.Longitude] - motion.Value[Chart.Longitude];
            double width = round == 0 ? predicted.Sigma(Chart.Longitude) : 0;
            double curvature = (moved * moved + width * width) * CurvaturePerRadian2;
            bool linearEnough = curvature < NegligibleCurvature * _start.Precision;
            if (linearEnough || impulse.Sigma > 0 || fit.Update.Nis > HopelessNis)
            {
                break;
            }

            about = motion.Smooth(_merged, noise, fit.Update.Posterior);
        }

        return
            found is var (last, best, prediction)
            && PassUpdate.Weigh(_start, last, impulse, _measurements, best, _priors, _end) is { } update
            ? update with
            {
                Predicted = prediction,
            }
            : null;
    }

    private Transition? CoastAbout(Gaussian about) =>
        Transition.Linearize(_filter, _measurements.Forces, _start, about, _end, out _);
}
