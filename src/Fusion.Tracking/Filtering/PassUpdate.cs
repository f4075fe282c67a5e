namespace Fusion.Tracking;

/// <summary>One step of an object's filter: across a gap, and through the pass at its end.</summary>
/// <param name="Start">The belief that the step began with, every noise model in it.</param>
/// <param name="Transition">Null if the orbit begins with this pass.</param>
/// <param name="Score">The log-likelihood of the pass.</param>
/// <param name="PValue">
/// The chance of a pass at least this far from the prediction, over all the noise models.
/// </param>
internal sealed record PassUpdate(
    Belief Start,
    Transition? Transition,
    Impulse Impulse,
    PassMeasurements Measurements,
    BatchFit Fit,
    Belief Posterior,
    double Score,
    double PValue
)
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

    /// <summary>A pass refutes a noise model under which its p-value is below this.</summary>
    private const double RefutingPValue = 1e-4;

    /// <summary>Each noise model's log-likelihood of the pass, less that of their mixture.</summary>
    public ImmutableArray<double> ModelScores { get; private init; } = [];

    /// <summary>The normalised innovation squared per degree of freedom, under the model that led before it.</summary>
    public double LeadersConsistency { get; private init; }

    /// <summary>The weight, before the pass, of the noise models that it all but rules out.</summary>
    public double RefutedWeight { get; private init; }

    /// <summary>The mixture's prediction, that the pass was fitted under. Null if the orbit begins here.</summary>
    public Gaussian? Predicted { get; private init; }

    /// <summary>Null if the orbit does not reach the pass, or the pass cannot be fitted at all.</summary>
    public static PassUpdate? Run(
        TrackingModel model,
        Belief belief,
        ImmutableArray<Sighting> pass,
        Impulse impulse = default
    )
    {
        model = model.For(pass);
        belief = belief.PreparedFor(pass);
        Epoch end = pass[^1].Time;
        ForceModel forces = model.ForcesFor(belief);
        Gaussian merged = belief.Merged();
        double[] priors = NoiseModel.Priors(forces, Chart.Elements(merged.Mean).SemiMajorAxis);
        Belief start = belief with { Hypotheses = ProcessNoiseImm.Mix(belief.Hypotheses, merged, priors) };
        var measurements = new PassMeasurements(forces, start, merged, pass);

        Gaussian about = merged;
        (Transition Transition, BatchFit Fit, Gaussian Predicted)? found = null;
        for (int round = 0; round < MostRelinearizations; round++)
        {
            if (Transition.Linearize(model.Filter, forces, start, about, end, out _) is not { } coast)
            {
                break;
            }

            Transition transition = coast.With(impulse, end - start.Epoch);
            Matrix noise = transition.NoiseRoot(start.Hypotheses);
            Gaussian predicted = transition.Model.Predict(merged, noise);
            double[]? guess = found is var (_, earlier, _)
                ? Chart.Near(earlier.Update.Posterior.Mean, transition.Model.Value)
                : null;
            BatchFit? fit =
                impulse.Sigma > 0
                    ? PassSearch.Fit(model.Filter, measurements, predicted, guess)
                    : PassSearch.FitLoosely(model.Filter, measurements, predicted, transition, guess);
            if (fit is null)
            {
                break;
            }

            found = (transition, fit, predicted);
            double moved = fit.Update.Posterior.Mean[Chart.Longitude] - transition.Model.Value[Chart.Longitude];
            double width = round == 0 ? predicted.Sigma(Chart.Longitude) : 0;
            double curvature = (moved * moved + width * width) * CurvaturePerRadian2;
            bool linearEnough = curvature < NegligibleCurvature * start.Precision;
            if (linearEnough || impulse.Sigma > 0 || fit.Update.Nis > HopelessNis)
            {
                break;
            }

            about = transition.Model.Smooth(merged, noise, fit.Update.Posterior);
        }

        return
            found is var (last, best, prediction)
            && Weigh(start, last, impulse, measurements, best, priors, end) is { } update
            ? update with
            {
                Predicted = prediction,
            }
            : null;
    }

    /// <summary>
    /// The step that begins an orbit: <paramref name="start"/> is a vague belief at the end of the pass.
    /// </summary>
    public static PassUpdate? Begin(Belief start, PassMeasurements measurements, BatchFit fit) =>
        Weigh(
            start,
            null,
            default,
            measurements,
            fit,
            NoiseModel.Priors(measurements.Forces, Chart.Elements(fit.Update.Posterior.Mean).SemiMajorAxis),
            start.Epoch
        );

    /// <summary>
    /// The state before the gap, and the gap's process noise, under the noise models that the pass favoured.
    /// </summary>
    public (Gaussian State, ImmutableArray<Hypothesis> Hypotheses) ReweightedStart()
    {
        ImmutableArray<Hypothesis> hypotheses = ImmutableArray.CreateRange(Posterior.Hypotheses, StartOf);
        return (Belief.Merge(hypotheses), hypotheses);
    }

    /// <summary>The hypothesis from which one of the posterior's came, with the weight of the latter.</summary>
    public Hypothesis StartOf(Hypothesis after)
    {
        int place = 0;
        while (Start.Hypotheses[place].Model != after.Model)
        {
            place++;
        }

        return after with
        {
            State = Start.Hypotheses[place].State,
        };
    }

    /// <summary>
    /// One step back of the smoother: the state at the start, given the state after this pass as all the data have it.
    /// </summary>
    public Gaussian SmoothBack(Gaussian after)
    {
        var (before, hypotheses) = ReweightedStart();
        return Transition!
            .ModelFor(hypotheses)
            .Smooth(before, Transition.NoiseRoot(hypotheses), after.First(before.Size));
    }

    private static PassUpdate? Weigh(
        Belief start,
        Transition? transition,
        Impulse impulse,
        PassMeasurements measurements,
        BatchFit fit,
        double[] priors,
        Epoch end
    )
    {
        Update[] updates = transition?.Step(start.Hypotheses, fit.Evidence)
            ?? [.. start.Hypotheses.Select(h => fit.Evidence.Apply(h.State))];
        var (hypotheses, logLikelihood) = ProcessNoiseImm.Weigh(start.Hypotheses, updates, priors);
        if (
            !double.IsFinite(logLikelihood)
            || !hypotheses.All(h => h.State.IsFinite && Chart.Elements(h.State.Mean).IsBound)
        )
        {
            return null;
        }

        double pValue = 0;
        double refuted = 0;
        int leader = 0;
        for (int i = 0; i < updates.Length; i++)
        {
            double weight = start.Hypotheses[i].Weight;
            double tail = ChiSquare.Tail(updates[i].Nis, updates[i].Freedom);
            pValue += fit.Converged ? weight * tail : 0;
            refuted += tail < RefutingPValue ? weight : 0;
            leader = weight > start.Hypotheses[leader].Weight ? i : leader;
        }

        // The states are new, and nobody else holds them yet.
        foreach (Hypothesis hypothesis in hypotheses)
        {
            PackedHypotheses.Trim(hypothesis.State);
        }

        return new(
            start,
            transition,
            impulse,
            measurements,
            fit,
            start with
            {
                Epoch = end,
                Hypotheses = hypotheses,
                LogScale = transition?.Drag.LogScale,
                SetErrors = start.SetErrors?.After(measurements, fit, Belief.Merge(hypotheses)),
            },
            logLikelihood - fit.Editing.Penalty,
            pValue
        )
        {
            RefutedWeight = refuted,
            LeadersConsistency = updates[leader].Nis / Math.Max(1, updates[leader].Freedom),
            ModelScores = [.. updates.Select(update => update.LogLikelihood - logLikelihood)],
        };
    }
}
