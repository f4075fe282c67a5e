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
    /// <summary>A pass refutes a noise model under which its p-value is below this.</summary>
    private const double RefutingPValue = 1e-4;

    /// <summary>Each noise model's log-likelihood of the pass, less that of their mixture.</summary>
    public ImmutableArray<double> ModelScores { get; private init; } = [];

    /// <summary>The normalised innovation squared per degree of freedom, under the model that led before it.</summary>
    public double LeadersConsistency { get; private init; }

    /// <summary>The weight, before the pass, of the noise models that it all but rules out.</summary>
    public double RefutedWeight { get; private init; }

    /// <summary>The mixture's prediction, that the pass was fitted under. Null if the orbit begins here.</summary>
    public Gaussian? Predicted { get; init; }

    /// <inheritdoc cref="PassTrial.Update"/>
    public static PassUpdate? Run(
        TrackingModel model,
        Belief belief,
        ImmutableArray<Sighting> pass,
        Impulse impulse = default
    ) => new PassTrial(model, belief, pass).Update(impulse);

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

    /// <summary>Puts every noise model through the fit. Null if one of them comes out as no orbit.</summary>
    public static PassUpdate? Weigh(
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
